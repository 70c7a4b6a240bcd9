import { type } from 'arktype';
import { Schema } from 'effect';
import * as yup from 'yup';
import Type from 'typebox';
import * as v from 'valibot';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { usePod } from './open.js';

const at = usePod();

async function columns(table) {
  const sql = `SELECT attname, format_type(atttypid, atttypmod) || CASE WHEN attnotnull THEN ' not null' ELSE '' END AS type
    FROM pg_attribute WHERE attrelid = $1::regclass AND attnum > 0`;
  return Object.fromEntries((await at.pod.query(sql, [table])).rows.map((row) => [row.attname, row.type]));
}

test.each([
  [
    'Zod',
    z.object({
      name: z.string().max(5),
      kind: z.enum(['cat', 'dog']).default('cat'),
      age: z.int().min(0),
      tricks: z.array(z.string()).default([]),
      weight: z.number().nullable(),
      note: z.string().optional(),
    }),
  ],
  [
    'Valibot',
    v.object({
      name: v.pipe(v.string(), v.maxLength(5)),
      kind: v.optional(v.picklist(['cat', 'dog']), 'cat'),
      age: v.pipe(v.number(), v.integer(), v.minValue(0)),
      tricks: v.optional(v.array(v.string()), []),
      weight: v.nullable(v.number()),
      note: v.optional(v.string()),
    }),
  ],
  [
    'ArkType',
    type({
      name: 'string <= 5',
      kind: "'cat' | 'dog' = 'cat'",
      age: 'number.integer >= 0',
      tricks: type('string[]').default(() => []),
      weight: 'number | null',
      'note?': 'string',
    }),
  ],
  [
    'TypeBox',
    Type.Object({
      name: Type.String({ maxLength: 5 }),
      kind: Type.Union([Type.Literal('cat'), Type.Literal('dog')], { default: 'cat' }),
      age: Type.Integer({ minimum: 0 }),
      tricks: Type.Array(Type.String(), { default: [] }),
      weight: Type.Union([Type.Number(), Type.Null()]),
      note: Type.Optional(Type.String()),
    }),
  ],
  [
    'Yup',
    yup.object({
      name: yup.string().max(5).required(),
      kind: yup.string().oneOf(['cat', 'dog']).default('cat'),
      age: yup.number().integer().min(0).required(),
      tricks: yup.array(yup.string().required()).default([]),
      weight: yup.number().nullable().defined(),
      note: yup.string(),
    }),
  ],
])('a %s schema gives a table with its types, defaults, nullability and bounds', async (_, schema) => {
  const pets = await at.pod.defineTable('pets', schema);
  expect(await columns('pets')).toEqual({
    id: 'bigint not null',
    name: 'text not null',
    kind: 'text not null',
    age: 'bigint not null',
    tricks: 'text[] not null',
    weight: 'double precision',
    note: 'text',
  });
  const id = await pets.addRow({ name: 'Rex', age: 3, weight: null });
  expect(await pets.getRow(id)).toEqual({
    id: 1,
    name: 'Rex',
    kind: 'cat',
    age: 3,
    tricks: [],
    weight: null,
    note: null,
  });
  for (const cells of [{ kind: 'eel' }, { age: -1 }, { name: 'Rexford' }])
    await expect(pets.setCells(id, cells)).rejects.toMatchObject({ code: '23514' });
});

test('formats, nested values and references keep their meaning', async () => {
  const place = z.object({ city: z.string() }).meta({ id: 'place' });
  const schema = z.object({
    id: z.uuid().optional(),
    at: z.iso.datetime(),
    day: z.iso.date().nullish(),
    small: z.int32(),
    home: place.default({ city: `O'Hare` }),
    trips: z.array(place),
    either: z.union([z.string(), z.number()]),
    anything: z.unknown(),
    sizes: z.array(z.enum(['s', 'm'])).max(2),
  });
  const table = await at.pod.defineTable('t', schema);
  expect(Object.values(await columns('t'))).toEqual([
    'uuid not null',
    'timestamp with time zone not null',
    'date',
    'integer not null',
    'jsonb not null',
    'jsonb not null',
    'jsonb not null',
    'jsonb',
    'text[] not null',
  ]);
  const row = {
    at: '2024-01-02T03:04:05Z',
    day: '2024-01-02',
    small: 1,
    trips: [{ city: 'Oslo' }],
    either: '5',
    anything: [true],
    sizes: ['m'],
  };
  const id = await table.addRow(row);
  expect(schema.parse(await table.getRow(id))).toEqual({ ...row, id, home: { city: `O'Hare` } });
  await expect(table.addToCell(id, 'sizes', 'xl')).rejects.toMatchObject({ code: '23514' });
});

