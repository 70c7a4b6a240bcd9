/**
 * The cost of a one-row change to a table that an incremental view or a live query follows, at three sizes of table,
 * beside Postgres's REFRESH MATERIALIZED VIEW. Both servers flush each commit to disk.
 * Usage: tsx bench/live.ts [--scale 1] [--changes 200]
 */
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import type pg from 'pg';
import { serveDidgets } from '../test/support/cli.js';
import { connected, textRows } from '../test/support/client.js';
import { startPostgres } from '../test/support/postgres.js';
import { Random } from '../test/support/random/random.js';

const { values } = parseArgs({
  options: { scale: { type: 'string', default: '1' }, changes: { type: 'string', default: '200' } },
});
const [largest, changes] = [Math.round(5_000_000 * Number(values.scale)), Number(values.changes)];

const QUERY = `SELECT city, count(*), sum(total), round(avg(total), 6) AS avg, min(total), max(total)
  FROM orders WHERE status <> 'void' GROUP BY city`;

const fill = (rows: number) => `DROP TABLE IF EXISTS orders CASCADE;
  CREATE TABLE orders (id bigint PRIMARY KEY, city text, status text, total numeric(10,2));
  INSERT INTO orders SELECT i, 'city ' || i % 101, CASE i % 10 WHEN 0 THEN 'void' ELSE 'paid' END, i * 7919 % 1000003 / 100.0
  FROM generate_series(1, ${rows}::bigint) i`;

/** The median and the mean in milliseconds. The mean also counts the rare change that has a group computed again. */
async function timed(count: number, work: () => Promise<unknown>) {
  const times: number[] = [];
  for (let turn = 0; turn < count; turn++) {
    const started = performance.now();
    await work();
    times.push(performance.now() - started);
  }
  return { median: times.sort((a, b) => a - b)[count >> 1], mean: times.reduce((sum, time) => sum + time) / count };
}

const random = new Random(1);

/** Each changes the query's result: it takes a row that is not void, and gives it a total that it did not have. */
function changesTo(client: pg.Client, rows: number) {
  let lastId = rows;
  return {
    update: () =>
      client.query('UPDATE orders SET total = total + 0.01 WHERE id = $1', [10 * random.below(rows / 10) + 1]),
    insert: () =>
      client.query(`INSERT INTO orders VALUES ($1, $2, 'paid', $3)`, [
        ++lastId,
        `city ${random.below(101)}`,
        random.below(10_000),
      ]),
  };
}

async function measureGateway(client: pg.Client, ear: pg.Client, rows: number) {
  await client.query(fill(rows));
  const kinds = Object.entries(changesTo(client, rows));
  const measure = async (wait: () => unknown = () => {}) => {
    const times: Record<string, Awaited<ReturnType<typeof timed>>> = {};
    for (const [kind, change] of kinds) {
      const work = () => Promise.all([wait(), change()]);
      await timed(changes / 10, work);
      times[kind] = await timed(changes, work);
    }
    return times;
  };
  const alone = await measure();

  await ear.query('SELECT didgets.watch_query($1, $2)', ['bench', QUERY]);
  const live = await measure(() => once(ear, 'notification'));
  await ear.query('SELECT didgets.unwatch()');

  await client.query(`CREATE MATERIALIZED VIEW totals WITH (incremental = true) AS ${QUERY}`);
  const view = await measure();
  assert.deepEqual(await textRows(client, 'TABLE totals ORDER BY 1'), await textRows(client, `${QUERY} ORDER BY 1`));
  return { 'the write alone': alone, 'with the view': view, 'until a live query has told': live };
}

async function measureRefresh(client: pg.Client) {
  await client.query(`${fill(largest)}; CREATE MATERIALIZED VIEW totals AS ${QUERY}`);
  await client.query('VACUUM ANALYZE');
  return (await timed(5, () => client.query('REFRESH MATERIALIZED VIEW totals'))).median;
}

const postgres = await startPostgres({ fsync: 'on', shared_buffers: '1GB', work_mem: '64MB' });
const refresh = await connected(postgres.url, measureRefresh).finally(() => postgres.stop());
console.log(`Postgres refreshes the view over ${largest} rows in ${refresh.toFixed(0)} ms.\n`);

const folder = mkdtempSync(join(tmpdir(), 'didgets-bench-'));
const gateway = await serveDidgets(['--pod', join(folder, 'live.pod'), '--no-browser', '--no-tls']);
try {
  console.log('| Rows | Time in ms | Update, median | mean | Insert, median | mean | Refresh / update median |');
  console.log('| --- | --- | --- | --- | --- | --- | --- |');
  for (const rows of [largest / 100, largest / 10, largest].map(Math.round)) {
    const results = await connected(gateway.url, (client) =>
      connected(gateway.url, async (ear) => (await ear.query('LISTEN bench'), measureGateway(client, ear, rows))),
    );
    for (const [name, { update, insert }] of Object.entries(results)) {
      const times = [update.median, update.mean, insert.median, insert.mean].map((time) => time.toFixed(2));
      const ratio = rows === largest && name !== 'the write alone' ? (refresh / update.median).toFixed(0) : '';
      console.log(`| ${[rows, name, ...times, ratio].join(' | ')} |`);
    }
  }
} finally {
  await gateway.stop();
  rmSync(folder, { recursive: true });
}
