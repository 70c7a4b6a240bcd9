import { mkdtempSync, readdirSync, rmSync, truncateSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { openPod } from '../../src/index.js';
import { PETS, usePod } from './open.js';

const at = usePod(PETS);
const second = usePod();
let folder;
beforeEach(() => void (folder = mkdtempSync(join(tmpdir(), 'didgets-'))));
afterEach(() => rmSync(folder, { recursive: true }));

const until = (check) => vi.waitFor(check, { timeout: 30_000, interval: 10 });

describe('JSON', () => {
  test('makes another pod equal, whatever the types', async () => {
    await at.pod.query(`CREATE SCHEMA s;
      CREATE TABLE s.odd (big int8, n numeric(30, 2), f float8, b bytea, j jsonb, t timestamptz[], c char(3), "__proto__" text);
      INSERT INTO s.odd VALUES (9007199254740993, 1e27, 'NaN', '\\x00ff', '"x"', '{2024-01-01 00:00:00.000001+02}', 'a', 'p');
      SELECT didgets.set_value('since', date '2024-01-01')`);
    const json = await at.pod.getJson();
    await second.pod.values.set('stale', 1);
    await second.pod.setJson(json);
    expect(await second.pod.getJson()).toBe(json);
    const asText = 'SELECT odd::text FROM s.odd';
    expect(await second.pod.query(asText)).toEqual(await at.pod.query(asText));
  });

  test('changes only what differs, in any order of tables', async () => {
    const heard = [];
    await at.pod.onChange(({ table, op, id }) => heard.push(`${op} ${table} ${id}`));
    const { tables } = JSON.parse(await at.pod.getJson());
    tables.owners.rows[1].id = tables.pets.rows[2].owner_id = 5;
    await at.pod.setJson(JSON.stringify({ tables: { pets: tables.pets, owners: tables.owners } }));
    expect(heard.sort()).toEqual(['delete owners 2', 'insert owners 5', 'update pets 3']);
  });

  test.each([
    ['{', '22P02'],
    ['{"pets": []}', '22023'],
    ['{"tables": {"pets": {"rows": []}, "nothing": {"rows": []}}}', '42P01'],
    ['{"tables": {"t": {"columns": {"a": "int); DROP TABLE pets; --"}, "rows": []}}}', '42601'],
    ['{"tables": {"pets": {"rows": [{"id": 1}]}}}', '23502'],
  ])('%s is refused whole', async (json, code) => {
    const before = await at.pod.getJson();
    await expect(at.pod.setJson(json)).rejects.toMatchObject({ code });
    expect(await at.pod.getJson()).toBe(before);
  });
});

test('a storage of your own is saved to and loaded from by itself', async () => {
  let held;
  const watchers = new Set();
  const save = vi.fn((json) => ((held = json), watchers.forEach((changed) => changed())));
  const storage = {
    load: () => held,
    save,
    watch: (changed) => (watchers.add(changed), () => watchers.delete(changed)),
  };
  const [from, to] = [at.pod.persister(storage), second.pod.persister(storage)];
  expect(await to.load()).toBe(false);
  await from.autoSave({ delayMs: 1 });
  const stopLoading = await to.autoLoad();
  await to.autoSave({ delayMs: 1 });
  await at.pod.table('pets').setCell(1, 'color', 'red');
  await until(async () => expect(await second.pod.table('pets').getCell(1, 'color')).toBe('red'));
  await stopLoading();
  await second.pod.close();
  expect([save.mock.calls.length, watchers.size]).toEqual([2, 0]);
});

test('closing saves what an automatic save has not reached', async () => {
  const backup = join(folder, 'backup');
  await at.pod.persister({ backup }).autoSave({ delayMs: 3_600_000 });
  await at.pod.table('pets').setCell(1, 'color', 'red');
  await at.pod.close();
  const again = await openPod(':memory:', { load: backup });
  expect(
    await again
      .table('pets')
      .getCell(1, 'color')
      .finally(() => again.close()),
  ).toBe('red');
});

test.each(['file', 'folder', 'parts'])('a backup as a %s makes an open pod equal to it', async (form) => {
  const place = { backup: join(folder, 'backup'), form };
  await at.pod.query(
    `CREATE MATERIALIZED VIEW counts WITH (incremental = true) AS SELECT species, count(*) FROM pets GROUP BY 1`,
  );
  const file = await at.pod.files.add('a.txt', 'kept');
  await second.pod.query('CREATE TABLE mine (a text, b text); CREATE VIEW my_view AS TABLE mine');
  await at.pod.persister(place).save();
  const { pod } = second;
  expect(await pod.persister(place).load()).toBe(true);
  expect([await pod.getJson(), await text(pod.files.read(file))]).toEqual([await at.pod.getJson(), 'kept']);

  const live = await pod.liveQuery(`SELECT id FROM pets WHERE tricks = 'sit' ORDER BY id`);
  const heard = [];
  await pod.table('pets').setRow(4, { species: 'dog', tricks: ['sit'] });
  await pod.onChange(({ table, op }) => heard.push(`${op} ${table}`));
  await pod.persister(place).load();
  await live.settled();
  expect([live.rows, heard]).toEqual([
    [{ id: 1 }, { id: 2 }],
    ['bulk pets', 'bulk counts'],
  ]);
  await pod.table('pets').setRow(5, { species: 'dog' });
  expect((await pod.query(`SELECT count FROM counts WHERE species = 'dog'`)).rows).toEqual([{ count: 3 }]);
  expect([await pod.table('owners').addRow({ name: 'Cy' }), await pod.files.add('b.txt', '')]).toEqual([
    3,
    expect.toSatisfy((id) => id > file),
  ]);
});

test('a backup is followed as it changes, and a damaged one changes nothing', async () => {
  const place = { backup: join(folder, 'backup'), form: 'folder' };
  const stop = await second.pod.persister(place).autoLoad({ everyMs: 10 });
  await at.pod.persister(place).save();
  await until(async () => expect(await second.pod.tableNames()).toEqual(['owners', 'pets']));
  await stop();
  truncateSync(
    join(
      place.backup,
      readdirSync(place.backup).find((name) => name.endsWith('.parquet')),
    ),
    10,
  );
  await expect(second.pod.persister(place).load()).rejects.toMatchObject({ code: 'XX001' });
  expect(await second.pod.table('pets').rowCount()).toBe(3);
});

test('a persister tells its status, and an empty place gives the initial content', async () => {
  let held;
  const persister = second.pod.persister({ load: () => held, save: (json) => (held = json) });
  const heard = [];
  persister.onStatus((status) => heard.push(status));
  expect(await persister.load({ initial: await at.pod.getJson() })).toBe(false);
  await second.pod.table('pets').deleteRow(1);
  await persister.save();
  expect(await persister.load({ initial: await at.pod.getJson() })).toBe(true);
  expect([await second.pod.table('pets').rowIds(), persister.status]).toEqual([[2, 3], 'idle']);
  expect(heard.join(' ')).toBe('loading idle saving idle loading idle');
});
