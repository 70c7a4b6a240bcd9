/** Each schema library's way to describe and to validate. Standard Schema covers most of it, but not dates and bigints. */

import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import { z } from 'zod';
import { effectJsonSchema, effectValidator, isEffectSchema } from './effect.js';
import { BIGINT, DATE, invalidSchema, type JsonSchema } from './json-schema.js';
import { yupJsonSchema } from './yup.js';

export type Validate = StandardSchemaV1.Props['validate'];

type Standard = Partial<StandardSchemaV1.Props & StandardJSONSchemaV1.Props>;

const MARKS: Readonly<Record<string, JsonSchema | undefined>> = { date: DATE, bigint: BIGINT };
/** Values that would not come back from a table as they went in. */
const UNSTORABLE = new Set(['map', 'set', 'symbol', 'function', 'promise', 'custom', 'file', 'blob', 'instance']);

function markOf(kind: string): JsonSchema | undefined {
  if (UNSTORABLE.has(kind)) throw invalidSchema(`a table cannot hold a value of the kind "${kind}"`);
  return MARKS[kind];
}

const LIBRARY_OPTIONS: Readonly<Record<string, Record<string, unknown> | undefined>> = {
  zod: {
    unrepresentable: 'any',
    override({ zodSchema, jsonSchema }: { zodSchema: z.core.$ZodType; jsonSchema: object }) {
      Object.assign(jsonSchema, markOf(zodSchema._zod.def.type));
    },
  },
  arktype: {
    fallback: {
      date: () => DATE,
      domain: ({ domain }: { domain: string }) => markOf(domain) ?? {},
      ...Object.fromEntries(
        ['predicate', 'morph', 'defaultValue'].map((code) => [code, ({ base }: { base: object }) => base]),
      ),
    },
  },
};

const standardOf = (schema: object): Standard | undefined => (schema as { '~standard'?: Standard })['~standard'];

/** Of the values that are written. A TypeBox schema is JSON Schema as it stands. */
export async function jsonSchemaOf(schema: object): Promise<JsonSchema> {
  if (isEffectSchema(schema)) return effectJsonSchema(schema);
  const { vendor, jsonSchema } = standardOf(schema) ?? {};
  if (jsonSchema) return jsonSchema.input({ target: 'draft-2020-12', libraryOptions: LIBRARY_OPTIONS[vendor!] });
  if (vendor === 'yup') return yupJsonSchema(schema);
  if (vendor === 'valibot') return valibotJsonSchema(schema);
  if (vendor && !('properties' in schema))
    throw invalidSchema(`this ${vendor} schema has no JSON Schema form`, 'Give the option toJsonSchema.');
  return schema;
}

async function valibotJsonSchema(schema: object): Promise<JsonSchema> {
  const { toJsonSchema } = await import('@valibot/to-json-schema').catch(() => {
    throw invalidSchema('a Valibot schema needs the package @valibot/to-json-schema', 'Install it.');
  });
  return toJsonSchema(schema as never, {
    typeMode: 'input',
    errorMode: 'ignore',
    overrideSchema: ({ valibotSchema }) => MARKS[valibotSchema.type] as never,
  }) as JsonSchema;
}

/** A schema with no validator of its own is checked by its JSON Schema. Undefined when that uses what Zod cannot read. */
export async function validatorOf(schema: object, json: JsonSchema): Promise<Validate | undefined> {
  if (isEffectSchema(schema)) return effectValidator(schema);
  const standard = standardOf(schema);
  if (standard?.validate) return (value) => standard.validate!(value);
  try {
    return z.fromJSONSchema({ type: 'object', ...json } as never)['~standard'].validate;
  } catch {
    return undefined;
  }
}
