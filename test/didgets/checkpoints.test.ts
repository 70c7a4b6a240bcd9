import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type pg from 'pg';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { connect, textRows } from '../support/client.js';
import { startGateway } from '../support/gateway.js';

/** `REFRESHES=500` gives the figure in the docs. */
const REFRESHES = Number(process.env.REFRESHES ?? 12);
const ROWS = 'SELECT i, md5(i::text) AS filler FROM generate_series(1, 130000) i';

let folder: string;
let gateway: Awaited<ReturnType<typeof startGateway>>;
let a: pg.Client, b: pg.Client, warnings: string[];
beforeEach(async () => {
  folder = mkdtempSync(join(tmpdir(), 'didgets-checkpoints-'));
  gateway = await startGateway({ path: join(folder, 'pod') });
  [a, b] = [await connect(gateway.url), await connect(gateway.url)];
  warnings = [];
  b.on('notice', ({ message }) => warnings.push(message!));
  await a.query('CREATE TABLE small (n int); INSERT INTO small VALUES (1); CREATE TABLE other AS TABLE small');
});
afterEach(async () => {
  await Promise.all([a.end(), b.end()]);
  await gateway.stop();
  rmSync(folder, { recursive: true });
});

const storage = () => gateway.pod.storageStatistics();
const size = () => storage().podBytes + storage().logBytes;
const one = async (client: pg.Client, sql: string) => (await textRows(client, sql))[0][0];

test(
  'full refreshes keep the pod within three times its fresh size, beside an idle reader',
  async () => {
    await b.query(`CREATE TABLE source AS ${ROWS}; CREATE MATERIALIZED VIEW copy AS TABLE source`);
    await b.query('CHECKPOINT');
    await a.query('BEGIN; TABLE small');
    const fresh = size();
    let largest = 0;
    for (let round = 0; round < REFRESHES; round++) {
      await b.query(round % 2 ? 'REFRESH MATERIALIZED VIEW copy' : 'TRUNCATE source; INSERT INTO source TABLE copy');
      largest = Math.max(largest, size());
    }
    if (process.env.REFRESHES) console.log({ fresh, largest, last: size() });
    expect(largest).toBeLessThan(fresh * 3);
    expect(await one(a, 'SELECT count(*) FROM copy')).toBe('130000');
  },
  60_000 + REFRESHES * 2000,
);

test('a READ COMMITTED session lets go of its snapshot between statements', async () => {
  await a.query('BEGIN; TABLE small');
  await b.query('UPDATE small SET n = 2');
  await vi.waitFor(() => expect(gateway.pod.checkpointObstacle).toBeUndefined(), 10_000);
  expect(await one(a, 'TABLE small')).toBe('2');
});

test.each([
  ['that has written', '', '5'],
  ['that has failed after a savepoint', 'SAVEPOINT s; UPDATE small SET n = 0; SELECT 1 / n FROM small', '5'],
  ['with a cursor', 'DECLARE c CURSOR FOR SELECT generate_series(1, 900000) FROM other; FETCH c', '5'],
])('CHECKPOINT empties the log beside an idle transaction %s, which then goes on', async (_, more, sum) => {
  await a.query(`BEGIN; UPDATE small SET n = 5; CREATE TABLE made AS SELECT random() FROM generate_series(1, 9000)`);
  const made = await one(a, 'SELECT max(random) FROM made');
  await a.query(more).catch(() => {});
  await b.query('UPDATE other SET n = 2');
  await b.query('CHECKPOINT');
  expect([warnings, storage().logBytes]).toEqual([[], 0]);
  if (more.startsWith('SAVEPOINT')) await a.query('ROLLBACK TO s');
  if (more.startsWith('DECLARE')) expect(await one(a, 'FETCH c')).toBe('2');
  await a.query('COMMIT');
  expect(await textRows(b, 'SELECT n, (SELECT max(random) FROM made) FROM small')).toEqual([[sum, made]]);
});

