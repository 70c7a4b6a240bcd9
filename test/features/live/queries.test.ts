import { beforeEach, expect, test, vi } from 'vitest';
import { LiveResult } from '../../../src/features/live/queries/live-result.js';
import { useServer } from './listener.js';

const at = useServer();
const watch = (sql, ear = at.ear) => ear.run(`SELECT didgets.watch_query('ch', $$${sql}$$)`);
const after = async (...statements) => (await at.writer.run(...statements), at.ear.next());

beforeEach(() =>
  at.writer.run(
    'CREATE TABLE pets (id int PRIMARY KEY, species text, age int)',
    `INSERT INTO pets VALUES (1, 'dog', 5), (2, 'cat', 3), (3, 'dog', 9)`,
  ),
);

test('groups follow from the changed rows, and a change that leaves the result sends nothing', async () => {
  await watch('SELECT species, count(*) FROM pets GROUP BY 1');
  const reloads = vi.spyOn(LiveResult.prototype, 'reload');
  expect(await after('UPDATE pets SET age = 1', 'CREATE TABLE other ()', `INSERT INTO pets VALUES (4, 'cat')`)).toEqual(
    {
      added: [{ species: 'cat', count: 2 }],
      removed: [{ species: 'cat', count: 1 }],
    },
  );
  expect(reloads).not.toHaveBeenCalled();
  reloads.mockRestore();
});

test('a page tells of new members and of a new order, and not of rows outside it', async () => {
  await watch('SELECT id FROM pets ORDER BY age LIMIT 2 OFFSET 1');
  expect(await after('UPDATE pets SET age = 2 WHERE id = 2', 'UPDATE pets SET age = 4 WHERE id = 3')).toEqual({
    added: [],
    removed: [],
    rows: [{ id: 3 }, { id: 1 }],
  });
  expect(await after('UPDATE pets SET age = 8 WHERE id = 2')).toEqual({
    added: [{ id: 2 }],
    removed: [{ id: 3 }],
    rows: [{ id: 1 }, { id: 2 }],
  });
});

test('a large change comes in parts', async () => {
  await watch('SELECT id FROM pets');
  const parts = [await after('INSERT INTO pets SELECT generate_series(11, 1510)'), await at.ear.next()];
  expect(parts.map(({ added, more }) => [added.length, more])).toEqual([
    [1000, true],
    [500, undefined],
  ]);
});

test('it has the settings of its caller', async () => {
  await at.writer.run('CREATE SCHEMA s', 'CREATE TABLE s.visits (at timestamptz)');
  await at.ear.run('SET search_path = s', `SET TimeZone = 'Asia/Tokyo'`);
  await watch('SELECT at::date AS day, max(at) FROM visits GROUP BY 1');
  expect((await after(`INSERT INTO s.visits VALUES ('2024-01-01 20:00Z')`)).added).toEqual([
    { day: '2024-01-02', max: '2024-01-02T05:00:00+09:00' },
  ]);
});

test('it follows new definitions, keyed values and the catalog', async () => {
  await at.writer.run('CREATE VIEW old AS SELECT id FROM pets WHERE age > 6', 'CREATE TABLE cars (id int)');
  await watch(
    `SELECT id FROM old UNION ALL SELECT didgets.get_value('extra')::int UNION ALL SELECT 0 FROM pg_tables WHERE tablename = 'new'`,
  );
  expect(await after('CREATE OR REPLACE VIEW old AS SELECT id FROM cars')).toEqual({ added: [], removed: [{ id: 3 }] });
  expect((await after('INSERT INTO cars VALUES (7)')).added).toEqual([{ id: 7 }]);
  expect((await after(`SELECT didgets.set_value('extra', 8)`)).added).toEqual([{ id: 8 }]);
  expect((await after('CREATE TABLE new ()')).added).toEqual([{ id: 0 }]);
});

test('one made in a transaction that has written starts from what that transaction saw', async () => {
  await at.ear.run('BEGIN', 'CREATE TABLE t AS SELECT 1 AS n');
  await watch('SELECT sum(n) FROM t');
  await at.ear.run('INSERT INTO t VALUES (2)', 'COMMIT');
  expect(await at.ear.next()).toEqual({ added: [{ sum: 3 }], removed: [{ sum: 1 }] });
});

