import { expect, test } from 'vitest';
import { databaseRecords, tableRecords } from '../../src/didgets/build-records.js';
import { RecordCatalog } from '../../src/didgets/record-catalog.js';
import { T } from '../../src/types/builtin-types.js';
import { INT4, owner } from './numbers-table.js';

let lastId = 20000;
const newId = () => ++lastId;
const put = (catalog, ...records) => catalog.with(records.map((record) => [record.id, record]));
const [database, schema] = databaseRecords(newId, 'shop', owner);
const empty = put(new RecordCatalog(), database, schema);
const tableOf = (name, type = INT4, constraints = []) =>
  tableRecords(newId, { name, parent: schema.id, owner, columns: [{ name: 'v', type }], constraints });

test('a change makes a new catalog and leaves the old one as it was', () => {
  const [table, ...parts] = tableOf('before');
  const first = put(empty, table, ...parts);
  const renamed = put(first, { ...table, name: 'after' });
  const dropped = renamed.with([table, ...parts].map(({ id }) => [id, null]));
  const found = (catalog) => ['before', 'after'].map((name) => catalog.find(schema.id, name, 'table')?.id);
  expect([first, renamed, dropped].map(found)).toEqual([
    [table.id, undefined],
    [undefined, table.id],
    [undefined, undefined],
  ]);
  expect(first.children(table.id)).toEqual(parts);
  expect(dropped.type({ oid: table.rowType, typmod: -1 })).toBeUndefined();
  expect(new Set([first, renamed, dropped].map(({ version }) => version)).size).toBe(3);
});

test('types resolve through arrays, domains, enums and rows', () => {
  const named = (name) => ({ id: newId(), arrayType: newId(), type: 'type', name, parent: schema.id, owner });
  const mood = { ...named('Mood'), subtype: 'enum', labels: [{ id: newId(), label: 'ok', order: 1 }] };
  const code = { ...named('code'), subtype: 'domain', base: { oid: T.varchar.oid, typmod: 7 }, checks: [] };
  const records = tableOf('things', { oid: mood.arrayType, typmod: -1 });
  const catalog = put(empty, mood, code, ...records);
  expect(catalog.type({ oid: code.id, typmod: -1 })).toMatchObject({ kind: 'varchar', typmod: 7, base: { oid: 1043 } });
  expect(catalog.type({ oid: records[0].rowType, typmod: -1 }).fields).toMatchObject([
    { name: 'v', type: { displayName: '"Mood"[]', element: { kind: 'enum', labels: ['ok'] } } },
  ]);
});

test('references follow the constraints that a table has now', () => {
  const parent = tableOf('parent');
  const key = { id: newId(), kind: 'foreign', columns: [1], references: { table: parent[0].id, columns: [1] } };
  const child = tableOf('child', INT4, [key]);
  const catalog = put(empty, ...parent, ...child);
  expect(catalog.referencesTo(parent[0].id)).toMatchObject([{ table: { name: 'child' }, constraint: key }]);
  expect(put(catalog, { ...child[1], constraints: [] }).referencesTo(parent[0].id)).toEqual([]);
});
