import type { Schema, SchemaAST } from 'effect';
import { alternatives, BIGINT, DATE, resolved, type JsonSchema } from './json-schema.js';
import type { Validate } from './vendors.js';

export const isEffectSchema = (schema: object): boolean => '~effect/Schema/Schema' in schema;

export async function effectValidator(schema: object): Promise<Validate> {
  const effect = await import('effect');
  return effect.Schema.toStandardSchemaV1(schema as Schema.Codec<unknown>)['~standard'].validate;
}

/** Effect's own JSON Schema is of a value's JSON form, in which dates, bigints and NaN are strings and undefined is null. */
export async function effectJsonSchema(schema: object): Promise<JsonSchema> {
  const effect = await import('effect');
  const codec = schema as Schema.Codec<unknown>;
  const root: JsonSchema = effect.Schema.toStandardJSONSchemaV1(codec)['~standard'].jsonSchema.input({
    target: 'draft-2020-12',
  });
  const isDate = (ast: SchemaAST.AST): boolean =>
    ast._tag === 'Declaration' && effect.Schema.is(effect.Schema.make(ast) as Schema.Codec<unknown>)(new Date());

  const corrected = (given: JsonSchema | boolean, ast: SchemaAST.AST): JsonSchema => {
    const members = membersOf(ast);
    const values = members.filter(({ _tag }) => _tag !== 'Null' && _tag !== 'Undefined');
    const nullable = members.some(({ _tag }) => _tag === 'Null');
    const choices = alternatives(given, root).filter(({ type }) => type !== 'null');
    const [only] = values.length === 1 ? values : [];
    if (only?._tag === 'BigInt') return { ...BIGINT, nullable };
    if (only && isDate(only)) return { ...DATE, nullable };
    if (only?._tag === 'Number') return { anyOf: choices.filter(({ type }) => type !== 'string'), nullable };
    if (only?._tag === 'Arrays' && only.elements.length === 0 && only.rest.length === 1)
      return {
        ...choices[0],
        items: corrected((choices[0].items as JsonSchema | undefined) ?? true, only.rest[0]),
        nullable,
      };
    if (only?._tag !== 'Objects') return { anyOf: choices, nullable };
    const { properties = {} } = resolved(choices[0], root);
    const own = only.propertySignatures.map(
      ({ name, type }) => [name, corrected(properties[name as string] ?? true, type)] as const,
    );
    return { ...choices[0], properties: Object.fromEntries(own), nullable };
  };
  return { ...root, ...corrected(root, effect.Schema.toEncoded(codec).ast), $ref: undefined };
}

function membersOf(ast: SchemaAST.AST): SchemaAST.AST[] {
  return ast._tag === 'Union' ? ast.types.flatMap(membersOf) : [ast];
}
