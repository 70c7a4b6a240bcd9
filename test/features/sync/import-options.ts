import { expect, test } from 'vitest';
import { didgets } from '../../support/cli.js';
import { relay } from './faults.js';
import { mysqlNumbers, mysqlServer, mysqlSource, pod, postgresSource, session, withLogin, world } from './world.js';

const KINDS = ['mysql', 'postgres'] as const;
const POLL = { timeout: 30_000 };
const COPIES = "SELECT string_agg(name, ' ' ORDER BY name) FROM didgets.imports";
const SHOP = `CREATE TABLE orders (id int PRIMARY KEY, total int, card varchar(9) UNIQUE); INSERT INTO orders VALUES (1, 5, 'a'), (2, 50, 'b');
  CREATE TABLE log_1 (n int); CREATE TABLE log_2 (n int); CREATE TABLE log_old (n int); CREATE TABLE other (n int)`;

const sourceOf = (kind: string, sql: string) => (kind === 'mysql' ? mysqlSource(sql) : postgresSource(sql));
const numbers = (kind: string, count: number) =>
  kind === 'mysql' ? mysqlNumbers(count) : `generate_series(1, ${count}) seq`;

export function importOptions() {
  test.for(KINDS)(
    'patterns, a row filter and a column list choose what comes from %s, at each refresh too',
    async (kind) => {
      const source = await sourceOf(kind, SHOP);
      const db = await pod();
      const options = `tables => '{orders,LOG_*}', exclude => '{*old}', filters => '{"orders": "total > 10 -- large"}', columns => '{"orders": ["id", "total"]}'`;
      await db.import(source.url, `${options}, dry_run => true`);
      expect(db.notices).toContainEqual(
        expect.stringMatching(/^NOTICE: would import "orders".* from \w+\.orders: id, total$/),
      );
      expect(await db.value('SELECT count(*) FROM pg_foreign_server')).toBe('0');
      await db.import(source.url, options);
      expect([await db.value(COPIES), await db.lines('SELECT * FROM orders'), db.warnings()]).toEqual([
        'log_1 log_2 orders',
        ['2 | 50'],
        [],
      ]);
      await source.run(`ALTER TABLE orders ADD more int; INSERT INTO orders VALUES (3, 1, 'c', 1), (4, 40, 'd', 1);
      CREATE TABLE log_3 (n int); CREATE TABLE unrelated (n int)`);
      await db.run("CALL didgets.refresh('public')");
      expect([await db.value(COPIES), await db.lines('SELECT * FROM orders ORDER BY 1')]).toEqual([
        'log_1 log_2 log_3 orders',
        ['2 | 50', '4 | 40'],
      ]);
      expect(await db.value(`SELECT count(*) FROM ${source.name}_live.orders`)).toBe('2');

      const bad = {
        "tables => '{nothing*}'": '42P01',
        "exclude => '{*}'": 'HV00R',
        'filters => \'{"orders": "totl > 1"}\'': '42703',
        'filters => \'{"orders": "true) AS t, (SELECT 1 WHERE (true"}\'': '42601',
        "filters => '[1]'": '22023',
        'columns => \'{"orders": ["none"]}\'': '42703',
        'columns => \'{"none": ["id"]}\'': '42P01',
        "including => '{triggers}'": '22023',
        'jobs => 0': '22023',
        "refresh_every => 'often'": '22023',
      };
      for (const [option, code] of Object.entries(bad)) {
        expect([
          option,
          (await db.error(`CALL didgets.import($1, schema => 's', ${option})`, [source.url])).slice(0, 5),
        ]).toEqual([option, code]);
      }
    },
  );

  test('the command takes the same as flags, and ends with what it left out', async () => {
    const source = await postgresSource(`${SHOP}; CREATE VIEW broken AS SELECT 1 / (random() * 0)::int AS n`);
    const db = await pod();
    const run = (...flags: string[]) =>
      didgets(['import', source.url, '--url', db.url, '--exclude', 'log_*,other', ...flags], { cwd: world.folder });
    expect((await run('--dry-run')).stdout).toMatch(
      /orders from public.orders: id, total, card\nWould import 2 tables/,
    );
    expect(await run('--strict')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('"broken" cannot be imported: division by zero'),
    });
    const done = await run(
      '--where',
      "orders:card <> 'a:b' AND total > 10",
      '--columns',
      'orders:id, card',
      '--jobs',
      '2',
      '--including',
      'all',
    );
    expect(done).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(
        /Imported 1 table, 1 row in .*\nLeft out 1 table:\n {2}broken: division by zero\n$/,
      ),
    });
    expect(await db.lines('SELECT * FROM orders')).toEqual(['2 | b']);
  });

  test.for(KINDS)('jobs read %s side by side, from one snapshot', async (kind) => {
    const wait = (gate: number) =>
      kind === 'mysql' ? `GET_LOCK('gate${gate}', 60)` : `pg_advisory_xact_lock_shared(${gate})::text`;
    const source = await sourceOf(
      kind,
      `CREATE VIEW a AS SELECT ${wait(1)} AS waited; CREATE VIEW b AS SELECT ${wait(2)} AS waited;
      CREATE TABLE n (n int); CREATE VIEW c AS SELECT * FROM n; CREATE VIEW d AS SELECT * FROM n`,
    );
    const gate = kind === 'mysql' ? await world.mysql.connect() : (await session(source.url)).client;
    await (gate.query as (text: string) => Promise<unknown>)(
      kind === 'mysql'
        ? "SELECT GET_LOCK('gate1', 0), GET_LOCK('gate2', 0)"
        : 'SELECT pg_advisory_lock(1), pg_advisory_lock(2)',
    );
    const db = await pod();
    const imported = db.import(source.url, "jobs => 2, exclude => '{n}'");
    const waiting = async () =>
      'value' in source
        ? source.value("SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'advisory'")
        : String(
            await world.mysql.run("SELECT count(*) FROM information_schema.processlist WHERE state = 'User lock'"),
          );
    await expect.poll(waiting, POLL).toBe('2');
    await source.run('INSERT INTO n VALUES (1)');
    await gate.end();
    await imported;
    expect(await db.value('SELECT (SELECT count(*) FROM c), count(*) FROM d')).toBe('0 | 0');
  });

  test('large tables that are read side by side arrive whole, and without the grant one job reads them', async () => {
    const tables = ['a', 'b', 'c'];
    const source =
      await mysqlSource(`${tables.map((name) => `CREATE TABLE ${name} AS SELECT seq, '${name}' AS s FROM ${mysqlNumbers(9000)};`).join('')}
      CREATE USER reader IDENTIFIED BY 'reader'; GRANT SELECT ON * TO reader`);
    const db = await pod();
    await db.import(source.url, 'jobs => 3');
    for (const name of tables)
      expect(await db.value(`SELECT sum(seq), min(s), max(s) FROM ${name}`)).toBe(`40504500 | ${name} | ${name}`);
    expect(db.notices.splice(0)).toEqual(['NOTICE: imported 3 tables, 27000 rows']);
    await db.import(withLogin(source.url, 'reader'), "schema => 's', jobs => 3");
    expect(db.notices).toEqual([
      expect.stringMatching(/^NOTICE: reading with 1 of 3 jobs/),
      'NOTICE: imported 3 tables, 27000 rows',
    ]);
  });

  test.for(KINDS)('a connection to %s that drops once is made again', async (kind) => {
    const source = await sourceOf(
      kind,
      `CREATE TABLE a (n int); CREATE TABLE b AS SELECT seq, repeat('x', 100) AS s FROM ${numbers(kind, 9000)}`,
    );
    const [db, link] = await Promise.all([pod(), relay(source.url)]);
    link.spent = () => {
      link.cut();
      link.budget = Infinity;
    };
    link.budget = 500_000;
    await db.import(link.url);
    expect(db.warnings()).toEqual(['"b" and the tables after it are read from a later snapshot than those before']);
    link.budget = 500_000;
    await db.run("CALL didgets.refresh('public')");
    expect(db.notices).toEqual([
      expect.stringMatching(/^NOTICE: trying again: lost the connection/),
      'NOTICE: refreshed 2 tables, 9000 rows',
    ]);
    expect(await db.value('SELECT count(*) FROM b')).toBe('9000');
  });

  test.for(['mariadb', 'mysql-5.7'] as const)(
    'defaults, identities, indexes and enums come from %s on request',
    async (flavor) => {
      const source = await mysqlSource(
        `CREATE TABLE Items (Id int AUTO_INCREMENT PRIMARY KEY, Name varchar(9) DEFAULT 'it''s \\\\', n int DEFAULT -1 CHECK (n BETWEEN -1 AND 9),
        half int CHECK (half / 2 > 0), flag bit(1) DEFAULT 1, tags set('a', 'b') DEFAULT 'a,b', at datetime DEFAULT current_timestamp,
        size enum('small', 'it''s', 'large') DEFAULT 'small', broken enum('a'), KEY by_name (Name(3), n)) AUTO_INCREMENT = 40;
      INSERT INTO Items (size, broken) VALUES ('large', 'bad'), ('small', 'a'), ('it''s', 'a'); DELETE FROM Items WHERE Id = 42`,
        await mysqlServer(flavor),
      );
      const db = await pod();
      await db.import(source.url, "including => '{all}'");
      expect(db.warnings()).toEqual([
        'column "broken" of "items" stays text: "" is not one of its labels',
        ...(flavor === 'mariadb' ? [expect.stringMatching(/^check "half" is left off "items"/)] : []),
      ]);
      expect(
        await db.value(
          "INSERT INTO items DEFAULT VALUES RETURNING id, name, n, flag, tags, size, at > now() - interval '1 min'",
        ),
      ).toBe("43 | it's \\ | -1 | t | {a,b} | small | t");
      expect(await db.error('INSERT INTO items (n) VALUES (10)')).toMatch(
        flavor === 'mariadb' ? /^23514/ : /^no error/,
      );
      expect(await db.value("SELECT indexdef FROM pg_indexes WHERE indexname = 'items_by_name'")).toMatch(
        /\(name, n\)$/,
      );
      await source.run(
        "ALTER TABLE Items MODIFY size enum('small', 'it''s', 'medium', 'large'); INSERT INTO Items (size) VALUES ('medium')",
      );
      await db.run("CALL didgets.refresh('items')");
      for (const table of ['items', `${source.name}_live.items`]) {
        expect(await db.lines(`SELECT size FROM ${table} ORDER BY size`)).toEqual(['small', 'medium', 'large']);
      }
    },
  );

  test('and from Postgres, whose functions with effects stay behind', async () => {
    const source =
      await postgresSource(`CREATE SCHEMA app; CREATE TYPE app."Size" AS ENUM ('s', 'l'); CREATE FUNCTION app.own() RETURNS int RETURN 1;
      CREATE TABLE app.t ("Id" serial PRIMARY KEY, down int GENERATED ALWAYS AS IDENTITY (INCREMENT -2), "Size" app."Size" DEFAULT 's',
        "Unit Price" numeric DEFAULT 1.50 CHECK ("Unit Price" > 0), name text DEFAULT lower('A'), own int DEFAULT app.own(),
        effect text DEFAULT set_config('a.b', 'c', false), twice int GENERATED ALWAYS AS (own * 2) STORED);
      CREATE UNIQUE INDEX t_name ON app.t (lower(name)) WHERE "Size" = 'l'; INSERT INTO app.t DEFAULT VALUES; SELECT setval('app."t_Id_seq"', 70)`);
    const db = await pod();
    await db.import(source.url, "including => '{defaults,identity,checks,indexes}'");
    expect(db.warnings()).toEqual([
      'the default of column "own" is left off "t": it calls app.own()',
      'the default of column "effect" is left off "t": it calls set_config()',
    ]);
    expect(await db.value('INSERT INTO app.t DEFAULT VALUES RETURNING *')).toBe(
      '71 | -3 | s | 1.50 | a | NULL | NULL | NULL',
    );
    expect(await db.error('INSERT INTO app.t (unit_price) VALUES (0)')).toMatch(/^23514/);
    expect(await db.error("INSERT INTO app.t (size, name) VALUES ('l', 'x'), ('l', 'X')")).toMatch(/^23505/);
    await db.run("CALL didgets.refresh('app')");
    await db.import(source.url, "including => '{all}', replace => true");
    expect(await db.value('SELECT count(*) FROM app.t')).toBe('1');
  });

  test('ranges, bits and shapes keep their types on request', async () => {
    const source =
      await postgresSource(`CREATE TABLE t (id int PRIMARY KEY, r tstzrange, m int4multirange, b bit(3), a macaddr[], p point);
      INSERT INTO t VALUES (1, '[2024-01-01 00:00+00,)', '{[1,3)}', B'101', '{08:00:2b:01:02:03}', '(1.5,2)'); SET TIME ZONE 'UTC'`);
    const db = await pod();
    await db.import(source.url, "schema => 's', including => '{types}'");
    expect((await db.columns('s.t')).slice(1)).toEqual([
      'r tstzrange',
      'm int4multirange',
      'b bit(3)',
      'a macaddr[]',
      'p point',
    ]);
    await source.run("UPDATE t SET p = '(3,4)'");
    await db.run("CALL didgets.refresh('s')");
    for (const table of ['s.t', 's_live.t'])
      expect(await db.lines(`SELECT * FROM ${table}`)).toEqual(await source.lines('SELECT * FROM t'));
    expect(db.warnings()).toEqual([]);
  });

  test('a refresh that would delete most of a table is refused, by a limit that the table can set', async () => {
    const source = await postgresSource(
      `CREATE TABLE t (id int PRIMARY KEY); INSERT INTO t SELECT generate_series(1, 100); CREATE TABLE keyless AS TABLE t`,
    );
    const db = await pod();
    await db.import(source.url);
    await source.run('DELETE FROM t WHERE id > 49; DELETE FROM keyless');
    expect(await db.error("CALL didgets.refresh('t')")).toBe('55000 a refresh of "t" would delete 51 of its 100 rows');
    expect(await db.error("CALL didgets.refresh('keyless')")).toBe(
      '55000 a refresh of "keyless" would delete 100 of its 100 rows',
    );
    expect(await db.value('SELECT count(*) FROM t')).toBe('100');
    await db.run("CALL didgets.refresh('public', force => true); ALTER TABLE t SET (max_delete_percent = 2)");
    await source.run('DELETE FROM t WHERE id = 1');
    expect(await db.error("CALL didgets.refresh('t')")).toBe('55000 a refresh of "t" would delete 1 of its 49 rows');
    await db.run("ALTER TABLE t SET (max_delete_percent = 100); CALL didgets.refresh('t')");
    expect(await db.error('ALTER TABLE t SET (max_delete_percent = 101)')).toMatch(/^22023/);
  });

  test('a schema has one schedule, which picks up new tables', async () => {
    const source = await mysqlSource('CREATE TABLE a (n int)');
    const db = await pod();
    await db.import(source.url, "schema => 's', refresh_every => '1 s'");
    await source.run('INSERT INTO a VALUES (1); CREATE TABLE b AS SELECT 2 AS n');
    await expect.poll(() => db.value('SELECT * FROM s.a, s.b').catch(() => ''), POLL).toBe('1 | 2');
    expect(await db.lines('SELECT DISTINCT refresh_every FROM didgets.imports')).toEqual(['1 s']);
    await db.run("CALL didgets.schedule_refresh('s', NULL)");
    expect(await db.lines('SELECT DISTINCT refresh_every FROM didgets.imports')).toEqual(['NULL']);
    expect(await db.error("CALL didgets.schedule_refresh('none', '1 h')")).toMatch(/^3F000/);
  });
}
