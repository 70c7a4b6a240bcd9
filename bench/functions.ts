// npm run bench:functions -- [--rows 100000] [--area REGEX] [--only REGEX] [--runs 3] [--timeout 5s] [--cpu] [--all]
// Times each built-in function, operator and aggregate over a column, on the gateway and on Postgres.
// It prints the 40 worst, or with --all each as it goes. A query that times out counts as taking that long.
// --cpu takes the servers' processor time in place of the clock's, for a machine that has other work (Linux only).
import { readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { startPostgres } from '../test/support/postgres.js';
import { benchmarkQueries, tableSql } from './functions/queries.js';
import { figure, geometricMean, median, printHeader, printRow } from './queries/measure.js';
import { asPeer, serve, type Server } from './queries/peers.js';

const { values: flags } = parseArgs({
  options: {
    rows: { type: 'string', default: '100000' },
    only: { type: 'string', default: '' },
    runs: { type: 'string', default: '3' },
    area: { type: 'string', default: '' },
    timeout: { type: 'string', default: '5s' },
    all: { type: 'boolean' },
    cpu: { type: 'boolean' },
  },
});

/** Of a process, with its threads that have ended, and of its children. Linux counts it in hundredths of a second. */
function processorMs(pid: number): number {
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean);
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ').slice(11).map(Number);
  return children.reduce((sum, child) => sum + processorMs(Number(child)), (user + system) * 10);
}

async function measure(server: Server, sql: string) {
  const now = () => (flags.cpu ? processorMs(server.pid) : performance.now());
  const times = [];
  for (let run = 0; run < Number(flags.runs); run++) {
    const start = now();
    const timedOut = await server.rows(sql).then(
      () => false,
      (error) => error.code === '57014' || Promise.reject(error),
    );
    times.push(now() - start);
    if (timedOut) break;
  }
  return median(times);
}

const gateway = await asPeer('gateway', await serve(':memory:'));
const postgres = await asPeer('postgres', await startPostgres({ shared_buffers: '1GB', work_mem: '256MB' }));
const results: { name: string; ours: number; theirs: number; ratio: number }[] = [];
const print = ({ name, ours, theirs, ratio }: (typeof results)[number]) =>
  printRow(name.replaceAll('|', '\\|'), ours, theirs, ratio);
const skipped: string[] = [];
try {
  for (const server of [gateway, postgres]) await server.rows(tableSql(Number(flags.rows)));
  await postgres.rows('vacuum (analyze, freeze) sample');
  for (const server of [gateway, postgres]) await server.rows(`set statement_timeout = '${flags.timeout}'`);
  printHeader(`${flags.rows} rows, ms`, 'Gateway', 'Postgres', 'Postgres / gateway');
  for (const { name, sql } of benchmarkQueries(new RegExp(flags.area)).filter(({ name }) =>
    new RegExp(flags.only).test(name),
  )) {
    const theirs = sql && (await measure(postgres, sql).catch(() => undefined));
    if (!sql || !theirs) {
      skipped.push(name);
      continue;
    }
    const ours = await measure(gateway, sql).catch(
      (error: Error) => void console.log(`${name} failed: ${error.message}`),
    );
    if (ours === undefined) process.exitCode = 1;
    else results.push({ name, ours, theirs, ratio: theirs / ours });
    if (ours !== undefined && flags.all) print(results.at(-1)!);
  }
} finally {
  await Promise.all([gateway.stop(), postgres.stop()]);
}

if (!flags.all)
  results
    .toSorted((a, b) => a.ratio - b.ratio)
    .slice(0, 40)
    .forEach(print);
const ratios = results.map(({ ratio }) => ratio);
console.log(`\n${results.length} timed. Geometric mean of Postgres / gateway: ${figure(geometricMean(ratios))}.`);
console.log(
  `Slower than Postgres: ${ratios.filter((ratio) => ratio < 1).length}; by over 2 times: ${ratios.filter((ratio) => ratio < 0.5).length}.`,
);
console.log(
  `Without sample arguments that Postgres takes: ${skipped.length}${flags.only ? ` (${skipped.join('; ')})` : ''}.`,
);
