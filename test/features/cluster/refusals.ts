import { expect, test } from 'vitest';
import { newDatabase, tablesOnServer, world } from './world.js';

const SET_UP = `
CREATE TYPE mood AS ENUM ('sad', 'glad');
CREATE DOMAIN small AS int;
CREATE FUNCTION odd(int) RETURNS bool LANGUAGE sql IMMUTABLE AS 'SELECT $1 % 2 = 1';
CREATE TABLE there (id int PRIMARY KEY, n small, mood mood, body text) WITH (server = 'big', distributed_by = 'id');
INSERT INTO there VALUES (1, 1, 'sad', 'a');
CREATE TABLE here (id int PRIMARY KEY);
CREATE TABLE parted (id int NOT NULL, n small, mood mood, body text) PARTITION BY HASH (id)`;

export function refusalTests() {
  test('what cannot hold is refused by name, and leaves nothing behind', async () => {
    const db = await newDatabase(SET_UP);
    const made = (definition: string, options = "server = 'big'") =>
      `CREATE TABLE refused (${definition}) WITH (${options})`;
    const refusals: [sql: string, code: string, message: RegExp][] = [
      [made('id int', "server = 'nope'"), '42704', /server "nope" does not exist/],
      [made('id int', "distributed_by = 'id'"), '22023', /"distributed_by" needs the option "server"/],
      [made('id int', "server = 'big', distributed_by = 'nope'"), '42703', /column "nope"/],
      [made('id int', "server = 'big', columnar = 'perhaps'"), '22023', /"columnar"/],
      [made('id int CHECK (odd(id))'), '0A000', /cannot enforce "refused_id_check"/],
      [made("m mood CHECK (m > 'sad')"), '0A000', /cannot enforce "refused_m_check"/],
      [made('r int4range, EXCLUDE USING gist (r WITH &&)'), '0A000', /exclusion constraint/],
      [made('r regclass'), '0A000', /column "r" is of type regclass/],
      [made('id int REFERENCES here'), '0A000', /cannot link table "refused" to table "here"/],
      ['CREATE TABLE refused (id int REFERENCES there)', '0A000', /cannot link table "refused" to table "there"/],
      ["CREATE TEMP TABLE refused (id int) WITH (server = 'big')", '0A000', /it is temporary/],
      ["CREATE MATERIALIZED VIEW refused WITH (server = 'big') AS SELECT 1", '0A000', /it is a materialized view/],
      ["ALTER TABLE parted SET (server = 'big')", '0A000', /it is partitioned/],
      [
        'ALTER TABLE parted ATTACH PARTITION there FOR VALUES WITH (MODULUS 1, REMAINDER 0)',
        '0A000',
        /it is a partition/,
      ],
      [
        'CREATE MATERIALIZED VIEW refused WITH (incremental = true) AS SELECT count(*) FROM there',
        '0A000',
        /an incremental view/,
      ],
      ['CREATE PUBLICATION refused FOR TABLE there', '22023', /"there"/],
      ["ALTER TYPE mood RENAME VALUE 'sad' TO 'low'", '0A000', /table "there", whose rows are on a foreign server/],
      ['ALTER DOMAIN small ADD CHECK (VALUE > 5)', '0A000', /table "there", whose rows are on a foreign server/],
      ['ALTER TABLE there DROP id', '0A000', /cannot drop distribution column "id"/],
    ];
    const onCitus: typeof refusals = [
      [
        made('id int PRIMARY KEY, c int', "server = 'big', distributed_by = 'c'"),
        '0A000',
        /key "refused_pkey" .* must hold its distribution column "c"/,
      ],
      ['UPDATE there SET id = 2', '0A000', /cannot update distribution column "id" of table "there"/],
      ['ALTER TABLE there ALTER id TYPE bigint', '0A000', /cannot change the type of distribution column "id"/],
      [
        "CREATE TABLE refused WITH (server = 'big', distributed_by = 'c') AS SELECT NULL::int AS c",
        '23502',
        /distribution column "c" of table "refused"/,
      ],
      ['INSERT INTO there (id) VALUES (NULL)', '23502', /distribution column "id" of table "there"/],
    ];
    for (const [sql, code, message] of [...refusals, ...(world.cluster.isCitus ? onCitus : [])]) {
      const error = await db.failure(sql);
      expect.soft([error.code, error.message], sql).toEqual([code, expect.stringMatching(message)]);
    }
    expect(await db.rows('SELECT * FROM there')).toEqual([['1', '1', 'sad', 'a']]);
    expect(await tablesOnServer('refused')).toEqual([]);
  });

  test('a move needs the table and USAGE on the server, and the grants on the table decide the rest', async () => {
    const db = await newDatabase(`CREATE ROLE cluster_clerk;
CREATE TABLE pay (id int PRIMARY KEY, secret int, who text) WITH (server = 'big');
INSERT INTO pay VALUES (1, 99, 'cluster_clerk'), (2, 0, 'other');
GRANT SELECT (id, who), INSERT, UPDATE ON pay TO cluster_clerk;
GRANT CREATE ON SCHEMA public TO cluster_clerk;
SET ROLE cluster_clerk;
CREATE TABLE mine (id int)`);
    for (const sql of [
      "ALTER TABLE mine SET (server = 'big')",
      'ALTER TABLE pay RESET (server)',
      'SELECT secret FROM pay',
      'DELETE FROM pay',
    ])
      expect((await db.failure(sql)).code, sql).toBe('42501');
    expect(await db.failure('UPDATE pay SET id = NULL')).toMatchObject({ code: '23502', detail: undefined });

    await db.run(`RESET ROLE; GRANT ALL ON pay TO cluster_clerk; GRANT USAGE ON FOREIGN SERVER big TO cluster_clerk;
      ALTER TABLE pay ENABLE ROW LEVEL SECURITY; CREATE POLICY own ON pay USING (who = current_user); SET ROLE cluster_clerk`);
    await db.run("ALTER TABLE mine SET (server = 'big')");
    expect(await db.rows('SELECT id FROM pay WHERE 1 / secret = 0')).toEqual([['1']]);
    expect((await db.failure("UPDATE pay SET who = 'other'")).code).toBe('42501');
    expect((await db.run('DELETE FROM pay')).rowCount).toBe(1);
    await db.run('RESET ROLE');
    expect(await db.rows('SELECT id FROM pay')).toEqual([['2']]);
  });
}
