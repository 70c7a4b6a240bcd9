import { join } from 'node:path';
import { expect, test } from 'vitest';
import { connected, textRows } from '../../support/client.js';
import { startGateway } from '../../support/gateway.js';
import { mysqlSource, pod, postgresSource, session, world } from './world.js';

const ITEMS = `CREATE TABLE items (id int PRIMARY KEY, name varchar(9) UNIQUE, updated_at timestamp NULL);
  INSERT INTO items VALUES (1, 'old', '2020-01-01'), (2, 'b', '2024-01-01 12:00'), (3, 'c', '2024-01-01 12:00')`;
const NAMES = "SELECT string_agg(id || ':' || name, ' ' ORDER BY id) FROM items";
const WAITING = "SELECT count(*) FROM pg_stat_activity WHERE application_name = 'didgets' AND wait_event_type = 'Lock'";
const POLL = { timeout: 30_000 };

export function refreshes() {
  test('readers keep the old rows and writers go on while a refresh waits for its source', async () => {
    const source = await postgresSource(ITEMS);
    const db = await pod();
    await db.import(source.url);
    await db.run(
      'CREATE ROLE viewer; GRANT SELECT ON items TO viewer; CREATE VIEW named AS SELECT name FROM items; ALTER TABLE items ADD note text',
    );
    await db.run("UPDATE items SET note = 'mine' WHERE id = 2");
    await source.run("DELETE FROM items WHERE id = 1; UPDATE items SET name = 'x' WHERE id = 2");
    await source.run(
      "UPDATE items SET name = 'b' WHERE id = 3; UPDATE items SET name = 'c' WHERE id = 2; INSERT INTO items VALUES (4, 'old')",
    );
    await source.run('BEGIN; LOCK items');
    const [other, watcher] = [await session(db.url), await session(source.url)];
    const refreshed = db.run("CALL didgets.refresh('items')");
    await expect.poll(() => watcher.value(WAITING), POLL).toBe('1');
    await other.run('CREATE TABLE unrelated AS SELECT 1 AS n');
    expect(await other.value(NAMES)).toBe('1:old 2:b 3:c');
    await source.run('COMMIT');
    await refreshed;
    expect(await other.value(NAMES)).toBe('2:c 3:b 4:old');
    expect(await other.value("SELECT has_table_privilege('viewer', 'items', 'SELECT'), count(*) FROM named")).toBe(
      't | 3',
    );
    expect(await other.value('SELECT id, note FROM items WHERE note IS NOT NULL')).toBe('2 | mine');
    expect(
      await db.lines(
        "SELECT name, server, rows, error, duration > interval '0', last_success <= now() FROM didgets.imports",
      ),
    ).toEqual([`items | ${source.name} | 3 | NULL | t | t`]);
    expect(await db.lines('SELECT operation FROM didgets.markers ORDER BY id')).toEqual(['import', 'refresh']);
  });

  test.each(['mysql', 'postgres'])('one snapshot of %s covers all tables', async (kind) => {
    const wait = kind === 'mysql' ? "GET_LOCK('gate', 60)" : 'pg_advisory_xact_lock(1)::text';
    const sql = `CREATE TABLE a (n int); CREATE VIEW b AS SELECT ${wait} AS waited; CREATE TABLE c (n int)`;
    const source = await (kind === 'mysql' ? mysqlSource(sql) : postgresSource(sql));
    const gate = kind === 'mysql' ? await world.mysql.connect() : (await session(source.url)).client;
    const ask = (text: string) => (gate.query as (text: string) => Promise<unknown>)(text);
    await ask(kind === 'mysql' ? "SELECT GET_LOCK('gate', 0)" : 'SELECT pg_advisory_lock(1)');
    const db = await pod();
    const imported = db.import(source.url);
    const waiting = async () =>
      'value' in source
        ? source.value(WAITING)
        : String(
            await world.mysql.run("SELECT count(*) FROM information_schema.processlist WHERE state = 'User lock'"),
          );
    await expect.poll(waiting, POLL).toBe('1');
    await source.run('INSERT INTO a VALUES (1); INSERT INTO c VALUES (1)');
    await gate.end();
    await imported;
    expect(await db.value('SELECT (SELECT count(*) FROM a), count(*) FROM c')).toBe('0 | 0');
    await db.run("CALL didgets.refresh('public')");
    expect(await db.value('SELECT (SELECT count(*) FROM a), count(*) FROM c')).toBe('1 | 1');
  });

  test.each(['mysql', 'postgres'])('a cursor on %s brings ties, late commits and deletes', async (kind) => {
    const source = await (kind === 'mysql' ? mysqlSource(ITEMS) : postgresSource(ITEMS));
    const db = await pod();
    await db.import(source.url);
    await db.run("ALTER TABLE items SET (cursor_column = 'updated_at')");
    const after = async (sql: string, options = '') => {
      await source.run(sql);
      await db.run(`CALL didgets.refresh('items'${options})`);
      return `${await db.value('SELECT operation, rows FROM didgets.markers ORDER BY id DESC LIMIT 1')} | ${await db.value(NAMES)}`;
    };
    expect(await after("INSERT INTO items VALUES (4, 'tie', '2024-01-01 12:00')")).toBe(
      'increment | 3 | 1:old 2:b 3:c 4:tie',
    );
    expect(await after("UPDATE items SET name = 'late', updated_at = '2024-01-01 11:56' WHERE id = 1")).toBe(
      'increment | 4 | 1:late 2:b 3:c 4:tie',
    );
    expect(
      await after(
        "UPDATE items SET updated_at = '2037-01-01' WHERE id = 4; UPDATE items SET updated_at = '2024-02-01' WHERE id = 3",
      ),
    ).toMatch(/^increment/);
    expect(
      await after(
        "UPDATE items SET name = 'seen', updated_at = '2024-03-01' WHERE id = 3; DELETE FROM items WHERE id = 1",
      ),
    ).toBe('increment | 2 | 2:b 3:seen 4:tie');
    expect(await after("INSERT INTO items VALUES (5, 'none', NULL)")).toBe('increment | 3 | 2:b 3:seen 4:tie 5:none');
    expect(await after("INSERT INTO items VALUES (6, 'ancient', '2001-01-01')")).toBe(
      'refresh | 5 | 2:b 3:seen 4:tie 5:none 6:ancient',
    );
    expect(await after("UPDATE items SET name = 'quiet' WHERE id = 6")).toMatch(/^increment .* 6:ancient$/);
    expect(await after('SELECT 1', ', complete => true')).toMatch(/^refresh .* 6:quiet$/);
  });

  test('a table made by any query is refreshed, by an integer cursor too', async () => {
    const source = await mysqlSource(ITEMS);
    const db = await pod();
    await db.import(source.url, "schema => 'copy'");
    await db.run(`CREATE TABLE items (id, name) AS SELECT id * 10, upper(name) FROM copy_live.items WHERE id > 1`);
    await source.run("INSERT INTO items VALUES (4, 'd', NULL)");
    await db.run("CALL didgets.refresh('items')");
    expect(await db.value(NAMES)).toBe('20:B 30:C 40:D');
    await db.run('ALTER TABLE items ADD mine int');
    expect(await db.error("CALL didgets.refresh('items')")).toBe(
      '55000 a refresh of "items" would lose the values of column "mine"',
    );
    await db.run(
      "ALTER TABLE items ADD PRIMARY KEY (id); ALTER TABLE items SET (cursor_column = 'id', cursor_overlap = 0)",
    );
    await source.run("INSERT INTO items VALUES (5, 'e', NULL); DELETE FROM items WHERE id = 2");
    await db.run("CALL didgets.refresh('items')");
    expect(await db.value(NAMES)).toBe('30:C 40:D 50:E');
    expect(await db.value("SELECT rows, error FROM didgets.imports WHERE schema = 'public'")).toBe('2 | NULL');
  });

  test('new columns and enum labels arrive; changed and dropped columns are reported', async () => {
    const source = await postgresSource(`${ITEMS}; CREATE TYPE size AS ENUM ('s', 'l')`);
    const db = await pod();
    await db.import(source.url);
    const refresh = async (sql: string) => (await source.run(sql), db.error("CALL didgets.refresh('items')"));
    await refresh(`ALTER TABLE items ADD "Box Size" size DEFAULT 'l'`);
    await source.run("ALTER TYPE size ADD VALUE 'm' BEFORE 'l'");
    expect(await refresh(`UPDATE items SET "Box Size" = 'm' WHERE id = 3`)).toBe('no error');
    expect(await db.lines('SELECT id, box_size FROM items ORDER BY 2, 1')).toEqual(['3 | m', '1 | l', '2 | l']);

    const changed = 'column "name" of "items" is text on the source, and stays character varying(9) here';
    expect(await refresh('ALTER TABLE items ALTER name TYPE text')).toBe('no error');
    expect([db.warnings(), await db.value('SELECT warning FROM didgets.imports')]).toEqual([[changed], changed]);
    expect(await refresh("UPDATE items SET name = 'much too long' WHERE id = 1")).toMatch(
      /^22000 a value in column "name"/,
    );
    await db.run(
      `ALTER TABLE items ALTER name TYPE text; ALTER FOREIGN TABLE ${source.name}_live.items ALTER name TYPE text`,
    );
    expect(await refresh('SELECT')).toBe('no error');

    const gone = 'column "updated_at" of "items" is gone from its source';
    expect(await refresh('ALTER TABLE items DROP updated_at; DELETE FROM items WHERE id = 3')).toBe(`42703 ${gone}`);
    expect(await db.value('SELECT error, rows, failed_at >= last_success FROM didgets.imports')).toBe(
      `${gone} | 3 | t`,
    );
    await db.run('ALTER TABLE items DROP updated_at; ALTER TABLE items DROP box_size');
    db.warnings();
    expect([await refresh('SELECT'), await refresh('SELECT'), db.warnings()]).toEqual(['no error', 'no error', []]);
    expect(await db.lines('SELECT * FROM items ORDER BY id')).toEqual(['1 | much too long', '2 | b']);
  });

  test('keys between copies follow the source, and those of other tables stay in force', async () => {
    const source = await postgresSource(
      `${ITEMS}; CREATE TABLE sales (item int REFERENCES items ON DELETE CASCADE); INSERT INTO sales VALUES (1)`,
    );
    const db = await pod();
    await db.import(source.url);
    await source.run('DELETE FROM items WHERE id = 1; INSERT INTO items VALUES (4); INSERT INTO sales VALUES (4)');
    await db.run("CALL didgets.refresh('sales')");
    expect(db.warnings()).toEqual(['foreign key "sales_item_fkey" is NOT VALID until "sales" and "items" agree again']);
    expect(await db.keys('sales')).toEqual([expect.stringMatching(/NOT VALID$/)]);
    await db.run(
      "CALL didgets.refresh('items'); CREATE TABLE mine (item int REFERENCES items); INSERT INTO mine VALUES (2)",
    );
    expect(await db.keys('sales')).toEqual(['FOREIGN KEY (item) REFERENCES items(id) ON DELETE CASCADE']);
    await source.run('DELETE FROM items WHERE id IN (2, 4)');
    expect(await db.error("CALL didgets.refresh('public')")).toMatch(/^23503/);
    expect(await db.value('SELECT * FROM sales')).toBe('4');
  });

  test('bad names and options are refused', async () => {
    const source = await mysqlSource(`${ITEMS}; CREATE TABLE keyless (n int)`);
    const db = await pod();
    await db.import(source.url);
    await db.run('CREATE TABLE local (n int); CREATE SCHEMA empty');
    const codes = [];
    for (const sql of [
      ...["'nothing'", "'local'", "'empty'", 'NULL'].map((name) => `CALL didgets.refresh(${name})`),
      ...[
        "refresh_every = 'often'",
        "refresh_every = '0'",
        "cursor_column = 'name'",
        "cursor_column = 'none'",
        "cursor_column = 'id', cursor_overlap = '1 day'",
      ].map((option) => `ALTER TABLE items SET (${option})`),
      "ALTER TABLE keyless SET (cursor_column = 'n')",
      "ALTER TABLE local SET (refresh_every = '1 h')",
    ])
      codes.push((await db.error(sql)).slice(0, 5));
    expect(codes).toEqual(['42P01', '42809', '42809', '22004', ...Array(6).fill('22023'), '55000']);
  });

  test('a schedule survives a restart, and records a failure', async () => {
    const source = await mysqlSource(ITEMS);
    const path = join(world.folder, 'scheduled.pod');
    const first = await startGateway({ path });
    await connected(first.url, (client) =>
      client.query(`CALL didgets.import('${source.url}'); ALTER TABLE items SET (refresh_every = '1 s')`),
    );
    await first.stop();
    await source.run('DELETE FROM items WHERE id > 1');
    const second = await startGateway({ path });
    const value = (sql: string) => connected(second.url, async (client) => (await textRows(client, sql))[0][0]);
    try {
      await expect.poll(() => value(NAMES), POLL).toBe('1:old');
      await source.run('DROP TABLE items');
      await expect.poll(() => value('SELECT error FROM didgets.imports'), POLL).toMatch(/items.* doesn't exist/);
      expect(await value(NAMES)).toBe('1:old');
    } finally {
      await second.stop();
    }
  });
}
