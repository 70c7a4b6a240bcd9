/** Loads the same CSV files into Postgres and a pod, and prints the times. Flags: --scale 1 --runs 1 */
import { execFile } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs, promisify } from 'node:util';
import { didgets, serveDidgets } from '../test/support/cli.js';
import { startPostgres } from '../test/support/postgres.js';
import { Random } from '../test/support/random/random.js';

const { values } = parseArgs({
  options: { scale: { type: 'string', default: '1' }, runs: { type: 'string', default: '1' } },
});
const [scale, runs] = [Number(values.scale), Number(values.runs)];

const CITIES = ['Boise', 'Denver', 'Provo', 'Salt Lake City', 'San José', '"Portland, OR"', 'Seattle', 'Austin'];
const random = new Random(1);
const digits = (count: number) => String(random.below(10 ** count)).padStart(count, '0');
const moment = () => new Date(1.5e12 + random.below(200_000_000) * 1000).toISOString();
const phones = () => Array.from({ length: 1 + random.below(3) }, () => `${200 + random.below(800)}-555-${digits(4)}`);

const SHAPES = [
  {
    name: 'customers',
    rows: 1_000_000,
    columns:
      'id integer, name text, email text, city text, zip text, phones text[], joined date, balance numeric(12,2), active boolean',
    // A pod keeps the by-value side of every 3D column, so Postgres gets the index that does the same work.
    postgresIndexes: 'CREATE INDEX ON loaded USING gin (phones)',
    row: (id: number) =>
      `${id},Customer ${random.below(1e6)},user${id}@example.com,${random.pick(CITIES)},${digits(5)},"{${phones().join()}}",` +
      `${moment().slice(0, 10)},${random.below(10_000)}.${digits(2)},${random.below(2) === 1}`,
    check: 'count(*), sum(balance), max(joined), sum(length(email || city)), sum(cardinality(phones))',
  },
  {
    name: 'orders',
    rows: 2_000_000,
    columns:
      'id bigint, customer_id integer, placed timestamp, quantity integer, price numeric(12,2), status text, note text',
    postgresIndexes: '',
    row: (id: number) =>
      `${id},${random.below(1e6)},${moment().slice(0, 19)},${1 + random.below(50)},${random.below(1000)}.${digits(2)},` +
      `${random.pick(['new', 'paid', 'shipped', 'returned'])},${random.below(4) === 0 ? '' : `leave at door ${random.below(1e5)}`}`,
    check: 'count(*), sum(price * quantity), max(placed), count(note), sum(customer_id)',
  },
];
type Shape = (typeof SHAPES)[number];

function writeCsv(path: string, { rows, columns, row }: Shape) {
  const file = openSync(path, 'w');
  let text = `${columns.split(', ').map((column) => column.split(' ')[0])}\n`;
  for (let id = 1; id <= rows * scale; id++) {
    text += `${row(id)}\n`;
    if (text.length < 1 << 20) continue;
    writeFileSync(file, text);
    text = '';
  }
  writeFileSync(file, text);
  closeSync(file);
}

async function psql(url: string, ...commands: string[]) {
  const args = commands.filter((command) => command !== '').flatMap((command) => ['-c', command]);
  return (await promisify(execFile)('psql', [url, '-XAtq', '-v', 'ON_ERROR_STOP=1', ...args])).stdout.trim();
}

async function importFile(url: string, path: string) {
  const { code, stderr } = await didgets(['import', path, '--table', 'loaded', '--url', url]);
  if (code !== 0) throw new Error(stderr);
}

async function compare(shape: Shape, path: string, postgres: string, pod: string) {
  const create = `DROP TABLE IF EXISTS loaded; CREATE TABLE loaded (${shape.columns})`;
  const key = 'ALTER TABLE loaded ADD PRIMARY KEY (id)';
  const copy = `\\copy loaded FROM '${path}' CSV HEADER`;
  const ways = [
    ['Postgres \\copy, indexes in place', postgres, [key, shape.postgresIndexes], () => psql(postgres, copy)],
    ['Postgres \\copy, then indexes', postgres, [], () => psql(postgres, copy, key, shape.postgresIndexes)],
    ['Pod \\copy', pod, [key], () => psql(pod, copy)],
    ['didgets import', pod, [key], () => importFile(pod, path)],
  ] as const;
  const answers = new Set<string>();
  const seconds: number[] = [];
  for (const [, url, setUp, load] of ways) {
    const times: number[] = [];
    for (let run = 0; run < runs; run++) {
      await psql(url, create, ...setUp, 'CHECKPOINT');
      const start = performance.now();
      await load();
      times.push((performance.now() - start) / 1000);
      answers.add(await psql(url, `SELECT ${shape.check} FROM loaded`));
    }
    seconds.push(times.sort((a, b) => a - b)[times.length >> 1]);
  }
  if (answers.size !== 1) throw new Error(`the loaded tables differ:\n${[...answers].join('\n')}`);
  console.log(`\n${shape.name}: ${shape.rows * scale} rows, ${(statSync(path).size / 1e6).toFixed(0)} MB\n`);
  console.log('| Way | Seconds | Speed-up, indexes in place | Speed-up, indexes after |\n| --- | --- | --- | --- |');
  ways.forEach(([label], at) => {
    const ratios = seconds.slice(0, 2).map((peer) => (peer / seconds[at]).toFixed(2));
    console.log(`| ${label} | ${seconds[at].toFixed(2)} | ${ratios.join(' | ')} |`);
  });
}

const folder = mkdtempSync(join(tmpdir(), 'didgets-bench-'));
const postgres = await startPostgres({
  fsync: 'on',
  shared_buffers: '1GB',
  maintenance_work_mem: '512MB',
  max_wal_size: '8GB',
});
try {
  const pod = await serveDidgets(['--pod', join(folder, 'bench.pod')]);
  try {
    for (const shape of SHAPES) {
      const path = join(folder, `${shape.name}.csv`);
      writeCsv(path, shape);
      await compare(shape, path, postgres.url, pod.url);
    }
  } finally {
    await pod.stop();
  }
} finally {
  await postgres.stop();
  rmSync(folder, { recursive: true, force: true });
}
