import { expect, test } from 'vitest';
import { newDatabase, onServer, session, tablesOnServer, world } from './world.js';

export function definitionTests() {
  test('a table goes and comes back with its rows, grants, rules and sequence', async () => {
    const db = await newDatabase(`CREATE EXTENSION citext;
CREATE TYPE pair AS (a int, b text);
CREATE TABLE "Odd ""things""" (id serial PRIMARY KEY, "a ""b""" text, didget_row citext, p pair, price money, span int4range, bits bit(3), c char(3),
  doc jsonb, raw bytea, f float8, n numeric, grid int[][], at timestamptz, took interval);
INSERT INTO "Odd ""things""" VALUES (DEFAULT, E'tab\\t \\\\ ''é''\\n\\\\.', 'MiXed', (1, 'x, "y"'), 1.5, '[1,5)', '101', 'a', '{"k": [1.50]}', '\\x00ff', '-0', 'NaN',
  '{{1,2},{3,4}}', 'infinity', '-1 mon 3 days');
INSERT INTO "Odd ""things""" (f, n) SELECT 0.1 * i, i / 7.0 FROM generate_series(1, 300) i;
GRANT SELECT ON "Odd ""things""" TO PUBLIC`);
    const table = '"Odd ""things"""';
    const state = async () => [
      await db.rows(`SELECT * FROM ${table} ORDER BY id`),
      await db.rows(`SELECT id FROM ${table} WHERE didget_row = 'mixed' AND (p).a = 1`),
      await db.rows(`SELECT oid, relkind, relacl FROM pg_class WHERE oid = '${table}'::regclass`),
    ];
    const before = await state();
    for (const options of ["server = 'big'", "distributed_by = 'id'"]) {
      await db.run(`ALTER TABLE ${table} SET (${options})`);
      expect(await state()).toEqual(before);
      expect(await tablesOnServer('odd_things_')).toHaveLength(1);
    }
    expect(await db.rows('SELECT kind, distributed_by FROM didgets.cluster_tables')).toEqual([
      [world.cluster.isCitus ? 'distributed' : 'plain', 'id'],
    ]);
    expect(db.notices.some((notice) => notice.includes('is not a Citus cluster'))).toBe(!world.cluster.isCitus);

    // Every value is set again, one row at a time and many at a time.
    const columns = 'didget_row, p, price, span, bits, c, doc, raw, f, n, grid, at, took, "a ""b"""';
    for (const rows of ['id = 1', 'true'])
      await db.run(`UPDATE ${table} SET (${columns}) = ROW(${columns}) WHERE ${rows} AND random() < 2`);
    await db.run(`ALTER TABLE ${table} RESET (server)`);
    expect(await state()).toEqual(before);
    expect(await db.value(`SELECT reloptions FROM pg_class WHERE oid = '${table}'::regclass`)).toBeNull();
    expect(await db.value(`INSERT INTO ${table} DEFAULT VALUES RETURNING id`)).toBe('302');
    expect((await db.failure(`INSERT INTO ${table} (id) VALUES (1)`)).code).toBe('23505');
    expect(await tablesOnServer('odd_things_')).toEqual([]);
    expect(await db.rows('SELECT * FROM didgets.check_pod()')).toEqual([]);
  });

  test('a table that is large enough for value indexes and member columns goes and comes back', async () => {
    const db =
      await newDatabase(`CREATE TABLE large AS SELECT i AS id, ARRAY['t' || i % 1000] AS tags, jsonb_build_object('k', i % 7) AS doc
      FROM generate_series(1, 40000) i`);
    const counts =
      "SELECT count(*) FILTER (WHERE doc ->> 'k' = '3'), (SELECT count(*) FROM large WHERE tags = 't5') FROM large";
    await db.run("ALTER TABLE large SET (server = 'big', distributed_by = 'id')");
    await db.run('DELETE FROM large WHERE id > 35000');
    await db.run('ALTER TABLE large ADD more jsonb');
    expect(await db.rows(counts)).toEqual([['5000', '35']]);
    await db.run('ALTER TABLE large RESET (server)');
    expect(await db.rows(counts)).toEqual([['5000', '35']]);
    expect(await db.rows('SELECT * FROM didgets.check_pod()')).toEqual([]);
  });

  test('a table is whole to its readers while it moves', async () => {
    const db = await newDatabase('CREATE TABLE moving AS SELECT i AS id FROM generate_series(1, 5000) i');
    const [readers, writer] = [[await session(db.url), await session(db.url)], await session(db.url)];
    let [isMoving, added] = [true, 0];
    const counts = new Set<string | null>();
    const read = async (reader: typeof db) => {
      while (isMoving) counts.add(await reader.value('SELECT count(*) FROM moving WHERE id > 0'));
    };
    const write = async () => {
      for (; isMoving; added++) await writer.run('INSERT INTO moving VALUES (0)');
    };
    const move = async () => {
      for (let round = 0; round < 3; round++) {
        await db.run("ALTER TABLE moving SET (server = 'big', distributed_by = 'id')");
        await db.run('ALTER TABLE moving RESET (server)');
      }
    };
    await Promise.all([...readers.map(read), write(), move().finally(() => (isMoving = false))]);
    expect([...counts]).toEqual(['5000']);
    expect(await db.value('SELECT count(*) FROM moving WHERE id = 0')).toBe(String(added));
  });

  test('ALTER TABLE changes the table on the server, and errors have the names of today', async () => {
    const db =
      await newDatabase(`CREATE TABLE items (id int PRIMARY KEY, code text, old int NOT NULL) WITH (server = 'big', distributed_by = 'id');
INSERT INTO items VALUES (1, '10', 0), (2, '20', 0)`);
    await db.run('BEGIN; ALTER TABLE items DROP old, ALTER code TYPE int USING 0; DROP TABLE items; ROLLBACK');
    await db.run(`ALTER TABLE items RENAME id TO key; ALTER TABLE items RENAME TO goods; ALTER TABLE goods DROP old;
      ALTER TABLE goods ALTER code TYPE int USING code::int + key, ADD old text NOT NULL DEFAULT 'again', ADD n serial,
        ADD half numeric GENERATED ALWAYS AS (key / 2.0) STORED, ADD tags int[], ADD CONSTRAINT small CHECK (code < 100)`);
    expect(await db.rows('SELECT key, code, old, half::float8 FROM goods ORDER BY 1')).toEqual([
      ['1', '11', 'again', '0.5'],
      ['2', '22', 'again', '1'],
    ]);
    expect(await db.value('SELECT sum(n) FROM goods')).toBe('3');
    expect(await db.value("SELECT reloptions FROM pg_class WHERE relname = 'goods'")).toBe(
      '{server=big,distributed_by=key}',
    );
    const remote = await db.value('SELECT remote_name FROM didgets.cluster_tables');
    expect(
      await onServer(
        `SELECT count(*) FROM pg_attribute WHERE attrelid = '${remote}'::regclass AND attnum > 0 AND NOT attisdropped`,
      ),
    ).toEqual([['7']]);

    expect(await db.failure('INSERT INTO goods (key) VALUES (1)')).toMatchObject({
      message: 'duplicate key value violates unique constraint "items_pkey"',
      detail: 'Key (key)=(1) already exists.',
      table: 'goods',
      constraint: 'items_pkey',
    });
    expect(await db.failure('UPDATE goods SET old = NULL')).toMatchObject({
      message: 'null value in column "old" of relation "goods" violates not-null constraint',
      column: 'old',
    });
    expect((await db.failure('UPDATE goods SET code = 100')).message).toBe(
      'new row for relation "goods" violates check constraint "small"',
    );
    expect((await db.failure('ALTER TABLE goods ADD CHECK (code > 11)')).code).toBe('23514');
    expect((await db.failure('ALTER TABLE goods ALTER tags SET NOT NULL')).code).toBe('23502');
    await db.run('DROP TABLE goods');
    expect(await tablesOnServer('items')).toEqual([]);
  });

  test('tables that a foreign key links move together, and the server keeps the key', async () => {
    const db = await newDatabase(`CREATE TABLE kinds (id int PRIMARY KEY);
CREATE TABLE owners (id int PRIMARY KEY);
CREATE TABLE pets (owner int REFERENCES owners ON DELETE CASCADE, kind int REFERENCES kinds);
INSERT INTO kinds VALUES (1), (2); INSERT INTO owners VALUES (1), (2); INSERT INTO pets VALUES (1, 1), (2, 1)`);
    expect((await db.failure("ALTER TABLE pets SET (server = 'big')")).message).toMatch(
      /^foreign key "pets_\w+_fkey" cannot link/,
    );
    await db.run(`ALTER TABLE pets SET (server = 'big', distributed_by = 'owner');
      ALTER TABLE owners SET (server = 'big', distributed_by = 'id'); ALTER TABLE kinds SET (server = 'big')`);
    expect((await db.failure('INSERT INTO pets VALUES (3, 1)')).message).toBe(
      'insert or update on table "pets" violates foreign key constraint "pets_owner_fkey"',
    );
    await db.run('BEGIN; DELETE FROM owners WHERE id < 2; DELETE FROM kinds WHERE id = 2; COMMIT');
    await db.run(
      'ALTER TABLE pets RESET (server); ALTER TABLE owners RESET (server); ALTER TABLE kinds RESET (server)',
    );
    expect(await db.rows('SELECT * FROM pets')).toEqual([['2', '1']]);
    expect(await tablesOnServer('(pets|owners|kinds)')).toEqual([]);
  });

  test('a columnar table is loaded and read, and Citus refuses to update it', async () => {
    const db = await newDatabase(`CREATE TABLE log WITH (server = 'big', distributed_by = 'id', columnar = true)
      AS SELECT i AS id, ARRAY[i % 3] AS tags FROM generate_series(1, 300) i`);
    expect(await db.value('SELECT count(*) FROM log WHERE tags = 1')).toBe('100');
    const remote = await db.value('SELECT remote_name FROM didgets.cluster_tables');
    const method = await onServer(
      `SELECT amname FROM pg_class JOIN pg_am a ON a.oid = relam WHERE pg_class.oid = '${remote}'::regclass`,
    );
    expect(method).toEqual([[world.cluster.isCitus ? 'columnar' : 'heap']]);
    if (world.cluster.isCitus)
      expect((await db.failure('DELETE FROM log')).message).toBe(
        'cannot update or delete rows of columnar table "log"',
      );
  });

  test('dropping the server drops its tables there too', async () => {
    const db = await newDatabase("CREATE TABLE doomed (id int) WITH (server = 'big')");
    expect((await db.failure('DROP SERVER big')).code).toBe('2BP01');
    await db.run('DROP SERVER big CASCADE');
    expect(await tablesOnServer('doomed')).toEqual([]);
  });
}
