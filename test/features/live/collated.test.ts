import { expect, onTestFinished, test, vi } from 'vitest';
import { PASSWORD, startPostgres } from '../../support/postgres.js';
import { Listener, useServer } from './listener.js';

const at = useServer();

const TYPES = [
  'CREATE EXTENSION citext',
  `CREATE COLLATION any_case (provider = icu, locale = 'und-u-ks-level2', deterministic = false)`,
];
const COLUMNS = 'id int, plain text, icu text COLLATE "en-US-x-icu", loose text COLLATE any_case, ci citext';
const WORDS = ['apple', 'Zebra', 'APPLE', 'éclair', 'Banana', 'zebra', 'banana'];
const insert = (table, words, first) =>
  `INSERT INTO ${table} VALUES ${words.map((word, n) => `(${first + n}${`, '${word}'`.repeat(4)})`).join()}`;

/** Which spelling stands for a group is not defined, so none of these shows it. */
const queriesOf = (table) =>
  ['icu', 'loose', 'ci', 'plain COLLATE "en-US-x-icu"', 'plain COLLATE any_case', 'plain::citext'].flatMap((key) => [
    `SELECT id FROM ${table} WHERE ${key} = 'Apple' OR ${key} > 'c'`,
    `SELECT id FROM ${table} ORDER BY ${key}, id LIMIT 3`,
    `SELECT min(id), count(*) FROM ${table} GROUP BY ${key}`,
    `SELECT lower(min(${key})::text) AS low, lower(max(${key})::text) AS high FROM ${table}`,
    `SELECT count(DISTINCT ${key}) FROM ${table}`,
    `SELECT count(*) FROM (SELECT DISTINCT ${key} FROM ${table}) d`,
  ]);
const sorted = (rows) => rows.map((row) => JSON.stringify(row)).sort();

test('a foreign table compares, sorts and groups by the collation that it has here', async () => {
  const postgres = await startPostgres();
  const source = await Listener.connect(postgres.url);
  onTestFinished(async () => void (await source.client.end(), await postgres.stop()));
  await source.run(...TYPES, `CREATE TABLE same (${COLUMNS})`, insert('same', WORDS, 1));
  await source.run('CREATE TABLE bare (id int, plain text, icu text, loose text, ci text)', insert('bare', WORDS, 1));
  await at.writer.run(
    ...TYPES,
    `CREATE SERVER s FOREIGN DATA WRAPPER postgres OPTIONS (host '127.0.0.1', port '${postgres.port}', dbname 'postgres')`,
    `CREATE USER MAPPING FOR CURRENT_USER SERVER s OPTIONS (user 'postgres', password '${PASSWORD}')`,
    `CREATE FOREIGN TABLE bare (${COLUMNS}) SERVER s`,
    `CREATE FOREIGN TABLE same (${COLUMNS}) SERVER s`,
    `CREATE FOREIGN TABLE undeclared (id int, icu text, loose text, ci text) SERVER s OPTIONS (table_name 'same')`,
  );
  const agree = async (ours, theirs) =>
    expect.soft(sorted(await at.writer.run(ours)), ours).toEqual(sorted(await source.run(theirs)));
  for (const table of ['bare', 'same'])
    for (const [n, sql] of queriesOf(table).entries()) await agree(sql, queriesOf('same')[n]);
  // The source's own collations do not apply to columns that are declared without them.
  for (const [n, sql] of queriesOf('undeclared').slice(0, 18).entries()) await agree(sql, queriesOf('bare')[n]);
});

