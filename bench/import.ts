/**
 * Imports one table from MariaDB and from Postgres, beside pgloader and pg_dump, and then watches the server's memory
 * at ten times the rows. Usage: tsx bench/import.ts [--scale 1] [--runs 1] [--only speed|memory]
 */
import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs, promisify } from 'node:util';
import { didgets, serveDidgets } from '../test/support/cli.js';
import { connected, textRows } from '../test/support/client.js';
import { startMysql } from '../test/support/mysql.js';
import { PASSWORD, startPostgres } from '../test/support/postgres.js';

const { values } = parseArgs({
  options: {
    scale: { type: 'string', default: '1' },
    runs: { type: 'string', default: '1' },
    only: { type: 'string' },
  },
});
const [rows, runs] = [Math.round(2_000_000 * Number(values.scale)), Number(values.runs)];
/** Low enough that the smaller import reaches it too. */
const ENGINE_LIMIT_MB = 128;

const TABLE = `CREATE TABLE orders (id bigint PRIMARY KEY, customer_id int NOT NULL, placed TIME_TYPE NOT NULL,
  quantity smallint NOT NULL, price decimal(12,2) NOT NULL, status varchar(10) NOT NULL, note varchar(60))`;
const CHECK = 'SELECT count(*), sum(price * quantity), count(note), sum(customer_id), sum(length(status)) FROM orders';

/** The same rows in either dialect. */
function generated(kind: 'mysql' | 'postgres', count: number) {
  const [numbers, placed] =
    kind === 'mysql'
      ? [`seq_1_to_${count}`, "TIMESTAMP '2020-01-01 00:00:00' + INTERVAL seq * 7 SECOND"]
      : [`(SELECT generate_series(1, ${count}::int8) AS seq) s`, "TIMESTAMP '2020-01-01' + seq * interval '7 s'"];
  return `SELECT seq AS id, seq * 7919 % 1000003 AS customer_id, ${placed} AS placed, 1 + seq % 50 AS quantity,
    CAST(seq * 31 % 99991 / 100.0 AS decimal(12,2)) AS price,
    CASE seq % 4 WHEN 0 THEN 'new' WHEN 1 THEN 'paid' WHEN 2 THEN 'shipped' ELSE 'returned' END AS status,
    CASE WHEN seq % 5 > 0 THEN concat('leave at door ', seq * 13 % 100003) END AS note FROM ${numbers}`;
}

const run = (url: string, sql: string) => connected(url, (client) => client.query(sql));
const checksum = (url: string, schema = 'public') =>
  connected(url, async (client) => String(await textRows(client, CHECK.replace('orders', `${schema}.orders`))));

async function seconds(work: () => Promise<unknown>) {
  const started = performance.now();
  await work();
  return (performance.now() - started) / 1000;
}

const folder = mkdtempSync(join(tmpdir(), 'didgets-bench-'));
let pods = 0;