test('a cursor that has stopped half way through a table holds up neither a checkpoint nor a commit', async () => {
  await b.query('CREATE TABLE long AS SELECT generate_series(1, 600000) AS i');
  await b.query('UPDATE long SET i = 0 WHERE i = 600000');
  await a.query(`BEGIN; DECLARE c CURSOR FOR SELECT i, repeat('x', i % 2 + 20) FROM long; FETCH c`);
  for (const write of ['INSERT INTO long VALUES (0)', 'DELETE FROM long WHERE i % 2 = 0', 'UPDATE long SET i = 0']) {
    await b.query(write);
    await b.query('CHECKPOINT');
  }
  const rest = await textRows(a, 'FETCH ALL c');
  expect(rest.reduce((sum, [i]) => sum + Number(i), 1)).toBe((599_999 * 600_000) / 2);
});

test('a REPEATABLE READ snapshot keeps a checkpoint out until the limit, and then loses only changed tables', async () => {
  await b.query(`CREATE TABLE wide AS SELECT repeat(md5(i::text), 600) AS filler FROM generate_series(1, 1000) i`);
  await a.query('BEGIN ISOLATION LEVEL REPEATABLE READ; TABLE small');
  await b.query('UPDATE small SET n = 2');
  await b.query('BEGIN; CHECKPOINT; COMMIT');
  expect(warnings).toEqual([expect.stringMatching(/could not checkpoint while process \d+ has a transaction open/)]);
  expect(await one(a, 'TABLE small')).toBe('1');

  const before = storage().checkpoints;
  for (let round = 0; round < 8; round++) await b.query(`UPDATE wide SET filler = filler || 'x'`);
  await vi.waitFor(() => expect(storage().checkpoints).toBeGreaterThan(before), 30_000);
  expect(await one(a, 'TABLE other')).toBe('1');
  await expect(a.query('TABLE small')).rejects.toMatchObject({ code: '40001' });
});

test('a checkpoint gets its turn among writers of whom one is always open', async () => {
  await a.query(`ALTER TABLE small ADD filler text; ALTER TABLE other ADD filler text`);
  const update = (table: string) => `BEGIN; UPDATE ${table} SET n = n + 1, filler = repeat(md5(n::text), 4000)`;
  const before = storage().checkpoints;
  let commits = 0;
  // Each begins its next transaction before the other commits, unless it is held back.
  const begun = (client: pg.Client, table: string) => {
    const running = client.query(update(table));
    return { running, soon: Promise.race([running, new Promise((resolve) => setTimeout(resolve, 100))]) };
  };
  let open = { client: a, ...begun(a, 'small') };
  for (; storage().checkpoints < before + 2; commits++) {
    expect(commits).toBeLessThan(120);
    await open.running;
    const client = open.client === a ? b : a;
    const next = { client, ...begun(client, client === a ? 'small' : 'other') };
    await next.soon;
    await open.client.query('COMMIT');
    open = next;
  }
  await open.running;
  expect(await one(open.client, 'SELECT small.n + other.n FROM small, other')).toBe(String(commits + 3));
});

test('VACUUM FULL gives space back, and keeps rows, their order and value indexes', async () => {
  await b.query(`CREATE TABLE big AS ${ROWS.replace('130000', '500000')}`);
  await b.query(`CREATE TABLE kept AS SELECT i, ARRAY['m' || i] AS marks FROM generate_series(150000, 1, -1) i`);
  await b.query('CHECKPOINT');
  const before = size();
  await b.query('DELETE FROM big WHERE i % 50 > 0');
  await b.query('VACUUM FULL');
  expect([warnings, size() < before / 2], `${before} to ${size()}`).toEqual([[], true]);
  const facts = `SELECT (SELECT count(*) FROM big), (SELECT i FROM kept LIMIT 1), (SELECT i FROM kept WHERE marks = 'm7'),
                        (SELECT count(*) FROM didgets.check_pod())`;
  expect(await textRows(a, facts)).toEqual([['10000', '150000', '7', '0']]);
});
