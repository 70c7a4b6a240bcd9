import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { from as copyFrom } from 'pg-copy-streams';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { useServer } from './listener.js';

const at = useServer();
const table = 'public.pets';
const watch = (args = `'pets'`, ear = at.ear) => ear.run(`SELECT didgets.watch('ch', ${args})`);
const after = async (...statements) => (await at.writer.run(...statements), at.ear.events());
const update = (id, changes) => ({ table, op: 'update', key: { id }, changes });
const many = (count, from = 100) =>
  `INSERT INTO pets SELECT n, 'fish', 'gold' FROM generate_series(${from}, ${from + count - 1}) n`;

beforeEach(() =>
  at.writer.run(
    'CREATE TABLE pets (id int PRIMARY KEY, species text, color text)',
    `INSERT INTO pets VALUES (1, 'dog', 'brown'), (2, 'cat', 'black')`,
  ),
);

describe('what is heard', () => {
  test('a cell', async () => {
    await watch(`'public.pets', row_key => '1', column_name => 'color'`);
    await at.writer.run(`UPDATE pets SET color = 'walnut', species = 'wolf'`, `UPDATE pets SET species = 'fox'`);
    expect((await at.ear.take()).map(({ payload }) => payload)).toEqual([
      '{"table": "public.pets", "op": "update", "key": {"id": 1}, "changes": {"color": ["brown", "walnut"]}}',
    ]);
  });

  test('inserts and deletes, as changes from and to NULL', async () => {
    await watch();
    expect(await after(`INSERT INTO pets VALUES (3, 'rat')`, 'DELETE FROM pets WHERE id = 2')).toEqual([
      { table, op: 'insert', key: { id: 3 }, changes: { id: [null, 3], species: [null, 'rat'] } },
      {
        table,
        op: 'delete',
        key: { id: 2 },
        changes: { id: [2, null], species: ['cat', null], color: ['black', null] },
      },
    ]);
  });

  test("a partitioned table's partitions at any depth, with the privileges on the table", async () => {
    await at.writer.run(
      'CREATE TABLE visits (id int PRIMARY KEY, place text, secret text) PARTITION BY RANGE (id)',
      'CREATE TABLE early PARTITION OF visits FOR VALUES FROM (0) TO (10) PARTITION BY RANGE (id)',
      'CREATE ROLE visitor; GRANT SELECT (id, place) ON visits TO visitor',
    );
    await at.ear.run('SET ROLE visitor');
    await watch(`'visits'`);
    await at.writer.run(
      'CREATE TABLE first (secret text, place text, id int NOT NULL)',
      'ALTER TABLE early ATTACH PARTITION first DEFAULT',
    );
    await at.ear.events();
    expect(await after(`INSERT INTO visits VALUES (1, 'Rome', 'x')`, `UPDATE first SET secret = 'y'`)).toEqual([
      { table: 'public.first', op: 'insert', key: { id: 1 }, changes: { id: [null, 1], place: [null, 'Rome'] } },
    ]);
    await expect(watch(`'visits', existence => true`)).rejects.toMatchObject({ code: '0A000' });
  });

  test('the net change once, at commit', async () => {
    await watch();
    const set = (color) => `UPDATE pets SET color = '${color}' WHERE id = 1`;
    expect(
      await after('BEGIN', set('a'), set('b'), 'SAVEPOINT s', set('c'), 'DELETE FROM pets', 'ROLLBACK TO s'),
    ).toEqual([]);
    expect(await after('INSERT INTO pets VALUES (9)', 'DELETE FROM pets WHERE id = 9', 'COMMIT')).toEqual([
      update(1, { color: ['brown', 'b'] }),
    ]);
  });

  test('nothing for a rollback, a failure or a write that changes nothing', async () => {
    await watch();
    await expect(at.writer.run('INSERT INTO pets VALUES (5), (1)')).rejects.toMatchObject({ code: '23505' });
    await at.writer.run('BEGIN', 'DELETE FROM pets', 'ROLLBACK', 'UPDATE pets SET color = color');
    expect(
      await after(
        'BEGIN',
        'TRUNCATE pets',
        `INSERT INTO pets VALUES (2, 'cat', 'black'), (1, 'dog', 'brown')`,
        'COMMIT',
      ),
    ).toEqual([]);
  });

  test('the actions of foreign keys, upserts and TRUNCATE', async () => {
    await at.writer.run(
      'CREATE TABLE toys (id int PRIMARY KEY, pet int REFERENCES pets ON DELETE SET NULL)',
      'INSERT INTO toys VALUES (7, 1)',
    );
    await watch(`'toys'`);
    const events = await after(
      'DELETE FROM pets WHERE id = 1',
      'INSERT INTO toys VALUES (7, 2) ON CONFLICT (id) DO UPDATE SET pet = 2',
      'TRUNCATE pets CASCADE',
    );
    expect(events.map(({ op, changes }) => [op, changes.pet])).toEqual([
      ['update', [1, null]],
      ['update', [null, 2]],
      ['delete', [2, null]],
    ]);
  });

  test('any table, made later too, and its drop', async () => {
    await watch(`NULL, NULL, 'color'`);
    const events = await after(
      'CREATE TABLE cars (id int8 PRIMARY KEY, color text[])',
      `INSERT INTO cars VALUES (1, '{red,blue}')`,
      'CREATE TABLE other AS SELECT 1 AS n',
      'DROP TABLE cars, other',
    );
    expect(events).toEqual([
      { table: 'public.cars', op: 'insert', key: { id: 1 }, changes: { color: [null, ['red', 'blue']] } },
      { table: 'public.cars', op: 'drop' },
    ]);
  });

  test.each(['{"b": "x y", "a": 1}', '[1, "x y"]', '(1,"x y")'])('a row whose key is %s', async (key) => {
    await at.writer.run('CREATE TABLE pairs (a int, b text, n numeric, PRIMARY KEY (a, b))');
    await watch(`'pairs', '${key}', 'n'`);
    await at.writer.run(`INSERT INTO pairs VALUES (1, 'x y', 12345678901234567890.10), (1, 'z', 1)`);
    expect((await at.ear.take()).map(({ payload }) => payload)).toEqual([
      expect.stringContaining('"key": {"a": 1, "b": "x y"}, "changes": {"n": [null, 12345678901234567890.10]}'),
    ]);
  });

  test.each([3, 3000])('a table of %i rows with no primary key, whose equal rows are interchangeable', async (size) => {
    const fill = `INSERT INTO log SELECT n / 2, 'a' FROM generate_series(1, ${size}) n`;
    await at.writer.run('CREATE TABLE log (n int, note text)', fill);
    await watch(`'log'`);
    expect(
      await after(
        'BEGIN',
        'TRUNCATE log',
        fill,
        `INSERT INTO log VALUES (1, 'a')`,
        'COMMIT',
        `UPDATE log SET note = 'b' WHERE n = 0`,
      ),
    ).toMatchObject([
      { op: 'insert', key: { n: 1, note: 'a' } },
      { op: 'update', key: { n: 0, note: 'a' }, changes: { note: ['a', 'b'] } },
    ]);
  });

  test('values as they are stored, so a write that is rounded to the same value is none', async () => {
    await at.writer.run(
      'CREATE TABLE t (id int PRIMARY KEY, n numeric(4, 1), c char(3), f float4, t timestamp(0), j jsonb, a int8[])',
    );
    await watch(`'t'`);
    const cells = `1.26, 'a', 0.1, '2024-01-01 00:00:00.6', '{"b":1,  "a":2}', ARRAY[1]`;
    const [inserted, ...others] = await after(
      `INSERT INTO t VALUES (1, ${cells})`,
      `UPDATE t SET (n, c, f, t, j, a) = (${cells})`,
    );
    const [[stored]] = await at.writer.run('SELECT to_json(t.*) FROM t');
    expect(Object.fromEntries(Object.entries(inserted.changes).map(([name, [, value]]) => [name, value]))).toEqual(
      JSON.parse(stored),
    );
    expect(others).toEqual([]);
  });

  test('a renamed column of a renamed table', async () => {
    await watch(`'pets', '1', 'color'`);
    expect(
      await after(
        'ALTER TABLE pets RENAME color TO coat',
        'ALTER TABLE pets RENAME TO "My pets"',
        `UPDATE "My pets" SET coat = 'red'`,
      ),
    ).toEqual([{ ...update(1, { coat: ['brown', 'red'] }), table: 'public."My pets"' }]);
  });
});