test('keys, foreign keys and the hook for other libraries', async () => {
  const toJsonSchema = (names) => ({ properties: Object.fromEntries(names.map((name) => [name, { type: 'string' }])) });
  const owners = await at.pod.defineTable('owners', ['name'], { key: 'name', toJsonSchema });
  const pets = await at.pod.defineTable('pets', ['owner', 'name'], {
    key: ['owner', 'name'],
    references: { owner: 'owners' },
    toJsonSchema,
  });
  await owners.setRow('Ann', {});
  await pets.setRow(['Ann', 'Rex'], {});
  expect(await pets.relationship('owner').localIds('Ann')).toEqual([['Ann', 'Rex']]);
});

test('defining again adds columns, and refuses any other difference', async () => {
  const first = z.object({ name: z.string() });
  await (await at.pod.defineTable('pets', first)).addRow({ name: 'Rex' });
  await at.pod.defineTable('pets', first);
  const pets = await at.pod.defineTable('pets', first.extend({ legs: z.int().default(4) }));
  for (const name of [z.number(), z.string().optional()])
    await expect(at.pod.defineTable('pets', z.object({ name, more: z.string().optional() }))).rejects.toMatchObject({
      code: '42P07',
    });
  expect(await pets.getRows()).toEqual([{ id: 1, name: 'Rex', legs: 4 }]);
});

test.each([
  ['42P16', z.string(), {}],
  ['42P16', { '~standard': { vendor: 'other' } }, {}],
  ['42P16', { properties: { a: { $ref: '#/nothing' } } }, {}],
  ['42703', z.object({ a: z.string() }), { key: 'b' }],
])('an unusable schema gets %s', (code, schema, options) =>
  expect(at.pod.defineTable('t', schema, options)).rejects.toMatchObject({ code }),
);

test.each([
  ['Zod', z.object({ mail: z.email(), at: z.date(), n: z.bigint().optional() })],
  ['Valibot', v.object({ mail: v.pipe(v.string(), v.email()), at: v.date(), n: v.optional(v.bigint()) })],
  ['ArkType', type({ mail: 'string.email', at: 'Date', 'n?': 'bigint' })],
  [
    'Effect',
    Schema.Struct({
      mail: Schema.String.check(Schema.isPattern(/@/)),
      at: Schema.Date,
      n: Schema.optional(Schema.BigInt),
    }),
  ],
])('a %s schema validates writes itself, and takes dates and bigints', async (_, schema) => {
  const table = await at.pod.defineTable('t', schema);
  expect(await columns('t')).toMatchObject({ at: 'timestamp with time zone not null', n: 'bigint' });
  const heard = [];
  await table.onChange(({ after }) => heard.push(after));
  const row = { mail: 'ann@example.org', at: new Date(1234), n: 5n };
  const id = await table.addRow(row);
  expect([await table.getRow(id), ...heard]).toEqual([
    { id, ...row },
    { id, ...row },
  ]);
  await table.setCell(id, 'n', null);
  const bad = { ...row, mail: 'nope' };
  const writes = [
    () => table.addRow(bad),
    () => table.setRows([bad]),
    () => at.pod.table('t').setCell(id, 'mail', 'nope'),
  ];
  for (const write of writes)
    await expect(write()).rejects.toMatchObject({ code: '23514', fields: { column: 'mail' } });
  await expect(table.addRow({ at: row.at })).rejects.toMatchObject({ code: '23502' });
});

test.each([
  ['Yup', yup.object({ mail: yup.string().email().required() })],
  ['TypeBox', Type.Object({ mail: Type.String({ format: 'email' }) })],
])('a %s schema validates writes too', async (_, schema) => {
  const table = await at.pod.defineTable('t', schema);
  await table.addRow({ mail: 'ann@example.org' });
  await expect(table.addRow({ mail: 'nope' })).rejects.toMatchObject({ code: '23514' });
});

