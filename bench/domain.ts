/**
 * What publishing costs a write, and how far a standby lags.
 * Usage: tsx bench/domain.ts [--rows 200000] [--seconds 20] [--only writes,lag] [--against OTHER/bin/didgets.cjs]
 * `--against` adds a build of another release, to compare a pod that publishes nothing with.
 */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import type pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { serveDidgets } from '../test/support/cli.js';
import { connect, textRows } from '../test/support/client.js';

const { values } = parseArgs({
  options: {
    rows: { type: 'string', default: '200000' },
    seconds: { type: 'string', default: '20' },
    only: { type: 'string', default: 'writes,lag' },
    against: { type: 'string' },
  },
});
const [rows, seconds] = [values.rows, values.seconds].map(Number);
const RATE = 100;

const TABLE = `CREATE TABLE orders (id bigint PRIMARY KEY, customer int NOT NULL, placed timestamp NOT NULL,
  price numeric(12,2) NOT NULL, status text NOT NULL, note text);
  INSERT INTO orders SELECT n, n * 7919 % 100003, timestamp '2020-01-01' + n * interval '7 s', n % 9999 / 100.0, 'new', 'leave at door ' || n
  FROM generate_series(1, ${rows}::int8) n`;
const PUBLISH = [
  'CREATE PUBLICATION shop FOR TABLE orders',
  `SELECT pg_create_logical_replication_slot('bench', 'pgoutput')`,
];

const cells = (id: number) => [id, id % 1000, '2024-05-06 07:08:09', '19.99', 'new', `leave at door ${id}`];
const tuple = (id: number) =>
  `(${cells(id)
    .map((cell) => `'${cell}'`)
    .join()})`;
const series = (first: number, count: number) => Array.from({ length: count }, (_, at) => first + at);
const quantile = (samples: number[], part: number) =>
  samples.toSorted((a, b) => a - b)[Math.floor((samples.length - 1) * part)];

const folder = mkdtempSync(join(tmpdir(), 'didgets-bench-domain-'));
const closers: (() => Promise<unknown>)[] = [];

async function serve(name: string, flags: string[] = [], command?: string[]) {
  const env = { DIDGETS_PASSWORD: 'bench' };
  const server = await serveDidgets(['--pod', join(folder, name), '--no-browser', '--no-supervisor', ...flags], {
    env,
    command,
  });
  const url = Object.assign(new URL(server.url), { password: 'bench' }).href;
  const client = await connect(url);
  closers.push(() => client.end().then(() => server.stop()));
  return { url, client };
}

/** Each gives the step that is timed. */
const WRITES: [name: string, times: number, (client: pg.Client, turn: number) => () => Promise<unknown>][] = [
  [
    'insert a row',
    600,
    (client, turn) => () => client.query('INSERT INTO orders VALUES ($1, $2, $3, $4, $5, $6)', cells(1e7 + turn)),
  ],
  [
    'update a row',
    400,
    (client, turn) => () =>
      client.query(`UPDATE orders SET status = 'paid', price = price + 1 WHERE id = $1`, [1 + ((turn * 7919) % rows)]),
  ],
  [
    'delete a row',
    400,
    (client, turn) => () => client.query('DELETE FROM orders WHERE id = $1', [1 + ((turn * 7919) % rows)]),
  ],
  [
    'insert 500 rows',
    40,
    (client, turn) => () =>
      client.query(
        `INSERT INTO orders VALUES ${series(2e7 + turn * 500, 500)
          .map(tuple)
          .join()}`,
      ),
  ],
  [
    'update a tenth',
    7,
    (client, turn) => () => client.query('UPDATE orders SET price = price + 1 WHERE id % 10 = $1', [turn]),
  ],
  [
    'COPY 100,000 rows',
    5,
    (client, turn) => {
      const text = series(3e7 + turn * 1e5, 1e5)
        .map((id) => `${cells(id).join('\t')}\n`)
        .join('');
      return () => pipeline(Readable.from([text]), client.query(copyFrom('COPY orders FROM STDIN')));
    },
  ],
];

/** The pods take turns at each write, so that a change in the machine's speed falls on all alike. */
async function measureWrites() {
  const pods = [await serve('plain'), await serve('publishing')];
  if (values.against) pods.push(await serve('other', [], [values.against]));
  for (const { client } of pods) await client.query(TABLE);
  for (const sql of PUBLISH) await pods[1].client.query(sql);
  for (const [name, times, write] of WRITES) {
    const samples = pods.map((): number[] => []);
    for (let turn = 0; turn < times; turn++) {
      for (const place of pods.keys()) {
        const at = (place + turn) % pods.length;
        const run = write(pods[at].client, turn);
        const start = performance.now();
        await run();
        samples[at].push(performance.now() - start);
      }
    }
    const [plain, publishing, other] = samples.map((each) => quantile(each, 0.5));
    const change = (from: number, to: number) => `${to >= from ? '+' : ''}${((to / from - 1) * 100).toFixed(0)}%`;
    const before = other ? `; the other release ${other.toFixed(2)} ms, against which ${change(other, plain)}` : '';
    console.log(
      `${name}: ${plain.toFixed(2)} ms, published ${publishing.toFixed(2)} ms (${change(plain, publishing)})${before}`,
    );
  }
}

/** From the acknowledgement of a one-row insert until a query on the standby, repeated every 20 ms, shows it. */
async function measureLag() {
  const primary = await serve('primary');
  await primary.client.query(TABLE);
  const copyStart = performance.now();
  const standby = await serve('standby', ['--standby-of', primary.url]);
  console.log(`a standby of ${rows} rows serves after ${((performance.now() - copyStart) / 1000).toFixed(1)} s`);

  const [committed, lags, total]: [number[], number[], number] = [[], [], seconds * RATE];
  const watching = (async () => {
    while (lags.length < total) {
      const [[last]] = await textRows(standby.client, 'SELECT max(id) FROM orders');
      const seen = Math.min(Number(last) - 1e7 + 1, committed.length);
      while (lags.length < seen) lags.push(performance.now() - committed[lags.length]);
      await sleep(20);
    }
  })();
  const start = performance.now();
  for (let n = 0; n < total; n++) {
    const wait = start + (n * 1000) / RATE - performance.now();
    if (wait > 0) await sleep(wait);
    await primary.client.query(`INSERT INTO orders VALUES ${tuple(1e7 + n)}`);
    committed.push(performance.now());
  }
  const rate = (total * 1000) / (performance.now() - start);
  await watching;
  const [median, p99, most] = [0.5, 0.99, 1].map((part) => quantile(lags, part).toFixed(0));
  console.log(
    `standby lag at ${rate.toFixed(0)} commits a second: median ${median} ms, 99th percentile ${p99} ms, most ${most} ms`,
  );
}

try {
  for (const [name, measure] of Object.entries({ writes: measureWrites, lag: measureLag })) {
    if (values.only.split(',').includes(name)) await measure();
    for (const close of closers.splice(0)) await close();
  }
} finally {
  for (const close of closers) await close();
  rmSync(folder, { recursive: true, force: true });
}
