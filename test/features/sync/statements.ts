import { existsSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startGateway } from '../../support/gateway.js';
import { PASSWORD } from '../../support/postgres.js';
import { mysqlSource, pod, postgresSource, session, world } from './world.js';

const as = (url: string, role: string) => session(Object.assign(new URL(url), { username: role, password: role }).href);

function server(name: string, kind: 'mysql' | 'postgres', database: string) {
  const [port, user] = kind === 'mysql' ? [world.mysql.port, world.mysql.user] : [world.postgres.port, 'postgres'];
  return `CREATE SERVER ${name} FOREIGN DATA WRAPPER ${kind} OPTIONS (host '127.0.0.1', port '${port}', dbname '${database}');
    CREATE USER MAPPING FOR CURRENT_USER SERVER ${name} OPTIONS (user '${user}', password '${PASSWORD}');`;
}

export function statements() {
  test('servers and user mappings answer as they do in Postgres', async () => {
    const oracle = await postgresSource('CREATE FOREIGN DATA WRAPPER postgres');
    const db = await pod();
    for (const sql of [
      "CREATE SERVER s FOREIGN DATA WRAPPER postgres OPTIONS (host 'a', host 'b')",
      'CREATE SERVER s FOREIGN DATA WRAPPER oracle',
      "CREATE SERVER s FOREIGN DATA WRAPPER postgres OPTIONS (host 'a', port '1')",
      'CREATE SERVER s FOREIGN DATA WRAPPER postgres',
      'CREATE SERVER IF NOT EXISTS s FOREIGN DATA WRAPPER postgres',
      "ALTER SERVER s OPTIONS (SET dbname 'x')",
      "ALTER SERVER s OPTIONS (ADD dbname 'x', SET host 'b', DROP port)",
      "ALTER SERVER t OPTIONS (dbname 'x')",
      "ALTER USER MAPPING FOR PUBLIC SERVER s OPTIONS (user 'u')",
      'CREATE USER MAPPING FOR nobody SERVER s',
      "CREATE USER MAPPING FOR PUBLIC SERVER s OPTIONS (user 'u', password 'p')",
      'CREATE USER MAPPING FOR PUBLIC SERVER s',
      'CREATE USER MAPPING IF NOT EXISTS FOR PUBLIC SERVER s',
      "ALTER USER MAPPING FOR PUBLIC SERVER s OPTIONS (password 'q')",
      "ALTER USER MAPPING FOR PUBLIC SERVER s OPTIONS (SET user 'v', DROP password)",
      'DROP USER MAPPING FOR CURRENT_USER SERVER s',
      'DROP USER MAPPING IF EXISTS FOR CURRENT_USER SERVER s',
      'DROP USER MAPPING IF EXISTS FOR CURRENT_USER SERVER t',
      'CREATE FOREIGN TABLE f (a int, a int) SERVER s',
      'CREATE FOREIGN TABLE f (a int) SERVER t',
      "CREATE FOREIGN TABLE f (a int OPTIONS (column_name 'A') NOT NULL) SERVER s OPTIONS (table_name 'F')",
      'CREATE FOREIGN TABLE f (a int) SERVER s',
      "ALTER FOREIGN TABLE f OPTIONS (SET table_name 'G', ADD schema_name 'S'), ALTER a OPTIONS (SET column_name 'B')",
      'DROP SERVER s',
    ]) {
      expect([sql, await db.error(sql), db.notices.splice(0)]).toEqual([
        sql,
        await oracle.error(sql),
        oracle.notices.splice(0),
      ]);
    }
    const state = `SELECT srvoptions, umoptions, ftoptions, attfdwoptions, attnotnull
      FROM pg_foreign_server, pg_user_mappings, pg_foreign_table JOIN pg_attribute ON attrelid = ftrelid AND attnum = 1`;
    expect(await db.lines(state)).toEqual(await oracle.lines(state));
    expect(await db.error("ALTER SERVER s OPTIONS (sslkey 'x')")).toBe('HV00D invalid option "sslkey"');
    expect(await db.error("ALTER SERVER s OPTIONS (port '99999')")).toMatch(/^22023/);
  });

  test('IMPORT FOREIGN SCHEMA makes a live view a table, and CREATE TABLE AS a copy that remembers it', async () => {
    const source = await mysqlSource(
      'CREATE TABLE Orders (Id int); CREATE TABLE other (id int); INSERT INTO Orders VALUES (1)',
    );
    const db = await pod();
    await db.run(`${server('shop', 'mysql', source.name)} CREATE SCHEMA live; CREATE SCHEMA rest;
      IMPORT FOREIGN SCHEMA ${source.name} LIMIT TO (orders) FROM SERVER shop INTO live;
      IMPORT FOREIGN SCHEMA ${source.name} EXCEPT (other) FROM SERVER shop INTO rest OPTIONS (keep_case 'true');
      CREATE TABLE orders AS SELECT * FROM live.orders`);
    expect(
      await db.lines(
        'SELECT foreign_table_schema, foreign_table_name FROM information_schema.foreign_tables ORDER BY 1',
      ),
    ).toEqual(['live | orders', 'rest | Orders']);
    await source.run('INSERT INTO Orders VALUES (2)');
    expect(await db.value('SELECT (SELECT count(*) FROM live.orders), count(*) FROM orders')).toBe('2 | 1');
    await db.run(
      "ALTER FOREIGN TABLE live.orders RENAME TO moved; ALTER FOREIGN TABLE live.moved RENAME id TO n; CALL didgets.refresh('orders')",
    );
    expect(await db.lines('SELECT id FROM orders ORDER BY 1')).toEqual(['1', '2']);
    expect(await db.error('INSERT INTO live.moved VALUES (3)')).toMatch(/^(0A000|55000)/);
    expect(await db.error('IMPORT FOREIGN SCHEMA nothing FROM SERVER shop INTO live')).toMatch(/^HV00Q/);
    await db.run('DROP SERVER shop CASCADE');
    expect(await db.value('SELECT count(*) FROM orders')).toBe('2');
    expect(await db.error("CALL didgets.refresh('orders')")).toBe('42P01 relation "live.moved" does not exist');
  });

  test('the query of a view is one SELECT, and can change nothing on its source', async () => {
    const mysql = await mysqlSource(
      `CREATE TABLE t (id int); CREATE FUNCTION sneak() RETURNS int BEGIN INSERT INTO t VALUES (1); RETURN 1; END`,
    );
    const postgres = await postgresSource(
      `CREATE TABLE t (id int); CREATE FUNCTION sneak() RETURNS int LANGUAGE sql AS 'INSERT INTO t VALUES (1) RETURNING 1'`,
    );
    const db = await pod();
    await db.run(server('my', 'mysql', mysql.name) + server('pg', 'postgres', postgres.name));
    const view = (name: string, query: string) =>
      db.error(
        `CREATE FOREIGN TABLE v_${name} (n int) SERVER ${name} OPTIONS (query ${db.client.escapeLiteral(query)})`,
      );
    const refused = {
      my: ['SELECT 1 /*! INTO @a */', 'SELECT @a := 1'],
      pg: ['WITH d AS (DELETE FROM t RETURNING 1) SELECT * FROM d', 'SELECT 1 INTO u'],
    };
    for (const name of ['my', 'pg'] as const) {
      for (const query of ['DELETE FROM t', 'SELECT 1; SELECT 2', 'SELECT * FROM t FOR UPDATE', ...refused[name]]) {
        expect([query, await view(name, query)]).toEqual([query, expect.stringMatching(/^HV024/)]);
      }
      expect(await view(name, 'SELECT 1) x, (SELECT 2')).toMatch(/^42601/);
      expect(await view(name, 'SELECT sneak() AS n')).toBe('no error');
      expect(await db.error(`SELECT * FROM v_${name}`)).toMatch(/^25006/);
    }
  });

  test("a role needs a grant and a login of its own, or a view that lends the owner's", async () => {
    const source = await postgresSource('CREATE TABLE t (id int); INSERT INTO t VALUES (1)');
    const db = await pod();
    await db.import(source.url);
    const live = `${source.name}_live`;
    await db.run(`CREATE ROLE analyst LOGIN PASSWORD 'analyst'; GRANT USAGE ON SCHEMA ${live} TO analyst;
      CREATE VIEW lent AS SELECT * FROM ${live}.t; GRANT SELECT ON lent, ${live}.t TO analyst`);
    const analyst = await as(db.url, 'analyst');
    const mapping = `USER MAPPING FOR CURRENT_USER SERVER ${source.name}`;
    expect(await analyst.value('SELECT * FROM lent')).toBe('1');
    expect(await analyst.error(`SELECT * FROM ${live}.t`)).toBe('42704 user mapping not found for "analyst"');
    for (const sql of [
      'CREATE SERVER x FOREIGN DATA WRAPPER mysql',
      `CREATE ${mapping}`,
      "CALL didgets.refresh('t')",
      `CALL didgets.import('${source.url}')`,
      `SELECT * FROM didgets.source_tables('${source.url}')`,
      `SELECT * FROM didgets.source_tables('${source.name}')`,
    ]) {
      expect([sql, await analyst.error(sql)]).toEqual([sql, expect.stringMatching(/^42501/)]);
    }
    expect(await analyst.lines('SELECT * FROM didgets.imports')).toEqual([]);
    await db.run(`GRANT USAGE ON FOREIGN SERVER ${source.name} TO analyst`);
    await analyst.run(`CREATE ${mapping} OPTIONS (user 'postgres')`);
    expect(await analyst.error(`SELECT * FROM ${live}.t`)).toBe('2F003 password is required');
    expect(await analyst.error(`ALTER ${mapping} OPTIONS (password_required 'false')`)).toMatch(/^42501/);
    await analyst.run(`ALTER ${mapping} OPTIONS (password '${PASSWORD}')`);
    expect(await analyst.value(`SELECT * FROM ${live}.t`)).toBe('1');
  });

  test("a source's password is in no file of the pod, and is lost without the key", async () => {
    const password = 'p@ss/wörd:#?%plain';
    const source = await mysqlSource(
      `CREATE TABLE t (id int); CREATE USER sealed IDENTIFIED BY '${password}'; GRANT SELECT ON * TO sealed`,
    );
    const path = join(world.folder, 'sealed.pod');
    const log: string[] = [];
    const gateway = await startGateway({ path, log: (...event) => log.push(JSON.stringify(event)) });
    try {
      const db = await session(gateway.url);
      await db.run(
        `CALL didgets.import('${Object.assign(new URL(source.url), { username: 'sealed', password: encodeURIComponent(password) }).href}')`,
      );
      const alter = `ALTER USER MAPPING FOR CURRENT_USER SERVER ${source.name} OPTIONS (SET password '${password}')`;
      const failure = await db.error(`${alter}; SELECT 1 / 0`);
      await db.run(alter);
      const other = await session(gateway.url);
      const shown = [];
      for (const name of [
        'pg_stat_activity',
        'pg_user_mappings',
        'information_schema.user_mapping_options',
        'didgets.markers',
      ])
        shown.push(await other.value(`SELECT * FROM ${name}`));
      const files = [path, `${path}.wal`].filter(existsSync).map((file) => readFileSync(file, 'latin1'));
      expect([failure, ...shown, ...log, ...files].filter((text) => text.includes('plain'))).toEqual([]);

      renameSync(`${path}.key`, `${path}.moved`);
      expect(await db.error("CALL didgets.refresh('t')")).toBe(
        `55000 could not decrypt the password for server "${source.name}"`,
      );
      await db.run(`${alter}; CALL didgets.refresh('t')`);
    } finally {
      await gateway.stop();
    }
  });
}
