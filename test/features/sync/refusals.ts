/** What real sources have that must not stop an import or a refresh. */

import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { startGateway } from '../../support/gateway.js';
import { mysqlIsLocal } from '../../support/mysql.js';
import { startPostgres } from '../../support/postgres.js';
import { mysqlServer, mysqlSource, pod, postgresServer, postgresSource, session, withLogin, world } from './world.js';
import { writeFileSync } from 'node:fs';

const COPIES = "SELECT string_agg(name, ' ' ORDER BY name) FROM didgets.imports";

export function refusals() {
  test('MySQL objects that cannot be read are named, and the rest is imported', async () => {
    const source =
      await mysqlSource(`CREATE TABLE a (n int); CREATE TABLE inbox (n int); CREATE TABLE z (n int); INSERT INTO z VALUES (1);
      CREATE DEFINER = gone VIEW orphan AS SELECT n FROM a; CREATE USER partial IDENTIFIED BY 'partial';
      GRANT SELECT ON a TO partial; GRANT SELECT ON z TO partial; GRANT SELECT ON orphan TO partial; GRANT INSERT ON inbox TO partial`);
    const db = await pod();
    const url = withLogin(source.url, 'partial');
    expect(await db.error('CALL didgets.import($1, strict => true)', [url])).toMatch(
      / "(inbox|orphan)" cannot be imported: /,
    );
    expect(await db.value(COPIES)).toBe('NULL');
    await db.import(url);
    expect(db.notices.at(-1)).toMatch(
      /^NOTICE: imported 2 tables, 1 row; left out "(inbox|orphan)", "(inbox|orphan)"$/,
    );
    expect(db.warnings().sort()).toEqual([
      expect.stringMatching(/^"inbox" is left out: SELECT command denied/),
      expect.stringMatching(/^"orphan" is left out: /),
    ]);
    expect(await db.value(COPIES)).toBe('a z');
  });

  test('so are a bad byte in SQL_ASCII and a view that fails part way', async () => {
    const source = await postgresSource(
      `CREATE TABLE bad (s text); INSERT INTO bad VALUES (convert_from('\\xe9', 'SQL_ASCII'));
      CREATE VIEW fails AS SELECT 1 / (9000 - n) AS n FROM generate_series(1, 9000) n; CREATE TABLE good AS SELECT 1 AS n`,
      "TEMPLATE template0 ENCODING 'SQL_ASCII' LOCALE 'C'",
    );
    const db = await pod();
    await db.import(source.url);
    expect(db.warnings()).toEqual([
      expect.stringMatching(/^"bad" is left out: invalid byte sequence/),
      '"fails" is left out: division by zero',
    ]);
    expect([await db.value(COPIES), await db.value('SELECT * FROM good')]).toEqual(['good', '1']);
  });

  test('so is an unlogged table on a standby, which can share its snapshot', async () => {
    const server = await startPostgres();
    onTestFinished(server.stop);
    await (await session(server.url)).run('CREATE UNLOGGED TABLE cache (n int); CREATE TABLE kept AS SELECT 1 AS n');
    await server.shutdown();
    writeFileSync(join(server.data, 'standby.signal'), '', { mode: 0o644 });
    await server.restart();
    const db = await pod();
    await db.import(server.url, 'jobs => 2');
    expect(db.warnings()).toEqual([expect.stringMatching(/^"cache" is left out: cannot access temporary or unlogged/)]);
    expect(await db.value('SELECT * FROM kept')).toBe('1');
  });

  test('a NOT NULL that is NOT VALID is left off, and time limits of the role are lifted', async () => {
    const source = await postgresSource(
      `CREATE TABLE t (n int); INSERT INTO t VALUES (NULL); ALTER TABLE t ADD NOT NULL n NOT VALID;
      CREATE VIEW slow AS SELECT pg_sleep(1.2)::text AS s; CREATE ROLE hurried LOGIN PASSWORD 'hurried' IN ROLE pg_read_all_data;
      ALTER ROLE hurried SET statement_timeout = '900ms'; ALTER ROLE hurried SET transaction_timeout = '1s'`,
      '',
      await postgresServer(18),
    );
    const db = await pod();
    await db.import(withLogin(source.url, 'hurried'), "schema => 'pg'");
    expect(db.warnings()).toEqual(['NOT NULL is left off column "n" of "t": it has NULLs on the source']);
    await db.run("CALL didgets.refresh('pg.slow')");
    expect(await db.error('SELECT * FROM live_pg.slow')).toMatch(/^(57014|08006)/);
  });

  test.for(['mariadb', 'mysql-5.7'] as const)(
    'the time limit of %s is lifted for a copy, and kept for a query',
    async (flavor) => {
      const server = await mysqlServer(flavor);
      const source = await mysqlSource(
        'CREATE TABLE t (n int); INSERT INTO t VALUES (1), (2); CREATE VIEW slow AS SELECT n, sleep(0.6) AS s FROM t',
        server,
      );
      const [limit, value] = flavor === 'mariadb' ? ['max_statement_time', 0.8] : ['max_execution_time', 800];
      await server.run(`SET GLOBAL ${limit} = ${value}`);
      onTestFinished(async () => void (await server.run(`SET GLOBAL ${limit} = 0`)));
      const db = await pod();
      await db.import(source.url, "schema => 's'");
      expect(await db.lines('SELECT * FROM s.slow')).toEqual(['1 | 0', '2 | 0']);
      expect(await db.error('SELECT * FROM s_live.slow')).toMatch(/^57014/);
    },
  );

  test('with grants on some columns, those columns come', async () => {
    const source =
      await postgresSource(`CREATE TABLE staff (id int PRIMARY KEY, name text, pay int UNIQUE); INSERT INTO staff VALUES (1, 'Ann', 9);
      CREATE ROLE clerk LOGIN PASSWORD 'clerk'; GRANT SELECT (id, name) ON staff TO clerk`);
    const db = await pod();
    await db.import(withLogin(source.url, 'clerk'), "schema => 's'");
    expect(db.warnings()).toEqual(['"staff" comes without the columns that this user may not read: "pay"']);
    await db.run("CALL didgets.refresh('s')");
    expect(await db.lines('SELECT * FROM s.staff UNION ALL SELECT * FROM s_live.staff')).toEqual([
      '1 | Ann',
      '1 | Ann',
    ]);
    expect(await db.keys('s.staff')).toEqual(['PRIMARY KEY (id)']);
  });

  test('a login that is unsafe without TLS takes an option, and one that we lack says what to do', async () => {
    const mariadb = await mysqlSource(
      "INSTALL SONAME 'auth_ed25519'; CREATE USER edwards IDENTIFIED VIA ed25519 USING PASSWORD('edwards')",
      await mysqlServer('mariadb'),
    );
    const db = await pod();
    const failure = (url: string) =>
      db.client.query('SELECT * FROM didgets.source_tables($1)', [url]).catch((error) => error);
    expect(await failure(withLogin(mariadb.url, 'edwards'))).toMatchObject({
      message: expect.stringMatching(/its login uses the plugin client_ed25519, which is not supported$/),
      hint: expect.stringContaining('CREATE USER'),
    });
    const mysql = await mysqlSource(
      "CREATE TABLE t (n int); CREATE USER hashed IDENTIFIED WITH sha256_password BY 'hashed'; GRANT SELECT ON t TO hashed",
      await mysqlServer('mysql-5.7'),
    );
    const url = `${withLogin(mysql.url, 'hashed')}?sslmode=disable`;
    expect(await failure(url)).toMatchObject({
      code: '08001',
      hint: expect.stringContaining('allow_public_key_retrieval=true'),
    });
    expect(
      await db.lines('SELECT name FROM didgets.source_tables($1)', [`${url}&allow_public_key_retrieval=true`]),
    ).toEqual(['t']);
  });

  test('the URLs that hosted services hand out work', async () => {
    const source = await postgresSource(
      "CREATE VIEW link AS SELECT current_setting('application_name') AS name, current_setting('work_mem') AS memory",
    );
    const db = await pod();
    await db.import(
      `${source.url}?sslmode=require&channel_binding=require&application_name=bi&options=-c%20work_mem%3D5MB&pgbouncer=true`,
      "schema => 's'",
    );
    expect(await db.lines('SELECT * FROM s.link UNION ALL SELECT * FROM s_live.link')).toEqual([
      'bi | 5MB',
      'bi | 5MB',
    ]);
    expect(
      await db.error('CALL didgets.import($1)', [`${source.url}?sslmode=disable&channel_binding=require`]),
    ).toMatch(/^08001 .*channel_binding is required/);
    const mysql = await mysqlSource('CREATE TABLE t (n int)');
    await db.import(`${mysql.url}?ssl-mode=${mysqlIsLocal ? 'REQUIRED' : 'PREFERRED'}&charset=utf8mb4`);
    expect(await db.error('CALL didgets.import($1)', [`${mysql.url}?ssl-mode=VERIFY_IDENTITY`])).toMatch(
      /^08001 .*certificate/,
    );
  });

  test.skipIf(!mysqlIsLocal)('the retry without TLS does not hide the real error', async () => {
    const source = await mysqlSource(
      "CREATE USER secure IDENTIFIED BY 'secure' REQUIRE SSL; GRANT SELECT ON *.* TO secure",
    );
    const db = await pod();
    expect(await db.error('CALL didgets.import($1)', [withLogin(source.server.url('nowhere'), 'secure')])).toMatch(
      /Unknown database 'nowhere'$/,
    );
  });

  test.for(['mysql', 'postgres'])(
    'a copy follows when %s drops a NOT NULL, a key or a table, or gains a table',
    async (kind) => {
      const sql = `CREATE TABLE t (id int PRIMARY KEY, a int NOT NULL, b int, CONSTRAINT t_b UNIQUE (b)); INSERT INTO t VALUES (1, 1, 1);
      CREATE TABLE old (n int); INSERT INTO old VALUES (7); CREATE TABLE unwanted (n int); CREATE TABLE skip_1 (n int)`;
      const source = await (kind === 'mysql' ? mysqlSource(sql) : postgresSource(sql));
      const db = await pod();
      await db.import(source.url, "exclude => '{skip_*}'");
      await db.run('DROP TABLE unwanted');
      await source.run(`ALTER TABLE t ${kind === 'mysql' ? 'MODIFY a int, DROP KEY t_b' : 'ALTER a DROP NOT NULL, DROP CONSTRAINT t_b'};
      INSERT INTO t VALUES (2, NULL, 1); DROP TABLE old; CREATE TABLE skip_2 (n int);
      CREATE TABLE young (t int, FOREIGN KEY (t) REFERENCES t (id)); INSERT INTO young VALUES (2)`);
      await db.run("CALL didgets.refresh('public')");
      expect(db.warnings()).toEqual([
        'key "t_b" is dropped from "t": the source no longer has it, and its rows break it',
        'column "a" of "t" is no longer NOT NULL: the source has NULLs in it',
        expect.stringMatching(/^"old" keeps its old rows: .*exist/),
        '"young" is new on the source, and is imported',
      ]);
      expect(await db.lines('SELECT * FROM t, old, young ORDER BY id')).toEqual([
        '1 | 1 | 1 | 7 | 2',
        '2 | NULL | 1 | 7 | 2',
      ]);
      expect([await db.value(COPIES), await db.keys('young')]).toEqual([
        'old t young',
        [expect.stringMatching(/^FOREIGN KEY/)],
      ]);
      expect(await db.value("SELECT error IS NOT NULL FROM didgets.imports WHERE name = 'old'")).toBe('t');

      await db.run(`CREATE TABLE mine AS SELECT * FROM ${source.name}_live.t; ALTER TABLE mine ADD UNIQUE (a)`);
      await source.run('UPDATE t SET a = 1');
      expect(await db.error("CALL didgets.refresh('mine')")).toMatch(/^23505/);
    },
  );

  test("the source is the judge of a query's syntax", async () => {
    const source = await mysqlSource(
      'CREATE TABLE t (id int PRIMARY KEY, n int); INSERT INTO t VALUES (1, NULL)',
      await mysqlServer('mariadb'),
    );
    const db = await pod();
    await db.import(source.url);
    const define = (query: string) =>
      db.error(`CREATE FOREIGN TABLE q () SERVER ${source.name} OPTIONS (query ${db.client.escapeLiteral(query)})`);
    expect(await define('SELECT id FROM t WHERE')).toMatch(/^42601/);
    expect(
      await define(`SELECT t.id, j.x, 'into; it''s' AS \`for update\` FROM t FORCE INDEX (PRIMARY) NATURAL JOIN (SELECT 1 AS id) u,
        JSON_TABLE('[5]', '$[*]' COLUMNS (x int PATH '$')) j WHERE n <=> NULL; -- done`),
    ).toBe('no error');
    expect(await db.lines('SELECT * FROM q')).toEqual(["1 | 5 | into; it's"]);
  });

  test('a refresh of large values needs no more memory than their import', async () => {
    const source = await postgresSource(`CREATE TABLE files (id int PRIMARY KEY, body bytea, note text);
      INSERT INTO files SELECT n, convert_to(repeat(md5(n::text), 655360), 'UTF8') FROM generate_series(1, 6) n`);
    const gateway = await startGateway({ path: join(world.folder, 'large.pod'), podOptions: { memoryLimit: '512MB' } });
    onTestFinished(gateway.stop);
    const db = await session(gateway.url);
    await db.run('CALL didgets.import($1)', [source.url]);
    await db.run("CALL didgets.refresh('files')");
    await source.run(
      "UPDATE files SET body = body || 'x' WHERE id = 2; UPDATE files SET note = 'n' WHERE id = 3; DELETE FROM files WHERE id = 4",
    );
    await db.run("CALL didgets.refresh('files')");
    const digests = 'SELECT id, md5(body), note FROM files ORDER BY id';
    expect(await db.lines(digests)).toEqual(await source.lines(digests));
  });
}