/** `didgets import` into a new file pod whose server is running, as the Postgres that the others load into is. */
async function importIntoPod(source: string, table: string, flags: string[], verify: (url: string) => Promise<void>) {
  const pod = join(folder, `${++pods}.pod`);
  const server = await serveDidgets(['--pod', pod, '--no-browser', ...flags]);
  try {
    const time = await seconds(async () => {
      const { code, stderr } = await didgets([
        'import',
        source,
        '--tables',
        table,
        '--table',
        'orders',
        '--url',
        server.url,
      ]);
      if (code !== 0) throw new Error(stderr);
    });
    const peakMb =
      process.platform === 'linux'
        ? Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${server.pid}/status`, 'utf8'))![1]) / 1024
        : NaN;
    await verify(server.url);
    return { time, peakMb };
  } finally {
    await server.stop();
    rmSync(pod);
  }
}

function expectSame(got: string, expected: string) {
  if (got !== expected) throw new Error(`the copy gives ${got}, and the source ${expected}`);
}

const [mysql, postgres, target] = await Promise.all([
  startMysql(['--innodb-buffer-pool-size=1G']),
  startPostgres({ shared_buffers: '512MB' }),
  startPostgres({ fsync: 'on', shared_buffers: '512MB', max_wal_size: '4GB' }),
]);
const sources = { mysql: mysql.url('bench'), postgres: postgres.url };
const shell = (command: string) =>
  promisify(execFile)('bash', ['-o', 'pipefail', '-ec', command], { env: { ...process.env, PGPASSWORD: PASSWORD } });

async function speed() {
  await Promise.all([
    mysql.run(`USE bench; ${TABLE.replace('TIME_TYPE', 'datetime')}; INSERT INTO orders ${generated('mysql', rows)}`),
    run(postgres.url, `${TABLE.replace('TIME_TYPE', 'timestamp')}; INSERT INTO orders ${generated('postgres', rows)}`),
  ]);
  await run(postgres.url, 'VACUUM ANALYZE orders');
  const expected = await checksum(postgres.url);
  const peers = [
    {
      kind: 'mysql',
      peer: 'pgloader',
      schema: 'bench',
      command: `pgloader --quiet --root-dir ${folder} ${sources.mysql} ${target.url}`,
    },
    {
      kind: 'postgres',
      peer: 'pg_dump | psql',
      schema: 'public',
      command: `${postgres.bin}/pg_dump -t orders ${postgres.url} | ${postgres.bin}/psql -qX -v ON_ERROR_STOP=1 ${target.url}`,
    },
  ] as const;
  console.log(`${rows.toLocaleString('en-US')} rows with a primary key; the median of ${runs}\n`);
  console.log(
    '| Source | Into Postgres by | Seconds | didgets import | Times as fast |\n| --- | --- | --- | --- | --- |',
  );
  for (const { kind, peer, schema, command } of peers) {
    const [theirs, ours] = [[] as number[], [] as number[]];
    for (let round = 0; round < runs; round++) {
      theirs.push(await seconds(() => shell(command)));
      expectSame(await checksum(target.url, schema), expected);
      await run(target.url, `DROP TABLE ${schema}.orders; CHECKPOINT`);
      ours.push(
        (await importIntoPod(sources[kind], 'orders', [], async (url) => expectSame(await checksum(url), expected)))
          .time,
      );
    }
    const [their, our] = [theirs, ours].map((times) => times.sort((a, b) => a - b)[times.length >> 1]);
    console.log(
      `| ${kind === 'mysql' ? 'MariaDB' : 'Postgres'} | ${peer.replace('|', '\\|')} | ${their.toFixed(1)} | ${our.toFixed(1)} | ${(their / our).toFixed(1)} |`,
    );
  }
}

/** From views, so that the sources need no room for the rows. */
async function memory() {
  console.log(`\nThe server's peak resident memory with --memory-limit ${ENGINE_LIMIT_MB}MB\n`);
  console.log('| Source | Rows | Peak MB | Seconds |\n| --- | --- | --- | --- |');
  for (const kind of ['mysql', 'postgres'] as const) {
    for (const count of [rows, rows * 10]) {
      const view = `CREATE VIEW v${count} AS ${generated(kind, count)}`;
      await (kind === 'mysql' ? mysql.run(`USE bench; ${view}`) : run(postgres.url, view));
      const { time, peakMb } = await importIntoPod(
        sources[kind],
        `v${count}`,
        ['--memory-limit', `${ENGINE_LIMIT_MB}MB`],
        async (url) => expectSame((await checksum(url)).split(',')[0], String(count)),
      );
      console.log(
        `| ${kind === 'mysql' ? 'MariaDB' : 'Postgres'} | ${count.toLocaleString('en-US')} | ${peakMb.toFixed(0)} | ${time.toFixed(1)} |`,
      );
    }
  }
}

try {
  await mysql.run('CREATE DATABASE bench');
  if (values.only !== 'memory') await speed();
  if (values.only !== 'speed') await memory();
} finally {
  await Promise.all([mysql.stop(), postgres.stop(), target.stop()]);
  rmSync(folder, { recursive: true, force: true });
}
