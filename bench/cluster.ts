// Times queries and loads on a table that is stored on a cluster, beside the same ones sent straight to its coordinator.
// DIDGETS_TEST_CITUS_URL names the coordinator; without it a plain Postgres stands in. Options: --rows N --runs N --moves
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { parseArgs } from 'node:util';
import type pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { serverSql, startCluster } from '../test/features/cluster/cluster.js';
import { serveDidgets } from '../test/support/cli.js';
import { connect, textRows } from '../test/support/client.js';
import { PASSWORD } from '../test/support/postgres.js';

const { values } = parseArgs({
  options: {
    rows: { type: 'string', default: '1000000' },
    runs: { type: 'string', default: '11' },
    moves: { type: 'boolean' },
  },
});
const [ROWS, RUNS, LOADS, CUSTOMERS] = [Number(values.rows), Number(values.runs), 5, 20_000];

const ORDERS =
  '(customer int NOT NULL, id bigint NOT NULL, total numeric(10,2), placed date, tags text[], PRIMARY KEY (customer, id))';

/** Each as a client of the gateway writes it, and then as a user of Postgres does, where that differs. */
const QUERIES: [name: string, sql: string, direct?: string][] = [
  ['Aggregate', 'SELECT placed, count(*), sum(total) FROM ORDERS GROUP BY 1 ORDER BY 1'],
  ['Top 10', 'SELECT * FROM ORDERS ORDER BY total DESC, id LIMIT 10'],
  [
    'Co-located join',
    'SELECT c.region, sum(o.total) FROM ORDERS o JOIN CUSTOMERS c ON c.id = o.customer GROUP BY 1 ORDER BY 1',
  ],
  ['3D count', "SELECT count(*) FROM ORDERS WHERE tags = 't7'", "SELECT count(*) FROM ORDERS WHERE tags && '{t7}'"],
  ['Point query', 'SELECT * FROM ORDERS WHERE customer = 8 AND id = 7'],
];

function orderChunks() {
  const chunks: Buffer[] = [];
  for (let first = 0; first < ROWS; first += 1000) {
    const lines = Array.from({ length: Math.min(1000, ROWS - first) }, (_, at) => {
      const id = first + at;
      const day = `2024-${1 + (id % 12)}-${1 + (id % 28)}`;
      return `${1 + (id % CUSTOMERS)}\t${id}\t${((id * 7919) % 100_000) / 100}\t${day}\t{t${id % 20},u${id % 97}}\n`;
    });
    chunks.push(Buffer.from(lines.join('')));
  }
  return chunks;
}

async function timed(work: () => Promise<unknown>) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

const median = (times: number[]) => times.toSorted((a, b) => a - b)[times.length >> 1];

/** The two take turns at going first. Each gives its own time. */
async function compare(name: string, runs: number, ways: (() => Promise<number>)[]) {
  const times: number[][] = [[], []];
  for (let run = 0; run < runs; run++) for (const at of run % 2 ? [1, 0] : [0, 1]) times[at].push(await ways[at]());
  const [direct, through] = times.map(median);
  console.log(`| ${name} | ${direct.toFixed(1)} | ${through.toFixed(1)} | ${(through / direct).toFixed(2)} |`);
}

const cluster = await startCluster();
const folder = mkdtempSync(join(tmpdir(), 'didgets-bench-'));
const server = await serveDidgets(['--pod', join(folder, 'pod'), '--no-browser'], {
  env: { DIDGETS_PASSWORD: PASSWORD },
});
const [direct, gateway] = [
  await connect(cluster.url),
  await connect(Object.assign(new URL(server.url), { password: PASSWORD }).href),
];
const baseline = `bench_orders_${process.pid}`;
try {
  await gateway.query(serverSql(cluster.url));
  await gateway.query(`CREATE TABLE orders ${ORDERS} WITH (server = 'big', distributed_by = 'customer')`);
  await gateway.query(`CREATE TABLE customers WITH (server = 'big', distributed_by = 'id')
    AS SELECT i AS id, i % 50 AS region FROM generate_series(1, ${CUSTOMERS}) i`);
  // The load is set against a table as a user of the cluster would make it, with no hidden column and no guards.
  await direct.query(`CREATE TABLE ${baseline} ${ORDERS}`);
  if (cluster.isCitus) await direct.query(`SELECT create_distributed_table('${baseline}', 'customer')`);

  console.log(
    `${ROWS} rows on ${cluster.isCitus ? 'Citus' : 'a plain Postgres'}\n\n| | Direct (ms) | Gateway (ms) | Ratio |`,
  );
  const chunks = orderChunks();
  const load =
    (client: pg.Client, table: string, part = chunks.slice(0, chunks.length / 4)) =>
    async () => {
      await client.query(`TRUNCATE ${table}`);
      return timed(() => pipeline(Readable.from(part), client.query(copyFrom(`COPY ${table} FROM STDIN`))));
    };
  await compare('COPY of a quarter of the rows', LOADS, [load(direct, baseline), load(gateway, 'orders')]);
  await direct.query(`DROP TABLE ${baseline}`);
  await load(gateway, 'orders', chunks)();

  const names = Object.fromEntries(await textRows(gateway, 'SELECT name, remote_name FROM didgets.cluster_tables'));
  for (const name of Object.values(names)) await direct.query(`VACUUM ANALYZE ${name}`);
  for (const [name, sql, directSql = sql] of QUERIES) {
    const there = directSql.replace('SELECT * ', 'SELECT customer, id, total, placed, tags ');
    const texts = [there.replace('ORDERS', names.orders).replace('CUSTOMERS', names.customers), sql];
    const ways = [direct, gateway].map((client, at) => () => textRows(client, texts[at]));
    if (JSON.stringify(await ways[0]()) !== JSON.stringify(await ways[1]()))
      throw new Error(`${name}: the answers differ`);
    await compare(
      name,
      name === 'Point query' ? RUNS * 20 : RUNS,
      ways.map((way) => () => timed(way)),
    );
  }

  const size = cluster.isCitus ? 'citus_total_relation_size' : 'pg_total_relation_size';
  const [[bytes]] = await textRows(direct, `SELECT ${size}('${names.orders}')`);
  console.log(`\nOn the server: ${Math.round(Number(bytes) / ROWS)} bytes a row, with its key`);
  for (const move of values.moves ? ['RESET (server)', "SET (server = 'big', distributed_by = 'customer')"] : [])
    console.log(`${move}: ${Math.round(await timed(() => gateway.query(`ALTER TABLE orders ${move}`)))} ms`);
} finally {
  await gateway.query('DROP TABLE IF EXISTS orders, customers');
  await direct.query(`DROP TABLE IF EXISTS ${baseline}`);
  await Promise.all([direct.end(), gateway.end()]);
  await server.stop();
  await cluster.stop();
  rmSync(folder, { recursive: true, force: true });
}
