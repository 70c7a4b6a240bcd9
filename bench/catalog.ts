/** Times the catalog of Postgres and of a pod with many tables. Usage: tsx bench/catalog.ts [--scale 1] */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { JDBC_JAR, run } from '../test/support/programs.js';
import { serveDidgets } from '../test/support/cli.js';
import { connected } from '../test/support/client.js';
import { startPostgres } from '../test/support/postgres.js';
import { median, printHeader, printRow } from './queries/measure.js';

const { values } = parseArgs({ options: { scale: { type: 'string', default: '1' } } });
const TABLES = Math.max(30, Math.round(1000 * Number(values.scale)));
const COLUMNS = 30;
const RUNS = 5;
const TYPES = ['integer', 'text', 'numeric(12,2)', 'timestamptz', 'boolean DEFAULT false', 'varchar(40) NOT NULL'];
/** Any change of the catalog makes the gateway derive it again. */
const CHANGE = "COMMENT ON TABLE t1 IS 'changed'";

async function elapsed(work: () => Promise<unknown>) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

async function createTables(url: string) {
  const columns = Array.from({ length: COLUMNS - 1 }, (_, i) => `c${i} ${TYPES[i % TYPES.length]}`).join(', ');
  const times: number[] = [];
  await connected(url, async (client) => {
    for (let i = 1; i <= TABLES; i++)
      times.push(await elapsed(() => client.query(`CREATE TABLE t${i} (id integer PRIMARY KEY, ${columns})`)));
    // Postgres plans its catalog queries badly until it has statistics.
    await client.query('ANALYZE');
  });
  return times;
}

async function getColumns(url: string, ...before: string[]) {
  const program = fileURLToPath(new URL('GetColumns.java', import.meta.url));
  const lines = (await run('java', ['-cp', JDBC_JAR, program, url, String(RUNS), ...before])).trim().split('\n');
  const runs = lines.map((line) => line.split(' ').map(Number));
  if (runs.some(([rows]) => rows !== TABLES * COLUMNS)) throw new Error(`getColumns gave ${lines[0]}`);
  return median(runs.map(([, ms]) => ms));
}

/** One whole run of psql: start, log in, describe. */
async function psql(url: string, command: string, landmark: string, before?: string) {
  const times: number[] = [];
  for (let i = 0; i < RUNS; i++) {
    if (before) await connected(url, (client) => client.query(before));
    let output = '';
    times.push(await elapsed(async () => (output = await run('psql', ['-X', '-c', command, url]))));
    if (!output.includes(landmark)) throw new Error(`${command} gave ${output}`);
  }
  return median(times);
}

/** One of many descriptions in a session, by the server's clock. */
async function psqlInSession(url: string) {
  const clock = "SELECT 'at', extract(epoch FROM clock_timestamp()) * 1000;\n";
  const script = Array.from({ length: 30 }, (_, i) => `\\d t${i + 1}\n${clock}`).join('');
  const times = [...(await run('psql', ['-XAt', url], script)).matchAll(/^at\|(.*)/gm)].map(([, ms]) => Number(ms));
  return median(times.slice(1).map((ms, i) => ms - times[i]));
}

async function measure(url: string): Promise<Record<string, number>> {
  const creation = await createTables(url);
  return {
    'CREATE TABLE, tables 5 to 15': median(creation.slice(4, 15)),
    'CREATE TABLE, the last 11': median(creation.slice(-11)),
    'JDBC getColumns': await getColumns(url),
    'JDBC getColumns after a change': await getColumns(url, CHANGE),
    'psql \\d': await psql(url, '\\d', `(${TABLES} rows)`),
    'psql \\d after a change': await psql(url, '\\d', `(${TABLES} rows)`, CHANGE),
    'psql \\d table': await psql(url, '\\d t20', 't20_pkey'),
    'psql \\d table after a change': await psql(url, '\\d t20', 't20_pkey', CHANGE),
    '\\d table in an open session': await psqlInSession(url),
  };
}

const folder = mkdtempSync(join(tmpdir(), 'didgets-bench-'));
const postgres = await startPostgres({ fsync: 'on' });
const gateway = await serveDidgets(['--pod', join(folder, 'bench.pod')]);
try {
  const [theirs, ours] = [await measure(postgres.url), await measure(gateway.url)];
  printHeader(`${TABLES} tables of ${COLUMNS} columns, median ms`, 'Postgres', 'Gateway', 'Ratio');
  for (const name of Object.keys(ours)) printRow(name, theirs[name], ours[name], ours[name] / theirs[name]);
} finally {
  await Promise.all([postgres.stop(), gateway.stop()]);
  rmSync(folder, { recursive: true });
}