/** After each change, an incremental view and a live query of each query must equal that query run afresh. */
async function expectMaintained(queries, changes, ear = at.ear) {
  const held = [];
  for (const [n, sql] of queries.entries()) {
    await ear.run(`CREATE MATERIALIZED VIEW m${n} WITH (incremental = true) AS ${sql}`);
    await ear.run(`LISTEN q${n}`, `SELECT didgets.watch_query('q${n}', $$${sql}$$)`);
    held.push(await rowsAsJson(ear, sql));
  }
  for (const change of changes) {
    await at.writer.run(change);
    for (const [n, sql] of queries.entries()) {
      const expected = await rowsAsJson(ear, sql);
      expect.soft(await rowsAsJson(ear, `TABLE m${n}`), `${sql} after ${change}`).toEqual(expected);
      await vi.waitFor(
        async () => {
          for (const { channel, payload } of await ear.take()) applyDelta(held[channel.slice(1)], JSON.parse(payload));
          expect(held[n].sort(), `live ${sql} after ${change}`).toEqual(expected);
        },
        { timeout: 5_000 },
      );
    }
  }
}

const rowsAsJson = async ({ client }, sql) =>
  sorted((await client.query(`SELECT to_json(q) AS row FROM (${sql}) q`)).rows.map(({ row }) => JSON.parse(row)));

function applyDelta(rows, { added, removed }) {
  for (const row of sorted(removed)) {
    expect(rows).toContain(row);
    rows.splice(rows.indexOf(row), 1);
  }
  rows.push(...sorted(added));
}

test('views and live queries follow collations and citext', async () => {
  await at.writer.run(...TYPES, `CREATE TABLE t (${COLUMNS})`, insert('t', WORDS.slice(0, 2), 1));
  await expectMaintained(queriesOf('t'), [
    insert('t', WORDS.slice(2), 3),
    'DELETE FROM t WHERE id < 3',
    `UPDATE t SET plain = 'ZEBRA', icu = 'ZEBRA', loose = 'ZEBRA', ci = 'ZEBRA' WHERE id = 3`,
  ]);
});

test('views and live queries follow the partitions of a table', async () => {
  await at.writer.run(
    'CREATE TABLE t (id int, n int) PARTITION BY RANGE (id)',
    'CREATE TABLE low PARTITION OF t FOR VALUES FROM (0) TO (10)',
    'CREATE TABLE high PARTITION OF t FOR VALUES FROM (10) TO (20)',
    'CREATE TABLE more AS SELECT 25 AS id, 1 AS n',
  );
  await expectMaintained(
    ['SELECT n, count(*), max(id) FROM t GROUP BY n', 'SELECT * FROM t WHERE id > 1', 'SELECT sum(n) FROM low'],
    [
      'INSERT INTO t VALUES (1, 1), (2, 2), (11, 1)',
      'INSERT INTO low VALUES (3, 2)',
      'UPDATE t SET id = 12 WHERE id = 2',
      'ALTER TABLE t ATTACH PARTITION more FOR VALUES FROM (20) TO (30)',
      'UPDATE more SET n = 7',
      'ALTER TABLE t DETACH PARTITION high',
      'TRUNCATE t',
    ],
  );
});

test('views and live queries show only the rows that policies let their owner see', async () => {
  await at.writer.run(
    'CREATE TABLE t (id int, who text)',
    'CREATE TABLE shared (id int)',
    'CREATE ROLE ann',
    'GRANT SELECT, TRIGGER ON t, shared TO ann',
    'GRANT CREATE ON SCHEMA public TO ann',
    'ALTER TABLE t ENABLE ROW LEVEL SECURITY',
    'CREATE POLICY own ON t USING (who = current_user OR id IN (SELECT id FROM shared))',
  );
  await at.ear.run('SET ROLE ann');
  await expectMaintained(
    ['SELECT * FROM t', 'SELECT who, count(*) FROM t GROUP BY 1'],
    [
      `INSERT INTO t VALUES (1, 'ann'), (2, 'bob'), (3, 'postgres')`,
      'INSERT INTO shared VALUES (2)',
      `UPDATE t SET who = 'bob' WHERE id = 1`,
      'ALTER POLICY own ON t USING (id > 1)',
      `INSERT INTO t VALUES (0, 'ann'), (4, 'bob')`,
      'ALTER POLICY own ON t USING (id > 2)',
      'ALTER TABLE t DISABLE ROW LEVEL SECURITY',
    ],
  );
});
