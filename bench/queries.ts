// npm run bench -- [--scale 1] [--seed 1] [--only REGEX] [--data FOLDER] [--no-postgres]
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { cpus, tmpdir, totalmem } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { sizes } from './queries/data.js';
import { compareQuery, figure, geometricMean, megabytes, memory, printHeader, printRow } from './queries/measure.js';
import { EVERYDAY_QUERIES, visitsTable } from './queries/everyday.js';
import { NUMERIC_QUERIES, salesTable } from './queries/numerics.js';
import { runSameText } from './queries/same-text.js';
import { startDuckDb, startGatewayPeer, startPostgresPeer, type Peer, type Server } from './queries/peers.js';
import { ANALYTIC, threeDimensional, type Query } from './queries/queries.js';
import { insertBatch, latency, sendRows } from './queries/round-trips.js';
import { TRADE } from './queries/trade.js';

const { values: flags } = parseArgs({
  options: {
    scale: { type: 'string', default: '1' },
    seed: { type: 'string', default: '1' },
    only: { type: 'string', default: '' },
    data: { type: 'string' },
    'no-postgres': { type: 'boolean' },
  },
});
const scale = Number(flags.scale);
const { customers } = sizes(scale);
const folder = flags.data ?? mkdtempSync(join(tmpdir(), 'didgets-bench-'));
mkdirSync(folder, { recursive: true });
const wanted = ({ name }: { name: string }) => new RegExp(flags.only).test(name);

async function runQueries(queries: Query[], peers: Peer[]) {
  if (queries.length > 0)
    printHeader('Query, ms', 'Gateway', 'Postgres', 'DuckDB', 'Postgres / gateway', 'Gateway / DuckDB');
  const ratios = [];
  for (const query of queries) {
    const { gateway, postgres, duckdb } = await compareQuery(query, peers);
    ratios.push([postgres / gateway, gateway / duckdb]);
    printRow(query.name, gateway, postgres, duckdb, ...ratios.at(-1)!);
  }
  return ratios;
}

async function runRoundTrips(gateway: Server, postgres: (Server & { bin: string }) | undefined) {
  const rows = Math.min(1e6, customers);
  const pgbench = (script: string, mode: 'simple' | 'prepared') => (server: Server) =>
    latency(server, script, mode, postgres ? join(postgres.bin, 'pgbench') : 'pgbench', folder);
  const anyId = `\\set id random(1, ${customers})\n`;
  const singleInsert = async (server: Server) => {
    await server.rows('create table events (id bigserial primary key, customer_id int, note text)');
    return pgbench(
      `${anyId}insert into events (customer_id, note) values (:id, 'seen')`,
      'prepared',
    )(server).finally(() => server.rows('drop table events'));
  };
  const work = [
    { name: `${figure(rows)} rows to a client, text`, run: (server: Server) => sendRows(server, rows, false) },
    { name: `${figure(rows)} rows to a client, binary`, run: (server: Server) => sendRows(server, rows, true) },
    { name: 'batch of 10,000 INSERTs', run: (server: Server) => insertBatch(server, 10_000) },
    {
      name: 'prepared look-up by key',
      run: pgbench(`${anyId}select name, city, balance from customers where id = :id`, 'prepared'),
    },
    { name: 'single-row INSERT', run: singleInsert },
    {
      name: 'single-row UPDATE',
      run: pgbench(`${anyId}update customers set age = age + 0 where id = :id`, 'prepared'),
    },
    { name: 'pool check, SELECT 1', run: pgbench('select 1', 'simple') },
    { name: 'pool check, prepared', run: pgbench('select 1', 'prepared') },
    { name: 'pool check, BEGIN and ROLLBACK', run: pgbench('begin;\nrollback;', 'simple') },
  ].filter(wanted);
  if (work.length > 0) printHeader('Round trip, ms', 'Gateway', 'Postgres', 'Gateway / Postgres');
  for (const { name, run } of work) {
    const [ours, theirs] = [await run(gateway), postgres ? await run(postgres) : NaN];
    printRow(name, ours, theirs, ours / theirs);
  }
}

const peers: Peer[] = [];
const started = <One extends Peer>(peer: One) => (peers.push(peer), peer);
try {
  console.log(
    `Scale ${scale}; ${cpus().length} cores of ${cpus()[0].model}, ${figure(totalmem() / 2 ** 30)} GB; Node.js ${process.version}`,
  );
  const duckdb = started(await startDuckDb(folder, scale, Number(flags.seed)));
  const postgres = flags['no-postgres'] ? undefined : started(await startPostgresPeer(duckdb));
  const gateway = started(await startGatewayPeer(folder, duckdb));
  const idle = memory(gateway.pid, 'VmRSS');
  const podBytes = statSync(gateway.pod).size;

  for (const suite of [ANALYTIC, TRADE]) {
    const ratios = await runQueries(suite.filter(wanted), peers);
    if (ratios.length > 0)
      printRow('**geometric mean**', '', '', '', ...[0, 1].map((at) => geometricMean(ratios.map((pair) => pair[at]))));
  }
  const [[phone]] = await duckdb.rows(`select phones[-1] from customers where id = ${customers >> 1}`);
  await runQueries(threeDimensional(String(phone)).filter(wanted), peers);
  const peak = memory(gateway.pid, 'VmHWM');
  const servers = postgres ? [gateway, postgres] : [gateway];
  await runSameText({ table: 'sales', setUp: salesTable(500_000), queries: NUMERIC_QUERIES.filter(wanted) }, servers);
  await runSameText(
    { table: 'visits', setUp: visitsTable(500_000), queries: EVERYDAY_QUERIES.filter(wanted) },
    servers,
  );
  await runRoundTrips(gateway, postgres);

  printHeader('Footprint', 'Gateway', 'Postgres');
  printRow(
    'size on disk',
    megabytes(podBytes),
    postgres ? megabytes(Number((await postgres.rows('select pg_database_size(current_database())'))[0][0])) : '-',
  );
  printRow('start-up to first login', `${figure(gateway.startupMs)} ms`, '');
  printRow('idle memory', idle, '');
  printRow('peak memory over the queries', peak, '');
} finally {
  for (const peer of peers) await peer.stop();
  if (!flags.data) rmSync(folder, { recursive: true, force: true });
}

// Foreign tables have servers and data of their own. `npm run bench:foreign` runs them alone.
if (flags.only === '' && !flags['no-postgres'])
  execFileSync(
    process.execPath,
    [...process.execArgv, join(import.meta.dirname, 'foreign.ts'), '--scale', flags.scale],
    { stdio: 'inherit' },
  );