test('a rule over two cells holds for a change to one, and a cell that SQL spoiled blocks no other', async () => {
  const span = z
    .object({ low: z.int(), high: z.int(), mail: z.email().toLowerCase() })
    .refine(({ low, high }) => low < high);
  const table = await at.pod.defineTable('t', span);
  const id = await table.addRow({ low: 1, high: 2, mail: 'Ann@example.org' });
  expect(await table.getCell(id, 'mail')).toBe('ann@example.org');
  await expect(table.setCell(id, 'low', 3)).rejects.toMatchObject({ code: '23514' });
  await at.pod.query(`UPDATE t SET mail = 'nope'`);
  await table.setCell(id, 'low', 0);
  expect(await table.getCell(id, 'low')).toBe(0);
});

test('a default that is a function is called for each row', async () => {
  let count = 0;
  const schema = z.object({
    id: z.uuid().default(() => crypto.randomUUID()),
    made: z.date().default(() => new Date()),
    code: z.string().default(() => `c${++count}`),
  });
  await at.pod.defineTable('t', schema);
  const table = await at.pod.defineTable('t', schema);
  await table.addRow({});
  await table.addRows([{}, {}]);
  await at.pod.query(`INSERT INTO t (code) VALUES ('x'), ('y')`);
  const rows = await table.getRows();
  expect(['id', 'code'].map((name) => new Set(rows.map((row) => row[name])).size)).toEqual([5, 5]);
  expect(Object.values((await table.definition()).columns).map((column) => column.default)).toEqual([
    'gen_random_uuid()',
    'now()',
    undefined,
  ]);
});

test('a changed default or enum is applied, or refused whole when rows do not fit it', async () => {
  const define = (kind) => at.pod.defineTable('pets', z.object({ kind }));
  const insert = (kind) =>
    at.pod.query(`INSERT INTO pets (kind) VALUES (${kind}) RETURNING kind`).then(
      ({ rows }) => rows[0].kind,
      ({ code }) => code,
    );
  await define(z.enum(['cat', 'dog']).default('cat'));
  await define(z.enum(['dog', 'eel']).default('eel'));
  expect([await insert('DEFAULT'), await insert(`'cat'`)]).toEqual(['eel', '23514']);
  await expect(define(z.enum(['dog']).default('dog'))).rejects.toMatchObject({ code: '23514' });
  expect(await insert('DEFAULT')).toBe('eel');
  await define(z.string());
  expect([await insert('DEFAULT'), await insert(`'cat'`)]).toEqual(['23502', 'cat']);
});

test('a table that SQL made keeps its own rules, and one that differs from the schema is refused', async () => {
  await at.pod.query(
    `CREATE TABLE t (id int PRIMARY KEY, kind varchar(9) NOT NULL DEFAULT 'a' CHECK (kind IN ('a', 'b')))`,
  );
  const before = await at.pod.table('t').definition();
  await at.pod.defineTable('t', z.object({ kind: z.string() }));
  await at.pod.defineTable('t', z.object({ kind: z.enum(['a', 'b']).default('a') }));
  await expect(at.pod.defineTable('t', z.object({ kind: z.enum(['a', 'c']) }))).rejects.toMatchObject({
    code: '42P07',
  });
  expect(await at.pod.table('t').definition()).toEqual(before);
});

test('a table is inferred from plain objects', async () => {
  const rows = [
    { name: 'Rex', weight: 3, born: new Date(0), tricks: ['sit'], home: { since: new Date(5) }, chip: 2n ** 60n },
    { name: 'Mia', weight: 2.5, photo: Buffer.from('x') },
  ];
  const pets = await at.pod.inferTable('pets', rows);
  expect(Object.values(await columns('pets'))).toEqual([
    'bigint not null',
    'text',
    'double precision',
    'timestamp with time zone',
    'text[]',
    'jsonb',
    'bigint',
    'bytea',
  ]);
  expect(await pets.getRows()).toMatchObject(rows);
  await expect(at.pod.inferTable('twice', [{ k: 1 }, { k: 1 }], { key: 'k' })).rejects.toMatchObject({ code: '23505' });
  expect(await at.pod.hasTable('twice')).toBe(false);
});

test('keyed values are typed and validated by a schema', async () => {
  const schema = z.object({
    size: z.int().min(1).default(20),
    since: z.date().optional(),
    id: z.uuid().default(() => crypto.randomUUID()),
  });
  const settings = await at.pod.defineValues(schema);
  const id = await settings.get('id');
  await settings.set('since', new Date(7));
  await expect(settings.setMany({ size: 0 })).rejects.toMatchObject({ code: '23514' });
  await expect(settings.set('sise', 1)).rejects.toMatchObject({ code: '42704' });
  expect(await (await at.pod.defineValues(schema)).getAll()).toEqual({ size: 20, since: new Date(7), id });
});
