/** What a real source can do to make a copy or a foreign table wrong without any error. */

import { expect, test } from 'vitest';
import { MYSQL_FLAVORS } from '../../support/mysql.js';
import {
  inDatabase,
  world,
  mysqlServer,
  mysqlSource,
  pod,
  postgresServer,
  postgresSource,
  session,
  withLogin,
} from './world.js';

const WAITING = "SELECT count(*) FROM pg_stat_activity WHERE application_name = 'didgets' AND wait_event_type = 'Lock'";
const POLL = { timeout: 30_000 };

export function silentFaults() {
  const reloads = {
    'a table': ['CREATE TABLE t (id int PRIMARY KEY)', 't', 'TRUNCATE t'],
    'a partition': [
      'CREATE TABLE t (id int PRIMARY KEY) PARTITION BY LIST (id); CREATE TABLE part PARTITION OF t DEFAULT',
      't',
      'TRUNCATE part',
    ],
    'the table of a view': ['CREATE TABLE base (id int); CREATE VIEW t AS SELECT * FROM base', 'base', 'TRUNCATE base'],
    'a table that is made anew': [
      'CREATE TABLE t (id int PRIMARY KEY)',
      't',
      'DROP TABLE t; CREATE TABLE t (id int PRIMARY KEY)',
    ],
  };
  test.for(Object.entries(reloads))(
    'a reload of %s that commits after a read has begun hides no rows',
    async ([, [schema, base, empty]]) => {
      const source = await postgresSource(`CREATE TABLE a (n int); ${schema}; INSERT INTO ${base} VALUES (1), (2)`);
      const [db, watcher] = [await pod(), await session(source.url)];
      await db.import(source.url, "tables => '{a,t}'");
      if (base !== 't') await db.run('ALTER TABLE t ADD PRIMARY KEY (id)');
      await db.run("ALTER TABLE t ADD note text; UPDATE t SET note = 'mine' WHERE id = 1");
      const overlapping = async (sql: string, values?: unknown[]) => {
        await source.run(`BEGIN; ${empty}; INSERT INTO ${base} VALUES (1), (3)`);
        const result = db.lines(sql, values);
        await expect.poll(() => watcher.value(WAITING), POLL).toBe('1');
        await source.run('COMMIT');
        return result;
      };
      await overlapping("CALL didgets.refresh('public')");
      expect(await db.lines('SELECT * FROM t ORDER BY 1')).toEqual(['1 | mine', '3 | NULL']);
      expect(await overlapping(`SELECT * FROM ${source.name}_live.t ORDER BY 1`)).toEqual(['1', '3']);
      await overlapping("CALL didgets.import($1, schema => 'again', tables => '{a,t}')", [source.url]);
      expect(await db.lines('SELECT * FROM again.t ORDER BY 1')).toEqual(['1', '3']);
    },
  );

  test.for([...MYSQL_FLAVORS, 'postgres' as const])(
    'a transaction that has read %s is told of a later TRUNCATE',
    async (kind) => {
      const sql = 'CREATE TABLE a (n int); CREATE TABLE t (n int); INSERT INTO a VALUES (1); INSERT INTO t VALUES (1)';
      const source = await (kind === 'postgres' ? postgresSource(sql) : mysqlSource(sql, await mysqlServer(kind)));
      const db = await pod();
      await db.import(source.url, "schema => 's'");
      await db.run('BEGIN; SELECT * FROM s_live.a');
      await source.run('TRUNCATE t; INSERT INTO t VALUES (2)');
      expect(await db.error('SELECT * FROM s_live.t')).toMatch(/^40001/);
    },
  );

  test.for(MYSQL_FLAVORS)('a reload on %s during a refresh hides no rows', async (flavor) => {
    const server = await mysqlServer(flavor);
    const source = await mysqlSource(
      "CREATE VIEW a AS SELECT GET_LOCK('reload', 60) AS waited; CREATE TABLE t (id int PRIMARY KEY); INSERT INTO t VALUES (1), (2)",
      server,
    );
    const [db, gate] = [await pod(), await server.connect()];
    await db.import(source.url);
    await db.run("ALTER TABLE t ADD note text DEFAULT 'mine'; ALTER TABLE t ALTER note DROP DEFAULT");
    await gate.query("SELECT GET_LOCK('reload', 30)");
    const refreshed = db.run("CALL didgets.refresh('public')");
    await expect
      .poll(
        async () =>
          String(await server.run("SELECT count(*) FROM information_schema.processlist WHERE state = 'User lock'")),
        POLL,
      )
      .toBe('1');
    await source.run('TRUNCATE t; INSERT INTO t VALUES (1), (3)');
    await gate.end();
    await refreshed;
    expect(await db.lines('SELECT * FROM t ORDER BY 1')).toEqual(['1 | mine', '3 | NULL']);
  });

  test("a database's own locale orders a foreign table's text", async () => {
    const source = await postgresSource("CREATE TABLE t AS SELECT unnest('{a,B,c}'::text[]) AS s");
    await (await pod()).run("CREATE DATABASE dictionary TEMPLATE template0 LOCALE_PROVIDER icu ICU_LOCALE 'en-US'");
    const db = await session(inDatabase(world.gateway.url, 'dictionary'));
    await db.run("CALL didgets.import($1, schema => 's')", [source.url]);
    expect(await db.lines("SELECT s FROM s_live.t WHERE s < 'c' ORDER BY s LIMIT 2")).toEqual(['a', 'B']);
    expect(await db.value('SELECT min(s) FROM s_live.t')).toBe('a');
  });

  test('citext stays citext, so that its keys match', async () => {
    const source =
      await postgresSource(`CREATE EXTENSION citext; CREATE TABLE p (code citext PRIMARY KEY); CREATE TABLE c (code citext REFERENCES p);
      INSERT INTO p VALUES ('US'); INSERT INTO c VALUES ('us')`);
    const db = await pod();
    await db.import(source.url, "schema => 's'");
    await db.run("SET search_path = s; CALL didgets.refresh('s'); RESET search_path");
    expect(db.warnings()).toEqual([]);
    for (const schema of ['s', 's_live'])
      expect(await db.value(`SELECT p.code, c.code FROM ${schema}.p JOIN ${schema}.c ON p.code = c.code`)).toBe(
        'US | us',
      );
  });

  test.for(['mysql', 'postgres'])("a view on %s shows the source's own days, by every plan", async (kind) => {
    const source = await (kind === 'mysql'
      ? mysqlSource(`CREATE TABLE e (id int, at timestamp NULL); SET time_zone = '+00:00';
          INSERT INTO e VALUES (1, '2024-01-01 20:00'); CREATE VIEW days AS SELECT id, at, date(at) AS day FROM e`)
      : postgresSource(`CREATE TABLE e (id int, at timestamptz);
          INSERT INTO e VALUES (1, '2024-01-01 20:00+00'); CREATE VIEW days AS SELECT id, at, at::date AS day FROM e`));
    const db = await pod();
    await db.import(source.url, "schema => 's'");
    await db.run("SET TIME ZONE 'America/Denver'");
    for (const table of ['s.days', 's_live.days']) {
      for (const where of [
        'true',
        'random() < 2',
        "day = '2024-01-02'",
        "at::date = '2024-01-01'",
        "at = '2024-01-01 13:00'",
      ]) {
        const rows = await db.lines(`SELECT day, at::date, at FROM ${table} WHERE ${where}`);
        expect([table, where, rows]).toEqual([table, where, ['2024-01-02 | 2024-01-01 | 2024-01-01 13:00:00-07']]);
      }
    }
  });

  test('the two instants of an hour that MySQL has twice stay apart', async () => {
    const source = await mysqlSource(
      `CREATE TABLE e (at timestamp(3) NULL, KEY (at)); SET time_zone = '+00:00';
      INSERT INTO e VALUES ('2024-11-03 07:30:00.5'), ('2024-11-03 08:30:00.5')`,
      await mysqlServer('mysql-5.7'),
    );
    const db = await pod();
    await db.import(source.url, "schema => 's'");
    expect(await db.lines('SELECT * FROM s.e ORDER BY 1')).toEqual([
      '2024-11-03 07:30:00.5+00',
      '2024-11-03 08:30:00.5+00',
    ]);
    expect(await db.lines("SELECT * FROM s_live.e WHERE at > '2024-11-03 08:00+00'")).toEqual([
      '2024-11-03 08:30:00.5+00',
    ]);
  });

  test.for([
    ['mariadb', 3],
    ['mysql-5.7', 3],
    ['mariadb', 9],
  ] as const)(
    'on %s, a time that is %i hours ahead does not move the cursor past later changes',
    async ([flavor, hours]) => {
      const source = await mysqlSource(
        `CREATE TABLE t (id int PRIMARY KEY, v int, at datetime);
        INSERT INTO t VALUES (1, 0, now() - INTERVAL 1 DAY), (2, 0, now() + INTERVAL ${hours} HOUR)`,
        await mysqlServer(flavor),
      );
      const db = await pod();
      await db.import(source.url);
      await db.run("ALTER TABLE t SET (cursor_column = 'at')");
      await source.run('UPDATE t SET v = 1, at = now() WHERE id = 1');
      await db.run("CALL didgets.refresh('t')");
      expect(await db.value('SELECT v FROM t WHERE id = 1')).toBe('1');
      expect(await db.value('SELECT operation FROM didgets.markers ORDER BY id DESC LIMIT 1')).toBe('increment');
    },
  );

  test('keys that only a collation makes equal are reported, or spelt as their parents', async () => {
    const source = await mysqlSource(`CREATE TABLE countries (code varchar(3) PRIMARY KEY);
      CREATE TABLE offices (code varchar(3) PRIMARY KEY, FOREIGN KEY (code) REFERENCES countries (code));
      CREATE TABLE people (id int PRIMARY KEY, office varchar(3), FOREIGN KEY (office) REFERENCES offices (code));
      INSERT INTO countries VALUES ('US'); INSERT INTO offices VALUES ('Us');
      INSERT INTO people VALUES (1, 'Us'), (2, 'us'), (3, 'ÚS'), (4, NULL)`);
    const db = await pod();
    await db.import(source.url);
    expect(db.warnings()).toContainEqual(
      expect.stringMatching(/^joins of "people" to "offices" will lose 2 of its rows/),
    );
    await db.import(source.url, "schema => 's', match_keys => true");
    expect(db.warnings()).toEqual([]);
    await source.run("INSERT INTO people VALUES (5, 'uS')");
    await db.run("CALL didgets.refresh('s')");
    for (const schema of ['s', 's_live']) {
      const sql = `SELECT count(*) FROM ${schema}.people p JOIN ${schema}.offices o ON o.code = p.office JOIN ${schema}.countries c USING (code)`;
      expect(await db.value(sql)).toBe('4');
    }
    expect(await db.keys('s.people')).toHaveLength(2);
  });

  test("Postgres 18's own rules for case and for numbers do not change an answer", async () => {
    const source = await postgresSource(
      "CREATE TABLE t (s text); INSERT INTO t VALUES ('straße'), ('0x1F')",
      "TEMPLATE template0 LOCALE_PROVIDER builtin BUILTIN_LOCALE 'PG_UNICODE_FAST'",
      await postgresServer(18),
    );
    expect(await source.value("SELECT upper(s) FROM t WHERE s LIKE 's%'")).toBe('STRASSE');
    const db = await pod();
    await db.import(source.url, "schema => 's'");
    expect(await db.value("SELECT upper(s) FROM s_live.t WHERE s LIKE 's%'")).toBe('STRAßE');
    expect(await db.error("SELECT s::int FROM s_live.t WHERE s LIKE '0%'")).toMatch(/^22P02/);
  });

  test('a MySQL that ignores the case of names may be given them in any case', async () => {
    const source = await mysqlSource(
      'CREATE TABLE Parent (id int PRIMARY KEY); CREATE TABLE Child (p int, FOREIGN KEY (p) REFERENCES Parent (id)); INSERT INTO Parent VALUES (1)',
      await mysqlServer('mysql-5.7'),
    );
    const db = await pod();
    await db.import(source.server.url(source.name.toUpperCase()));
    expect(await db.keys('child')).toEqual([expect.stringMatching(/^FOREIGN KEY \(p\) REFERENCES parent\(id\)/)]);
    await db.run(
      `CREATE SCHEMA l; IMPORT FOREIGN SCHEMA "${source.name.toUpperCase()}" LIMIT TO ("Parent") FROM SERVER ${source.name} INTO l`,
    );
    expect(await db.lines('SELECT * FROM l.parent')).toEqual(['1']);
  });

  test('bytes that a character set lacks, and the SRID of a geometry, are kept', async () => {
    const source =
      await mysqlSource(`CREATE TABLE t (a varchar(9) CHARACTER SET ascii, c varchar(9) CHARACTER SET cp1250, fine varchar(9) CHARACTER SET cp1250, g point);
      INSERT INTO t VALUES (_ascii x'636166E9', _cp1250 x'4181', 'č?', ST_GeomFromText('POINT(1 2)', 4326))`);
    const db = await pod();
    await db.import(source.url, "schema => 's'");
    expect(db.warnings()).toEqual([
      expect.stringMatching(/^column "c" of "t" is text/),
      expect.stringMatching(/^column "c" of "t" is bytea/),
    ]);
    for (const table of ['s.t', "s_live.t WHERE a = 'café' AND fine = 'č?'"]) {
      expect(await db.lines(`SELECT * FROM ${table}`)).toEqual(['café | \\x4181 | č? | SRID=4326;POINT(1 2)']);
    }
  });

  test("MariaDB's JSON is json to a login with a grant on the table only", async () => {
    const source = await mysqlSource(
      "CREATE TABLE t (j json, l longtext); CREATE USER narrow IDENTIFIED BY 'narrow'; GRANT SELECT ON t TO narrow",
      await mysqlServer('mariadb'),
    );
    const db = await pod();
    await db.import(withLogin(source.url, 'narrow'));
    expect(await db.columns('t')).toEqual(['j json', 'l text']);
  });
}
