import { expect, test } from 'vitest';
import { freePort } from '../../support/ports.js';
import { mysqlSource, pod, postgresSource, world } from './world.js';

const CONTACTS = `
  CREATE TABLE customers (id int PRIMARY KEY, name varchar(20));
  CREATE TABLE customer_phones (id int PRIMARY KEY, customer_id int, phone varchar(20), FOREIGN KEY (customer_id) REFERENCES customers (id));
  CREATE TABLE visits (customer_id int, day date, kind varchar(5), FOREIGN KEY (customer_id) REFERENCES customers (id));
  INSERT INTO customers VALUES (1, 'Ann'), (2, 'Bo');
  INSERT INTO customer_phones VALUES (2, 1, '801-555-0100'), (1, 1, '907-555-0100'), (3, NULL, 'lost');
  INSERT INTO visits VALUES (2, '2024-02-01', NULL), (2, '2024-01-01', 'shop')`;

export function imports() {
  test('keys, NOT NULL, comments and views come along from MySQL', async () => {
    const source = await mysqlSource(`
      CREATE TABLE Teams (Id int PRIMARY KEY, Name varchar(9) NOT NULL UNIQUE COMMENT 'it''s short', rank_ int, KEY (rank_)) COMMENT 'Who plays';
      CREATE TABLE Players (Id int PRIMARY KEY, TeamId int, Lost int, Ranked int,
        FOREIGN KEY (TeamId) REFERENCES Teams (Id) ON DELETE CASCADE, FOREIGN KEY (Lost) REFERENCES Teams (Id),
        FOREIGN KEY (Ranked) REFERENCES Teams (rank_));
      CREATE TABLE gone (id int); CREATE VIEW broken AS SELECT id FROM gone; DROP TABLE gone;
      CREATE VIEW sizes AS SELECT TeamId, count(*) AS n FROM Players GROUP BY 1;
      SET foreign_key_checks = 0;
      INSERT INTO Teams VALUES (1, 'red', 1); INSERT INTO Players VALUES (1, 1, 9, 1)`);
    const db = await pod();
    await db.import(source.url);
    expect(db.warnings()).toEqual([
      '"broken" is left out: it is broken, or may not be read by this user',
      'FOREIGN KEY (lost) REFERENCES public.teams (id) is left off "players": Key (lost)=(9) is not present in table "teams".',
      expect.stringMatching(/^FOREIGN KEY \(ranked\) .* is left off "players": there is no unique constraint/),
    ]);
    expect(await db.keys('teams')).toEqual(['PRIMARY KEY (id)', 'UNIQUE (name)']);
    expect(await db.keys('players')).toEqual([
      'FOREIGN KEY (teamid) REFERENCES teams(id) ON UPDATE RESTRICT ON DELETE CASCADE',
      'PRIMARY KEY (id)',
    ]);
    expect(await db.columns('teams')).toEqual([
      'id integer not null',
      'name character varying(9) not null',
      'rank_ integer',
    ]);
    expect(await db.value("SELECT obj_description('teams'::regclass), col_description('teams'::regclass, 2)")).toBe(
      "Who plays | it's short",
    );
    expect(await db.lines('SELECT * FROM sizes')).toEqual(['1 | 1']);
    expect(await db.error("INSERT INTO teams VALUES (1, 'blue')")).toMatch(/^23505/);
  });

  test('a Postgres database keeps its schemas, or goes into one', async () => {
    const source = await postgresSource(`
      CREATE SCHEMA "Sales";
      CREATE TABLE items (id int PRIMARY KEY); COMMENT ON COLUMN items.id IS 'the key';
      CREATE TABLE "Sales".items (item int CONSTRAINT sold REFERENCES items, UNIQUE (item));
      CREATE MATERIALIZED VIEW counted AS SELECT 1 AS n`);
    const db = await pod();
    await db.import(source.url);
    await db.import(source.url, "schema => 'flat'");
    await db.import(source.url, "schema => 'one', tables => '{Sales.items}', name => 'sold'");
    expect(await db.lines("SELECT schema || '.' || name FROM didgets.imports ORDER BY 1")).toEqual([
      'flat.counted',
      'flat.public_items',
      'flat.sales_items',
      'one.sold',
      'public.counted',
      'public.items',
      'sales.items',
    ]);
    expect(await db.keys('sales.items')).toEqual(['FOREIGN KEY (item) REFERENCES items(id)', 'UNIQUE (item)']);
    expect(await db.value("SELECT col_description('items'::regclass, 1)")).toBe('the key');
    expect(await db.lines('SELECT srvname FROM pg_foreign_server')).toEqual([source.name]);
    expect(await db.lines('SELECT schema, name, kind FROM didgets.source_tables($1)', [source.name])).toEqual([
      'Sales | items | table',
      'public | counted | view',
      'public | items | table',
    ]);
  });

  test.each(['mysql', 'postgres'])('odd names from %s are safe', async (kind) => {
    const quote = (name: string) =>
      kind === 'mysql' ? `\`${name.replaceAll('`', '``')}\`` : `"${name.replaceAll('"', '""')}"`;
    const table = 'a.b "c" `d`; DROP -- it\'s ?';
    const columns = [
      'Order Date',
      'order-date',
      'select',
      'X?$1\\',
      'Größe',
      '__proto__',
      ...(kind === 'mysql' ? ['xmin'] : []),
    ];
    const sql = `CREATE TABLE ${quote(table)} (${columns.map((name) => `${quote(name)} int`)}, PRIMARY KEY (${quote(columns[3])}));
      INSERT INTO ${quote(table)} VALUES (${columns.map((_, at) => at)})`;
    const source = await (kind === 'mysql' ? mysqlSource(sql) : postgresSource(sql));
    const db = await pod();
    await db.import(source.url);
    await db.import(source.url, "schema => 'Kept Case', keep_case => true");
    await db.run(`CALL didgets.refresh('public'); CALL didgets.refresh('"Kept Case"')`);
    const read = async (name: string) =>
      await db.client.query({ text: `SELECT * FROM ${name} WHERE "select" = 2`, rowMode: 'array' });
    const folded = ['Order Date', 'order-date', 'select', 'x_1_', 'größe', '__proto__', 'xmin_2'].slice(
      0,
      columns.length,
    );
    for (const name of ['a_b_c_d_drop_it_s_', `${source.name}_live.a_b_c_d_drop_it_s_`]) {
      const { fields, rows } = await read(name);
      expect([fields.map((field) => field.name), rows]).toEqual([folded, [columns.map((_, at) => String(at))]]);
    }
    const { fields } = await read(`"Kept Case".${db.client.escapeIdentifier(table)}`);
    expect(fields.slice(0, 6).map((field) => field.name)).toEqual(columns.slice(0, 6));
  });

  test.each(['mysql', 'postgres'])(
    'child tables from %s fold into 3D columns, and stay so on refresh',
    async (kind) => {
      const source = await (kind === 'mysql' ? mysqlSource(CONTACTS) : postgresSource(CONTACTS));
      const db = await pod();
      await db.import(source.url, "fold => '{customer_phones,visits}'");
      expect(db.warnings()).toEqual(['rows of "customer_phones" that belong to no row of "customers" are left out: 1']);
      expect((await db.columns('customers')).slice(2)).toEqual([
        'phones character varying[]',
        'visits_day date[]',
        'visits_kind character varying[]',
      ]);
      expect(await db.lines('SELECT * FROM customers ORDER BY id')).toEqual([
        '1 | Ann | {907-555-0100,801-555-0100} | {} | {}',
        '2 | Bo | {} | {2024-01-01,2024-02-01} | {shop,NULL}',
      ]);
      await source.run(
        "INSERT INTO customer_phones VALUES (4, 2, '801-555-0199'); DELETE FROM customer_phones WHERE id = 2; ALTER TABLE customers ADD age int",
      );
      await db.run("CALL didgets.refresh('customers')");
      expect(await db.lines("SELECT name, age FROM customers WHERE phones LIKE '801%'")).toEqual(['Bo | NULL']);
      expect(await db.error("ALTER TABLE customers SET (cursor_column = 'id')")).toMatch(/^22023/);
      expect(await db.error(`CALL didgets.import($1, schema => 's', fold => '{customers}')`, [source.url])).toBe(
        '22023 "customers" cannot be folded: it has 0 foreign keys to the imported tables, and needs exactly one',
      );
    },
  );

  test('replace keeps a table that would be made the same, and otherwise makes it anew', async () => {
    const source = await mysqlSource(CONTACTS);
    const db = await pod();
    await db.import(source.url);
    expect(await db.error('CALL didgets.import($1)', [source.url])).toBe(
      '42P07 relation "customer_phones" already exists',
    );
    await db.run('CREATE VIEW names AS SELECT name FROM customers');
    await source.run("UPDATE customers SET name = 'Cy' WHERE id = 2");
    await db.import(source.url, 'replace => true');
    expect(await db.lines('SELECT * FROM names ORDER BY 1')).toEqual(['Ann', 'Cy']);
    expect(await db.keys('visits')).toHaveLength(1);

    await source.run('ALTER TABLE customers MODIFY name text');
    expect(await db.error('CALL didgets.import($1, replace => true)', [source.url])).toMatch(/^2BP01/);
    await db.run('DROP VIEW names');
    await db.import(source.url, 'replace => true');
    expect(await db.columns('customers')).toEqual(['id integer not null', 'name text']);
    await db.run("CALL didgets.refresh('public')");
  });

  test.each(['mysql', 'postgres'])(
    'a wrong host, password, database or table for %s leaves nothing half made',
    async (kind) => {
      const source = await (kind === 'mysql' ? mysqlSource(CONTACTS) : postgresSource(CONTACTS));
      const db = await pod();
      const records = "SELECT count(*) FROM didgets.records WHERE type <> 'marker'";
      const before = await db.value(records);
      const fail = (change: object, options = '') =>
        db.error(`CALL didgets.import($1${options})`, [Object.assign(new URL(source.url), change).href]);
      expect(await fail({ port: await freePort() })).toMatch(
        /^08001 could not connect to server .*: connection refused$/,
      );
      expect(await fail({ password: 'hunter2' })).toMatch(/^08001 .*(Access denied|password authentication failed)/);
      expect(await fail({ pathname: '/nowhere' })).toMatch(/^08001 .*nowhere/);
      expect(await fail({}, ", tables => '{customers,nothing}'")).toBe(
        '42P01 table "nothing" does not exist on the source',
      );
      expect(await fail({}, ", schema => 'pg_reserved'")).toMatch(/^42939/);
      expect(await fail({ search: 'sslcert=key.pem' })).toBe('HV00D invalid URL option "sslcert"');
      expect(await db.value(records)).toBe(before);
      expect(await db.value("SELECT count(*) FROM didgets.markers WHERE error LIKE '%refused'")).toBe('1');
      expect(world.log.join() + (await db.value('SELECT * FROM didgets.markers'))).not.toMatch(/hunter2|secret/);
    },
  );

  test('an import inside a transaction is rolled back with it', async () => {
    const source = await mysqlSource(CONTACTS);
    const db = await pod();
    await db.run('BEGIN; CREATE TABLE first (id int)');
    await db.import(source.url);
    expect(await db.value('SELECT count(*) FROM customers')).toBe('2');
    await db.run('ROLLBACK');
    expect(await db.value('SELECT count(*) FROM pg_foreign_server')).toBe('0');
    await db.run('BEGIN READ ONLY');
    expect(await db.error('CALL didgets.import($1)', [source.url])).toMatch(/^25006/);
  });
}
