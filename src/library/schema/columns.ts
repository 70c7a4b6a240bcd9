import { T } from '../../types/builtin-types.js';
import { quoteIdentifier, quoteLiteral } from '../../types/identifiers.js';
import { arrayOf, type PgType } from '../../types/pg-type.js';
import { textOf } from '../../features/library/plain-values.js';
import { alternatives, invalidSchema, resolved, type JsonSchema } from './json-schema.js';

export interface ColumnPlan {
  readonly name: string;
  readonly type: PgType;
  readonly notNull: boolean;
  readonly required: boolean;
  /** Whether the schema itself allows null, and not just a missing value. */
  readonly takesNull: boolean;
  readonly defaultValue?: unknown;
  /** Set when the default is a function, whose values differ. */
  readonly hasComputedDefault?: boolean;
  /** Both are SQL. */
  readonly default?: string;
  readonly check?: string;
}

const FORMATS: Readonly<Record<string, PgType>> = { 'date-time': T.timestamptz, date: T.date, uuid: T.uuid };
const BOUNDS = { minimum: '>=', maximum: '<=', exclusiveMinimum: '>', exclusiveMaximum: '<' } as const;

/** The columns for the properties of an object's schema. */
export function columnsOf(root: JsonSchema): ColumnPlan[] {
  const { properties, required = [] } = resolved(root, root);
  if (!properties) throw invalidSchema('the schema of a table must be that of an object with properties');
  return Object.entries(properties).map(([name, property]) => {
    const choices = alternatives(property, root);
    const values = choices.filter(({ type }) => type !== 'null');
    const type = typeOf(values, root);
    const defaultValue = resolved(property, root).default ?? choices.find((choice) => 'default' in choice)?.default;
    const fallback = textOf(defaultValue, type);
    const mayBeNull = values.length < choices.length || values.some((choice) => !choice.type);
    return {
      name,
      type,
      notNull: !mayBeNull && (required.includes(name) || fallback !== null),
      required: required.includes(name),
      takesNull: mayBeNull,
      defaultValue,
      default: fallback === null ? undefined : quoteLiteral(fallback),
      check: checkOf(quoteIdentifier(name), type, values, root),
    };
  });
}

const RANDOM_UUID = /^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[\da-f]{4}-[\da-f]{12}$/;
const NEAR_MS = 1000;

/** The library calls the function for each row. SQL gets an expression that does the same, where there is one. */
export function withComputedDefault(column: ColumnPlan): ColumnPlan {
  const { type, defaultValue } = column;
  const text = textOf(defaultValue, type) ?? '';
  const isNow = type === T.timestamptz && Math.abs(Date.parse(text) - Date.now()) < NEAR_MS;
  const random = RANDOM_UUID.test(text) ? 'gen_random_uuid()' : undefined;
  return { ...column, hasComputedDefault: true, default: isNow ? 'now()' : random };
}

function itemsOf([{ items, prefixItems }, ...others]: readonly JsonSchema[], root: JsonSchema): JsonSchema[] {
  if (others.length > 0 || !items || Array.isArray(items) || prefixItems) return [];
  return alternatives(items as JsonSchema, root).filter(({ type }) => type !== 'null');
}

/** What has no plainer type is jsonb: objects, mixed types, tuples and arrays of any of those. */
function typeOf(choices: readonly JsonSchema[], root: JsonSchema, isElement = false): PgType {
  const all = (...types: string[]): boolean =>
    choices.length > 0 && choices.every(({ type }) => types.includes(type as string));
  if (all('boolean')) return T.bool;
  if (all('integer')) return choices.every(fitsInteger) ? T.int4 : T.int8;
  if (all('integer', 'number')) return T.float8;
  if (all('string')) {
    if (choices[0].javaScript === 'bytes') return T.bytea;
    const [{ format = '' }] = choices;
    return Object.hasOwn(FORMATS, format) && choices.every((choice) => choice.format === format)
      ? FORMATS[format]
      : T.text;
  }
  const element = all('array') && !isElement ? typeOf(itemsOf(choices, root), root, true) : T.jsonb;
  return element === T.jsonb ? T.jsonb : arrayOf(element);
}

function fitsInteger({ minimum = -Infinity, maximum = Infinity }: JsonSchema): boolean {
  return minimum >= -(2 ** 31) && maximum < 2 ** 31;
}

function checkOf(column: string, type: PgType, choices: readonly JsonSchema[], root: JsonSchema): string | undefined {
  if (type === T.jsonb || type === T.bool) return undefined;
  if (type.element) {
    const items = itemsOf(choices, root);
    const [{ minItems, maxItems }] = choices;
    const allowed = items.every((item) => item.enum)
      ? textOf(
          items.flatMap((item) => item.enum),
          type,
        )
      : null;
    const tests = [
      ...lengthTests(`cardinality(${column})`, minItems, maxItems),
      ...(allowed === null ? [] : [`array_remove(${column}, NULL) <@ ${quoteLiteral(allowed)}`]),
    ];
    return tests.join(' AND ') || undefined;
  }
  const literals = (values: readonly unknown[]): string =>
    values.map((value) => quoteLiteral(String(value))).join(', ');
  if (choices.every((choice) => choice.enum))
    return `${column} IN (${literals(choices.flatMap((choice) => choice.enum))})`;
  const each = choices.map((choice) => {
    if (choice.enum) return `${column} IN (${literals(choice.enum)})`;
    if (type.category !== 'N')
      return type === T.text ? lengthTests(`length(${column})`, choice.minLength, choice.maxLength).join(' AND ') : '';
    // Libraries give every integer the bounds of its type, which need no check.
    const own = type === T.int4 ? [-(2 ** 31), 2 ** 31 - 1] : [Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER];
    const bounds = Object.entries(BOUNDS).map(
      ([keyword, operator]) => [operator, choice[keyword as keyof typeof BOUNDS]] as const,
    );
    return bounds
      .flatMap(([operator, bound]) =>
        Number.isFinite(bound) && !own.includes(bound!) ? `${column} ${operator} ${bound}` : [],
      )
      .join(' AND ');
  });
  return each.includes('') ? undefined : each.join(' OR ');
}

function lengthTests(length: string, least: number | undefined, most: number | undefined): string[] {
  return [
    ...(Number.isInteger(least) ? [`${length} >= ${least}`] : []),
    ...(Number.isInteger(most) ? [`${length} <= ${most}`] : []),
  ];
}
