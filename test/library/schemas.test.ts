import { type } from 'arktype';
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