describe('bulk changes', () => {
  test.each([101, 5000])('%i rows give one summary', async (count) => {
    await watch();
    expect(
      await after(
        'BEGIN',
        many(count),
        `UPDATE pets SET color = 'red' WHERE id = 1`,
        'DELETE FROM pets WHERE id = 2',
        'COMMIT',
      ),
    ).toEqual([{ table, op: 'bulk', rows: count + 2, inserted: count, updated: 1, deleted: 1 }]);
  });

  test('COPY is heard like any other write', async () => {
    await watch(`'pets', '5000'`);
    const lines = Array.from({ length: 5000 }, (_, n) => `${n + 3}\teel\tgrey\n`);
    await pipeline(Readable.from([lines.join('')]), at.writer.client.query(copyFrom('COPY pets FROM STDIN')));
    expect(await at.ear.events()).toMatchObject([{ op: 'insert', key: { id: 5000 } }]);
  });

  test('only the watched cells count', async () => {
    await at.writer.run(many(5000));
    await watch(`'pets', '200'`);
    await watch(`'pets', column_name => 'species'`);
    expect(
      await after(
        'UPDATE pets SET color = color',
        `UPDATE pets SET color = 'red', species = replace(species, 'cat', 'lynx')`,
      ),
    ).toEqual([update(200, { color: ['gold', 'red'] }), update(2, { species: ['cat', 'lynx'] })]);
  });

  test('a change from before the watch began is a summary with no counts', async () => {
    await at.writer.run('BEGIN', 'DELETE FROM pets');
    await watch();
    expect(await after('COMMIT')).toEqual([{ table, op: 'bulk' }]);
  });
});

