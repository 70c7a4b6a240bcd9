import { PgError } from '../../types/pg-error.js';

/** The keywords of JSON Schema that decide a column. */
export interface JsonSchema {
  readonly type?: string | readonly string[];
  readonly properties?: Readonly<Record<string, JsonSchema | boolean>>;
  readonly required?: readonly string[];
  readonly items?: JsonSchema | boolean | readonly JsonSchema[];
  readonly prefixItems?: unknown;
  readonly anyOf?: readonly JsonSchema[];
  readonly oneOf?: readonly JsonSchema[];
  readonly allOf?: readonly JsonSchema[];
  readonly $ref?: string;
  readonly enum?: readonly unknown[];
  readonly const?: unknown;
  readonly default?: unknown;
  readonly nullable?: boolean;
  readonly format?: string;
  readonly minimum?: number;
  readonly maximum?: number;
  readonly exclusiveMinimum?: number;
  readonly exclusiveMaximum?: number;
  readonly minLength?: number;
  readonly maxLength?: number;
  readonly minItems?: number;
  readonly maxItems?: number;
  /** Ours, for the values that JSON lacks. */
  readonly javaScript?: 'date' | 'bigint' | 'bytes';
}

export const DATE: JsonSchema = { type: 'string', format: 'date-time', javaScript: 'date' };
export const BIGINT: JsonSchema = { type: 'integer', javaScript: 'bigint' };

export function invalidSchema(message: string, hint?: string): PgError {
  return new PgError('invalid_table_definition', message, { hint });
}

const DEEPEST = 32;

/** Follows a reference within the document, and merges the parts of `allOf`. */
export function resolved(schema: JsonSchema | boolean, root: JsonSchema, depth = 0): JsonSchema {
  if (typeof schema === 'boolean' || depth > DEEPEST) return {};
  const { $ref, allOf = [], ...own } = schema;
  const parts = [...($ref === undefined ? [] : [referredTo($ref, root)]), ...allOf].map((part) =>
    resolved(part, root, depth + 1),
  );
  return [...parts, own].reduce((whole, part) => ({
    ...whole,
    ...part,
    ...(whole.properties && { properties: { ...whole.properties, ...part.properties } }),
    ...(whole.required && { required: [...whole.required, ...(part.required ?? [])] }),
  }));
}

function referredTo(reference: string, root: JsonSchema): JsonSchema {
  const steps = reference.split('/').slice(1);
  const found = steps.reduce<unknown>(
    (node, step) =>
      (node as Record<string, unknown> | undefined)?.[
        decodeURIComponent(step).replaceAll('~1', '/').replaceAll('~0', '~')
      ],
    reference.startsWith('#') ? root : undefined,
  );
  if (found === undefined) throw invalidSchema(`the schema refers to "${reference}", which it does not contain`);
  return found as JsonSchema;
}

function typeOfValue(value: unknown): string {
  if (value === null) return 'null';
  return Number.isInteger(value) ? 'integer' : Array.isArray(value) ? 'array' : typeof value;
}

/** A schema as a choice among schemas of one type each. One that allows anything has no type. */
export function alternatives(
  given: JsonSchema | boolean,
  root: JsonSchema,
  depth = 0,
): (JsonSchema & { type?: string })[] {
  const { anyOf, oneOf, nullable, type, ...rest } = resolved(given, root, depth);
  if (nullable) return [...alternatives({ anyOf, oneOf, type, ...rest }, root, depth + 1), { type: 'null' }];
  const choices = anyOf ?? oneOf;
  if (choices)
    return choices.flatMap((choice) => alternatives({ type, ...rest, ...resolved(choice, root) }, root, depth + 1));
  const values = 'const' in rest ? [rest.const] : rest.enum;
  if (values) return values.map((value) => ({ type: type === 'number' ? type : typeOfValue(value), enum: [value] }));
  return [type].flat().map((one) => ({ ...rest, type: one }));
}
