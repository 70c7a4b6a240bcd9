// npm run bench:pgbench -- [--scale 10] [--seconds 10]
// Small statements by pgbench, on the gateway and on Postgres, beside what the engine alone needs for them.
// The three take turns, and each figure is the median of three runs after a warm-up.
import { DuckDBInstance } from '@duckdb/node-api';
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs, promisify } from 'node:util';
import { startPostgres } from '../test/support/postgres.js';
import { median, printHeader, printRow } from './queries/measure.js';
import { asPeer, POSTGRES_SETTINGS, serve, type Server } from './queries/peers.js';

const { values: flags } = parseArgs({
  options: { scale: { type: 'string', default: '10' }, seconds: { type: 'string', default: '10' } },
});
const accounts = Number(flags.scale) * 100_000;
const folder = mkdtempSync(join(tmpdir(), 'didgets-bench-'));
const insertScript = join(folder, 'insert.sql');
writeFileSync(insertScript, "\\set id random(1, 1000000)\ninsert into events (customer, note) values (:id, 'seen')\n");

const lookUp = (id: number) => `SELECT abalance FROM accounts WHERE aid = ${id}`;
const WORK = [
  { name: '-S, 1 client', options: ['-S'], statements: (id: number) => [lookUp(id)] },
  {
    name: '-N, 1 client',
    options: ['-N'],
    statements: (id: number) => [
      `BEGIN; UPDATE accounts SET abalance = abalance + 1 WHERE aid = ${id}`,
      lookUp(id),
      `INSERT INTO history VALUES (1, 1, ${id}, 1, '2024-01-01')`,
      'COMMIT',
    ],
  },
  { name: 'one-row INSERTs, 1 client', options: ['-f', insertScript] },
  { name: 'one-row INSERTs, 16 clients', options: ['-f', insertScript, '-c', '16'] },
];

const postgres = await startPostgres(POSTGRES_SETTINGS);
const servers = [await asPeer('gateway', await serve(join(folder, 'bench.pod'))), await asPeer('postgres', postgres)];
const instance = await DuckDBInstance.create(join(folder, 'peer.duckdb'));
const engine = await instance.connect();
const pgbench = (server: Server, ...options: string[]) =>
  promisify(execFile)(join(postgres.bin, 'pgbench'), [...options, server.url]);

async function served(server: Server, options: string[]) {
  const seconds = server.name === 'gateway' ? flags.seconds : '2';
  const { stdout } = await pgbench(server, '-n', '-T', seconds, ...options);
  return Number(/tps = ([\d.]+)/.exec(stdout)![1]);
}

/** Transactions a second, with no client, no protocol and no checks. */
async function inEngine(statements: (id: number) => string[]) {
  const start = performance.now();
  let count = 0;
  for (; performance.now() - start < 2000; count++)
    for (const sql of statements(1 + Math.floor(Math.random() * accounts))) await engine.run(sql);
  return (1000 * count) / (performance.now() - start);
}

try {
  await engine.run(`CREATE TABLE history (tid int, bid int, aid int, delta int, mtime timestamp);
    CREATE TABLE accounts AS SELECT range::int AS aid, 0 AS abalance FROM range(1, ${accounts + 1}); CHECKPOINT`);
  for (const server of servers) {
    await pgbench(server, '-iq', '-s', flags.scale);
    await server.rows('create table events (id bigserial primary key, customer int, note text)');
    await server.rows('checkpoint');
  }
  printHeader(`Scale ${flags.scale}, transactions a second`, 'Gateway', 'Postgres', 'DuckDB alone');
  for (const { name, options, statements } of WORK) {
    await served(servers[0], options);
    const runs: number[][] = [[], [], []];
    for (let run = 0; run < 3; run++) {
      for (const [at, server] of servers.entries()) runs[at].push(await served(server, options));
      runs[2].push(statements ? await inEngine(statements) : NaN);
    }
    printRow(name, ...runs.map(median));
  }
} finally {
  engine.closeSync();
  instance.closeSync();
  await Promise.all(servers.map((server) => server.stop()));
  rmSync(folder, { recursive: true });
}