describe('existence', () => {
  test('of a row and of a cell', async () => {
    await watch(`'pets', '3', existence => true`);
    await watch(`'pets', '3', 'color', true`);
    const row = (exists) => ({ table, op: 'exists', key: { id: 3 }, exists });
    const set = (color) => `UPDATE pets SET color = ${color} WHERE id = 3`;
    expect(await after('INSERT INTO pets VALUES (3), (4)', set(`'a'`), set(`'b'`), 'DELETE FROM pets')).toEqual([
      row(true),
      { ...row(true), column: 'color' },
      row(false),
      { ...row(false), column: 'color' },
    ]);
  });

  test('of the values in a column', async () => {
    await watch(`'pets', column_name => 'species', existence => true`);
    const values = (added, removed, exists = true) => ({
      table,
      op: 'values',
      column: 'species',
      added,
      removed,
      exists,
    });
    expect(
      await after(
        `INSERT INTO pets VALUES (3, 'dog')`,
        'DELETE FROM pets WHERE id = 1',
        many(5000),
        `UPDATE pets SET species = 'rat' WHERE id = 2`,
        'DELETE FROM pets',
      ),
    ).toEqual([values(['fish'], []), values(['rat'], ['cat']), values([], ['dog', 'fish', 'rat'], false)]);
  });

  test('of the values in a 3D column', async () => {
    await at.writer.run('CREATE TABLE t (tags text[])', `INSERT INTO t VALUES ('{a,b}'), ('{b}')`);
    await watch(`'t', NULL, 'tags', true`);
    expect(await after(`UPDATE t SET tags = '{c}' WHERE tags = 'a'`)).toMatchObject([{ added: ['c'], removed: ['a'] }]);
  });
});

