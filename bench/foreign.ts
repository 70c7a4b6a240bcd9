/**
 * Queries foreign tables beside the same queries sent straight to their source, MariaDB or Postgres.
 * Usage: tsx bench/foreign.ts [--scale 1] [--runs 5] [--only mysql|postgres]
 */
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { connect as connectSocket, createServer, type AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { serveDidgets } from '../test/support/cli.js';
import { connect, textRows } from '../test/support/client.js';
import { hasMysql, startMysql } from '../test/support/mysql.js';
import { startPostgres } from '../test/support/postgres.js';

const { values } = parseArgs({
  options: {
    scale: { type: 'string', default: '1' },
    runs: { type: 'string', default: '5' },
    only: { type: 'string' },
  },
});
const [orders, runs] = [Math.round(1_000_000 * Number(values.scale)), Number(values.runs)];
const customers = Math.ceil(orders / 100);
const SHORT_RUNS = 300;

/** `picked` is a local table at the gateway, and a table of the source's for the direct query. */
const QUERIES = [
  {
    name: 'Point query',
    runs: SHORT_RUNS,
    sql: (run: number) => `SELECT * FROM orders WHERE id = ${1 + ((run * 7919) % orders)}`,
  },
  {
    name: 'Group by a number',
    runs,
    sql: () => 'SELECT quantity, count(*), sum(price) FROM orders GROUP BY quantity ORDER BY 1',
  },
  {
    name: 'Group by text',
    runs,
    sql: () => 'SELECT status, count(*), sum(price * quantity) FROM orders GROUP BY status ORDER BY 1',
  },
  {
    name: 'Key join of two foreign tables',
    runs,
    sql: () =>
      'SELECT c.region, count(*), sum(o.price) FROM orders o JOIN customers c ON c.id = o.customer GROUP BY c.region ORDER BY 1',
  },
  {
    name: 'Key join to 3 local rows',
    runs: SHORT_RUNS,
    sql: () => 'SELECT o.id, o.price FROM picked p JOIN orders o ON o.id = p.id ORDER BY 1',
  },
  {
    name: 'The same, on a column with no index',
    runs,
    sql: () => 'SELECT o.id, o.price FROM picked p JOIN orders o ON o.customer = p.id ORDER BY 1',
  },
];

const PICKED = 'CREATE TABLE picked (id int PRIMARY KEY); INSERT INTO picked VALUES (3), (5), (7)';

function schema(numbers: (count: number) => string) {
  return `CREATE TABLE customers (id int PRIMARY KEY, region int NOT NULL);
    CREATE TABLE orders (id int PRIMARY KEY, customer int NOT NULL, quantity int NOT NULL, price decimal(12,2) NOT NULL, status varchar(10) NOT NULL);
    INSERT INTO customers SELECT seq, seq % 12 FROM ${numbers(customers)};
    INSERT INTO orders SELECT seq, 1 + (seq * 31) % ${customers}, 1 + seq % 9, (seq % 9973) / 100.0,
      CASE seq % 4 WHEN 0 THEN 'new' WHEN 1 THEN 'paid' WHEN 2 THEN 'shipped' ELSE 'returned' END FROM ${numbers(orders)};
    ${PICKED}`;
}

async function mysqlSource() {
  const server = await startMysql(['--innodb-buffer-pool-size=1G'], 'mariadb');
  await server.run(
    `CREATE DATABASE bench CHARACTER SET utf8mb4; USE bench; ${schema((count) => `seq_1_to_${count}`)}; ANALYZE TABLE orders, customers, picked`,
  );
  const client = await server.connect();
  await client.query('USE bench');
  const rows = async (sql: string) => (await client.query(sql))[0] as unknown[][];
  return { name: 'MariaDB', url: server.url('bench'), rows, stop: () => client.end().then(server.stop) };
}

async function postgresSource() {
  const server = await startPostgres({ shared_buffers: '1GB' });
  const client = await connect(server.url);
  await client.query(schema((count) => `generate_series(1, ${count}) seq`));
  await client.query('VACUUM ANALYZE');
  return {
    name: 'Postgres',
    url: server.url,
    rows: (sql: string) => textRows(client, sql),
    stop: () => client.end().then(server.stop),
  };
}

/** Passes a source's traffic on, and counts it in both directions. The timed queries do not go through it. */
async function meter(url: string) {
  const state = { bytes: 0 };
  const server = createServer((near) => {
    const far = connectSocket(Number(new URL(url).port), '127.0.0.1');
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      from
        .on('data', (chunk: Buffer) => (state.bytes += chunk.length))
        .on('error', () => to.destroy())
        .pipe(to);
    }
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return Object.assign(state, {
    url: Object.assign(new URL(url), { port: (server.address() as AddressInfo).port }).href,
  });
}

async function timed(work: () => Promise<unknown[][]>) {
  const start = performance.now();
  const rows = await work();
  return { ms: performance.now() - start, text: rows.map((row) => row.join()).join('\n') };
}

const median = (times: number[]) => times.sort((one, other) => one - other)[times.length >> 1];

async function measure(source: Awaited<ReturnType<typeof mysqlSource>>, gatewayUrl: string) {
  const [gateway, metered, name] = [await connect(gatewayUrl), await meter(source.url), source.name.toLowerCase()];
  for (const [schemaName, url] of [
    [name, source.url],
    [`${name}_metered`, metered.url],
  ]) {
    const filters = '{"orders": "false", "customers": "false"}';
    await gateway.query("CALL didgets.import($1, schema => $2, exclude => '{picked}', filters => $3)", [
      `${url}?sslmode=disable`,
      schemaName,
      filters,
    ]);
    for (const table of ['orders', 'customers'])
      await gateway.query(`ALTER FOREIGN TABLE ${schemaName}_live.${table} OPTIONS (DROP row_filter)`);
  }
  for (const query of QUERIES) {
    await gateway.query(`SET search_path = ${name}_live, public`);
    const [direct, foreign] = [[] as number[], [] as number[]];
    // The two take turns, and the first run of each warms up.
    for (let run = 0; run <= query.runs; run++) {
      const [theirs, ours] = [
        await timed(() => source.rows(query.sql(run))),
        await timed(() => textRows(gateway, query.sql(run))),
      ];
      if (theirs.text !== ours.text)
        throw new Error(`${query.name} gave other rows than ${source.name}:\n${ours.text}\n${theirs.text}`);
      if (run > 0) [direct[run - 1], foreign[run - 1]] = [theirs.ms, ours.ms];
    }
    await gateway.query(`SET search_path = ${name}_metered_live, public; SELECT FROM orders WHERE id = 1`);
    const before = metered.bytes;
    await gateway.query(query.sql(0));
    const [their, our, kB] = [median(direct), median(foreign), (metered.bytes - before) / 1000];
    const ms = (time: number) => time.toFixed(time < 10 ? 2 : 0);
    console.log(
      `| ${source.name} | ${query.name} | ${ms(their)} | ${ms(our)} | ${(our / their).toFixed(2)} | ${kB.toFixed(1)} |`,
    );
  }
  await gateway.end();
}

const folder = mkdtempSync(join(tmpdir(), 'didgets-bench-'));
const gateway = await serveDidgets(['--pod', join(folder, 'bench.pod')]);
try {
  const client = await connect(gateway.url);
  await client.query(PICKED);
  await client.end();
  console.log(`Foreign tables of ${orders.toLocaleString('en-US')} rows; medians.\n`);
  console.log(
    '| Source | Query | Direct (ms) | Foreign table (ms) | Ratio | Moved (kB) |\n| --- | --- | --: | --: | --: | --: |',
  );
  for (const [kind, start] of [
    ['mysql', mysqlSource],
    ['postgres', postgresSource],
  ] as const) {
    if (kind !== (values.only ?? kind)) continue;
    if (kind === 'mysql' && !hasMysql('mariadb')) {
      console.error('MariaDB is not installed, and is left out.');
      continue;
    }
    const source = await start();
    await measure(source, gateway.url).finally(source.stop);
  }
} finally {
  await gateway.stop();
  rmSync(folder, { recursive: true, force: true });
}
