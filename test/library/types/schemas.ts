import { type } from 'arktype';
import { openPod, type Table, type TableTypes } from 'didget-gateway';
import { DidgetDialect, live, type Database } from 'didget-gateway/kysely';
import { Schema } from 'effect';
import { Kysely } from 'kysely';
import * as yup from 'yup';
import Type from 'typebox';
import * as v from 'valibot';
import { expectTypeOf } from 'vitest';
import { z } from 'zod';

/** Compiled by types.test.ts, and never run. */

const pod = await openPod();
declare function rowOf<T extends TableTypes>(table: Table<T>): T['row'];

interface Pet {
  id: number;
  name: string;
  kind: 'cat' | 'dog';
  tricks: string[];
  weight: number | null;
  note: string | null;
}

const pets = await pod.defineTable(
  'pets',
  z.object({
    name: z.string(),
    kind: z.enum(['cat', 'dog']).default('cat'),
    tricks: z.array(z.string()),
    weight: z.number().nullable(),
    note: z.string().optional(),
  }),
);
const valibot = v.object({
  name: v.string(),
  kind: v.optional(v.picklist(['cat', 'dog']), 'cat'),
  tricks: v.array(v.string()),
  weight: v.nullable(v.number()),
  note: v.optional(v.string()),
});
const ark = type({
  name: 'string',
  kind: "'cat' | 'dog' = 'cat'",
  tricks: 'string[]',
  weight: 'number | null',
  'note?': 'string',
});
const box = Type.Object({
  name: Type.String(),
  kind: Type.Enum(['cat', 'dog'], { default: 'cat' }),
  tricks: Type.Array(Type.String()),
  weight: Type.Union([Type.Number(), Type.Null()]),
  note: Type.Optional(Type.String()),
});
const literal = await pod.defineTable('pets', {
  type: 'object',
  properties: {
    name: { type: 'string' },
    kind: { enum: ['cat', 'dog'], default: 'cat' },
    tricks: { type: 'array', items: { type: 'string' } },
    weight: { type: ['number', 'null'] },
    note: { type: 'string' },
  },
  required: ['name', 'tricks', 'weight'],
});
expectTypeOf(rowOf(pets)).toEqualTypeOf<Pet>();
expectTypeOf(rowOf(await pod.defineTable('pets', valibot))).toEqualTypeOf<Pet>();
expectTypeOf(rowOf(await pod.defineTable('pets', ark))).toEqualTypeOf<Pet>();
expectTypeOf(rowOf(await pod.defineTable('pets', box))).toEqualTypeOf<Pet>();
expectTypeOf(rowOf(literal)).toEqualTypeOf<Pet>();

expectTypeOf(await pets.addRow({ name: 'Rex', tricks: [], weight: null })).toEqualTypeOf<number>();
expectTypeOf(await pets.getCell(1, 'kind')).toEqualTypeOf<'cat' | 'dog' | undefined>();
expectTypeOf(await pets.index({ by: 'tricks' }).sliceIds()).toEqualTypeOf<string[]>();
expectTypeOf((await pets.liveRowIds({ orderBy: 'weight' })).rows).toEqualTypeOf<readonly number[]>();
await pets.setCell(1, 'note', null);
await pets.addToCell(1, 'tricks', 'sit');
await pets.onChange((change) => {
  if (change.op === 'insert') expectTypeOf(change.after).toEqualTypeOf<Pet>();
  if (change.op === 'update')
    expectTypeOf(change.changes.weight).toEqualTypeOf<[number | null, number | null] | undefined>();
  // @ts-expect-error A summary has no row.
  void change.id;
});

// @ts-expect-error A required cell is missing.
await pets.addRow({ tricks: [], weight: null });
// @ts-expect-error No such column.
await pets.getCell(1, 'colour');
// @ts-expect-error Not one of the kinds.
await pets.setCell(1, 'kind', 'eel');
// @ts-expect-error The cell may not be null.
await pets.setCell(1, 'name', null);
// @ts-expect-error The id is a number.
await pets.getRow('1');
// @ts-expect-error Not a 3D column.
await pets.addToCell(1, 'name', 'x');
// @ts-expect-error No such column.
await pets.onChange(() => {}, { column: 'colour' });

const visit = z.object({ pet: z.int(), day: z.iso.date(), paid: z.boolean() });
const visits = await pod.defineTable('visits', visit, { key: ['pet', 'day'], references: { pet: 'pets' } });
expectTypeOf(await visits.rowIds()).toEqualTypeOf<[number, string][]>();
await visits.setRow([1, '2024-01-01'], { paid: true });
// @ts-expect-error No such property.
await pod.defineTable('visits', visit, { key: 'when' });

const untyped = pod.table('anything');
await untyped.setRow('any id', { any: 'cell' });
await untyped.addToCell(1, 'list', 5);

const dated = await pod.defineTable('t', Schema.Struct({ at: Schema.Date, n: Schema.optional(Schema.BigInt) }));
expectTypeOf(rowOf(dated)).toEqualTypeOf<{ id: number; at: Date; n: bigint | null }>();
const mailed = await pod.defineTable('t', yup.object({ mail: yup.string().required() }));
expectTypeOf(await mailed.getCell(1, 'mail')).toEqualTypeOf<string | undefined>();
expectTypeOf(rowOf(await pod.inferTable('t', [{ name: 'Rex' }]))).toEqualTypeOf<{ id: number; name: string }>();
expectTypeOf(await pets.index({ by: (pet) => pet.name.length }).sliceIds()).toEqualTypeOf<number[]>();

const settings = await pod.defineValues(
  z.object({ size: z.int().default(20), theme: z.enum(['dark', 'light']).optional() }),
);
expectTypeOf(await settings.getAll()).toEqualTypeOf<{ size: number; theme: 'dark' | 'light' | undefined }>();
// @ts-expect-error Not one of the themes.
await settings.set('theme', 'blue');

const db = new Kysely<Database<{ pets: typeof pets }>>({ dialect: new DidgetDialect(pod) });
expectTypeOf((await live(pod, db.selectFrom('pets').select(['id', 'kind']))).rows).toEqualTypeOf<
  readonly { id: number; kind: 'cat' | 'dog' }[]
>();
await db.insertInto('pets').values({ name: 'Rex', tricks: [] }).execute();
// @ts-expect-error A required cell is missing.
await db.insertInto('pets').values({ tricks: [] }).execute();