describe('beginning and end', () => {
  const change = `UPDATE pets SET color = color || '!' WHERE id = 1`;

  test('unwatch ends one watcher, those of a channel, or all', async () => {
    const [[first]] = await watch();
    await watch();
    expect((await at.ear.client.query('SELECT didgets.unwatch($1)', [first])).rows).toEqual([{ unwatch: 't' }]);
    expect(await after(change)).toHaveLength(1);
    expect(await at.ear.run(`SELECT didgets.unwatch(${first}), didgets.unwatch('ch')`)).toEqual([['f', 't']]);
    await watch();
    await at.ear.run('SELECT didgets.unwatch()');
    expect(await after(change)).toEqual([]);
  });

  test('a rollback undoes watch and unwatch, and a commit is heard by the watcher that it makes', async () => {
    await at.ear.run('BEGIN', `SELECT didgets.watch('ch', 'pets')`, 'ROLLBACK');
    expect(await after(change)).toEqual([]);
    await at.ear.run(`UNLISTEN *`, `LISTEN ch; SELECT didgets.watch('ch', 'pets'); ${change}`);
    await at.ear.run('BEGIN', 'SELECT didgets.unwatch()', 'ROLLBACK');
    expect(await after(change)).toHaveLength(2);
  });

  test('the end of the connection leaves the table unobserved', async () => {
    const { pod } = at.server;
    const [[oid]] = await at.writer.run(`SELECT 'pets'::regclass::oid`);
    const observed = () => pod.feed.observes(pod.catalog.relation(Number(oid)));
    await at.ear.run(`SELECT didgets.watch('ch', 'pets'), didgets.watch_query('ch', 'SELECT count(*) FROM pets')`);
    expect(observed()).toBe(true);
    await at.ear.client.end();
    await vi.waitUntil(() => !observed());
  });

  test('a listener that falls far behind is ended, and the writer goes on', async () => {
    await watch();
    await at.ear.run('BEGIN');
    for (const letter of 'abcdefghij') await at.writer.run(`UPDATE pets SET color = repeat('${letter}', 500000)`);
    await expect(at.ear.run('COMMIT')).rejects.toThrow();
  });

  test.each([
    [`'', 'pets'`, '22023'],
    [`'ch', 'nothing'`, '42P01'],
    [`'ch', 'pg_class'`, '42809'],
    [`'ch', 'pets', 'one'`, '22P02'],
    [`'ch', 'pets', NULL, 'size'`, '42703'],
  ])('watch(%s) gets %s', (args, code) =>
    expect(at.ear.run(`SELECT didgets.watch(${args})`)).rejects.toMatchObject({ code }),
  );
});

test('a watcher sees only what its role may read, and no other listener hears it', async () => {
  await at.writer.run('CREATE ROLE vet');
  const vet = await at.listener('SET ROLE vet', 'LISTEN ch');
  await expect(watch(`'pets'`, vet)).rejects.toMatchObject({ code: '42501' });
  await watch('NULL', vet);
  const change = `UPDATE pets SET color = color || '!', species = species || '?' WHERE id = 1`;
  await at.writer.run(change, 'GRANT SELECT (id, color) ON pets TO vet', change, `UPDATE pets SET species = 'x'`);
  await expect(watch(`'pets', NULL, 'species'`, vet)).rejects.toMatchObject({ code: '42501' });
  await at.writer.run('REVOKE SELECT (id, color) ON pets FROM vet', change);
  expect(await vet.events()).toEqual([update(1, { color: ['brown!', 'brown!!'] })]);
  expect(await at.ear.events()).toEqual([]);
});