test('its failure is told, fails no writer, and passes', async () => {
  await watch('SELECT sum(90 / age) FROM pets');
  expect(await after('UPDATE pets SET age = 0 WHERE id = 1')).toEqual({
    error: { code: '22012', message: 'division by zero' },
  });
  expect(await after('DELETE FROM pets WHERE id = 1')).toEqual({ added: [{ sum: 40 }], removed: [{ sum: 58 }] });
  expect(await after('DROP TABLE pets')).toMatchObject({ error: { code: '42P01' } });
});

test('it sends no rows once its role may not read them', async () => {
  await at.writer.run('CREATE ROLE reader');
  await at.ear.run('SET ROLE reader');
  await expect(watch('SELECT id FROM pets')).rejects.toMatchObject({ code: '42501' });
  await at.writer.run('GRANT SELECT ON pets TO reader');
  await watch('SELECT id FROM pets');
  expect(await after('REVOKE SELECT ON pets FROM reader; INSERT INTO pets VALUES (4)')).toMatchObject({
    error: { code: '42501' },
  });
  expect(
    await after('INSERT INTO pets VALUES (5)', 'DELETE FROM pets WHERE id > 3', 'GRANT SELECT ON pets TO reader'),
  ).toEqual({ added: [], removed: [] });
});

test('watchers, queries and views follow the refresh of a pulled table', async () => {
  const { port, pathname, password } = new URL(at.url);
  await at.writer.run(
    `CREATE SERVER self FOREIGN DATA WRAPPER postgres OPTIONS (host '127.0.0.1', port '${port}', dbname '${pathname.slice(1)}')`,
    `CREATE USER MAPPING FOR CURRENT_USER SERVER self OPTIONS (user 'postgres', password '${password}')`,
    `CREATE FOREIGN TABLE remote (id int, age int) SERVER self OPTIONS (query 'SELECT id, age FROM pets')`,
    'CREATE TABLE pulled AS SELECT * FROM remote',
    'CREATE MATERIALIZED VIEW total WITH (incremental = true) AS SELECT sum(age) FROM pulled',
  );
  await watch('SELECT * FROM pulled');
  const direct = await at.listener('LISTEN ch', `SELECT didgets.watch_query('ch', 'SELECT * FROM remote')`);
  const watcher = await at.listener('LISTEN ch', `SELECT didgets.watch('ch', 'total')`);
  const change = { added: [{ id: 1, age: 6 }], removed: [{ id: 1, age: 5 }] };
  expect(await after('UPDATE pets SET age = 6 WHERE id = 1', `CALL didgets.refresh('pulled')`)).toEqual(change);
  expect(await direct.next()).toEqual(change);
  expect(await watcher.events()).toMatchObject([{ changes: { sum: [17, 18] } }]);
});

test.each([
  ['DELETE FROM pets', '22023'],
  ['SELECT 1; SELECT 2', '22023'],
  ['WITH gone AS (DELETE FROM pets RETURNING id) TABLE gone', '22023'],
  ['SELECT * FROM pets FOR UPDATE', '22023'],
  ['SELEC', '42601'],
  ['SELECT $1::int', '42P02'],
  ['SELECT generate_series(0, 100000)', '54000'],
])('%s cannot be watched', (sql, code) => expect(watch(sql)).rejects.toMatchObject({ code }));

test('a keyed value is watched as a row', async () => {
  await at.ear.run(`SELECT didgets.watch_value('ch', 'size')`);
  await at.writer.run(
    `SELECT didgets.set_value('other', 1)`,
    `SELECT didgets.set_value('size', 1), didgets.set_value('size', 2)`,
  );
  await at.writer.run(`SELECT didgets.set_value('size', 2)`, `SELECT didgets.delete_value('size')`);
  expect(await at.ear.events()).toEqual([
    { table: 'didgets.values', op: 'insert', key: { name: 'size' }, changes: { value: [null, 2] } },
    { table: 'didgets.values', op: 'delete', key: { name: 'size' }, changes: { value: [2, null] } },
  ]);
});

test('a watcher hears a change together with what its trigger made of it', async () => {
  await at.writer.run(
    `CALL didgets.create_trigger('cap', 'UPDATE pets SET age = 20 WHERE id IN (SELECT id FROM didgets.new_rows() WHERE age > 20); NOTIFY ch, ''"fired"''')`,
    `CALL didgets.bind_trigger('cap', 'pets')`,
  );
  await at.ear.run(`SELECT didgets.watch('ch', 'pets')`);
  await at.writer.run('UPDATE pets SET age = 99 WHERE id = 1');
  expect(await at.ear.events()).toMatchObject([{ changes: { age: [5, 20] } }, 'fired']);
});
