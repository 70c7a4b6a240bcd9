import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { textRows } from '../support/client.js';
import { startGateway } from '../support/gateway.js';
import { Random } from '../support/random/random.js';

/** It stands in every hidden row, and in no row that the viewer may see. */
const MARKER = 'zqhidden';

const SETUP = `
  CREATE ROLE viewer;
  CREATE TABLE notes AS
    SELECT i AS id, CASE WHEN i % 3 = 0 THEN 'board' ELSE 'sales' END AS dept,
      CASE WHEN i % 3 = 0 THEN '${MARKER} ' || i % 7 ELSE (i % 7)::text END AS body
    FROM generate_series(1, 30000) i;
  CREATE TABLE denied AS SELECT 'board' AS dept;
  CREATE VIEW by_subquery WITH (security_barrier) AS
    SELECT * FROM notes n WHERE NOT EXISTS (SELECT FROM denied d WHERE d.dept = n.dept);
  CREATE VIEW by_filter WITH (security_barrier) AS SELECT * FROM notes WHERE md5(dept) <> md5('board');
  CREATE VIEW by_join WITH (security_barrier) AS
    SELECT n.* FROM notes n LEFT JOIN denied d USING (dept) WHERE d.dept IS NULL;
  CREATE VIEW over_barrier AS SELECT * FROM by_subquery;
  GRANT ALL ON by_subquery, by_filter, by_join, over_barrier TO viewer;

  SELECT didgets.define_tag('hr.note', 'text'), didgets.create_set('${MARKER} set');
  SELECT didgets.tag(id, 'hr.note', '${MARKER}'), didgets.add_member('${MARKER} set', id)
  FROM (VALUES (didgets.add_file('/${MARKER}/${MARKER}.txt', 'x')), (didgets.add_file('/${MARKER}/copy.txt', 'x'))) f(id);
  SELECT didgets.start_marker('${MARKER}', '${MARKER}'), didgets.set_value('${MARKER}', '${MARKER}');`;

const VIEWS = ['by_subquery', 'by_filter', 'by_join', 'over_barrier'];
const FUNCTIONS = [
  `didgets.tag_counts('hr.note')`,
  `didgets.tag_counts('file.path')`,
  `didgets.find_prefix('hr.note', '')`,
  `didgets.find_range('hr.note', '', '~')`,
];

/** Each fails on the marker, and quotes it. */
const FAILING = [
  (value: string) => `${value}::numeric = 1`,
  (value: string) => `${value}::int > 0`,
  (value: string) => `${value}::jsonb IS NULL`,
  (value: string) => `to_date(${value}, 'YYYY') > '1000-01-01'`,
  (value: string) => `${value}::interval > '0'`,
  (value: string) => `current_setting(CASE WHEN ${value} ~ 'zq' THEN ${value} ELSE 'port' END) = ''`,
  (value: string) => `(SELECT ${value}::int) = 1`,
];

const SHAPES = [
  (from: string, fails: string) => `SELECT count(*) FROM ${from} t WHERE ${fails}`,
  (from: string, fails: string) => `SELECT count(*) FILTER (WHERE ${fails}) FROM ${from} t`,
  (from: string, fails: string) => `SELECT count(*) FROM ${from} t JOIN (VALUES (1)) v(n) ON ${fails}`,
  (from: string, fails: string) =>
    `WITH c AS MATERIALIZED (SELECT * FROM ${from}) SELECT 1 FROM c t WHERE ${fails} LIMIT 1`,
  (from: string, fails: string) => `SELECT EXISTS (SELECT FROM (SELECT DISTINCT * FROM ${from}) t WHERE ${fails})`,
  (from: string, fails: string) => `SELECT 1 FROM ${from} t ORDER BY ${fails} LIMIT 1`,
];

let folder, gateway, owner, viewer;
beforeAll(async () => {
  // Only a checkpointed file holds text as dictionaries.
  folder = mkdtempSync(join(tmpdir(), 'didgets-barriers-'));
  gateway = await startGateway({ path: join(folder, 'a.pod') });
  [owner, viewer] = [new pg.Client(gateway.url), new pg.Client(gateway.url)];
  await owner.connect();
  await owner.query(SETUP);
  await owner.query('CHECKPOINT');
  await viewer.connect();
  await viewer.query('SET SESSION AUTHORIZATION viewer');
});
afterAll(async () => {
  await Promise.all([owner.end(), viewer.end()]);
  await gateway.stop();
  rmSync(folder, { recursive: true });
});

const outcome = (client, sql) =>
  client.query(sql).then(
    ({ rows }) => JSON.stringify(rows),
    (error) => `${error.message} ${error.detail} ${error.where}`,
  );

test('no failing expression shows a hidden value', async () => {
  const own = await textRows(
    owner,
    `SELECT 'didgets.' || table_name FROM information_schema.views WHERE table_schema = 'didgets'`,
  );
  const random = new Random(14);
  let guarded = 0;
  for (const from of [...VIEWS, ...FUNCTIONS, ...own.map(([name]) => name)]) {
    const { fields } = await owner.query(`SELECT * FROM ${from} LIMIT 0`);
    for (const { name } of fields.filter(({ dataTypeID }) => dataTypeID === 25)) {
      const holdsMarker = `SELECT FROM ${from} t WHERE t."${name}" ~ '${MARKER}' LIMIT 1`;
      const isHidden = name === 'body' || (await owner.query(holdsMarker)).rowCount > 0;
      if (!isHidden) continue;
      guarded++;
      for (const shape of SHAPES) {
        const sql = shape(from, random.pick(FAILING)(`t."${name}"`));
        expect(await outcome(viewer, sql), sql).not.toContain(MARKER);
      }
    }
  }
  expect(guarded).toBeGreaterThan(15);
});

test('a function does not fail on a value that only the rows filtered out hold', async () => {
  const day = `to_timestamp(body, 'SSSS')`;
  for (const sql of [
    `SELECT count(${day}) FROM notes WHERE dept = 'sales'`,
    `SELECT count(*) FROM notes WHERE dept = 'sales' AND ${day} < '2000-01-01'`,
  ])
    expect(await outcome(owner, sql), sql).toBe('[{"count":"20000"}]');
});

test('the same expressions do show the value to a role that sees it', async () => {
  for (const fails of FAILING.filter((each) => !each('').includes('to_date'))) {
    const sql = `SELECT count(*) FROM notes t WHERE dept = 'board' AND ${fails('t.body')}`;
    expect(await outcome(owner, sql), sql).toContain(MARKER);
  }
});

test.each(VIEWS)('%s gives the rows that it shows', async (view) => {
  expect(await textRows(viewer, `SELECT count(*) FROM ${view} WHERE body::numeric = 1`)).toEqual([['2858']]);
  expect(await textRows(viewer, `SELECT body FROM ${view} WHERE id IN (3, 4)`)).toEqual([['4']]);
});

test('a write through a barrier meets only the rows that it shows', async () => {
  await viewer.query('BEGIN');
  expect((await viewer.query('UPDATE by_filter SET body = body::int + 1 WHERE body::numeric = 1')).rowCount).toBe(2858);
  expect((await viewer.query('DELETE FROM over_barrier WHERE body::numeric = 0')).rowCount).toBe(2857);
  await viewer.query('ROLLBACK');
});

test('a comparison with a constant still reaches the scan', async () => {
  const plan = await textRows(viewer, `EXPLAIN SELECT * FROM by_filter WHERE id = 4 AND body::int = 4`);
  const below = plan.flat().join('\n').split('Limit')[1];
  expect(below).toMatch(/id = 4/);
  expect(below).not.toMatch(/body/);
});
