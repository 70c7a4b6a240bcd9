import { jsonOf } from '../../functions/json/to-json.js';
import { joinArray } from '../../types/array-text.js';
import { DEFAULT_FORMAT, type FormatContext } from '../../types/format-context.js';
import { PgError } from '../../types/pg-error.js';
import type { Field, PgType } from '../../types/pg-type.js';
import { foldShape } from '../../types/shaped-array.js';
import { formatText, parseShaped } from '../../types/text-form.js';
import type { Row, Value } from '../../types/value.js';

/** Between SQL values and the JavaScript values that the library's users see. */

export type PlainRow = Record<string, unknown>;

export function plainValue(type: PgType, value: Value, format: FormatContext = DEFAULT_FORMAT): unknown {
  if (value === null) return null;
  switch (type.kind) {
    case 'bool':
    case 'int2':
    case 'int4':
    case 'float8':
    case 'oid':
    case 'bytea':
      return value;
    case 'int8':
      return Number.isSafeInteger(Number(value)) ? Number(value) : value;
    case 'float4':
      return Number(formatText(type, value, DEFAULT_FORMAT));
    case 'json':
    case 'jsonb':
      return JSON.parse(value as string);
    case 'timestamp':
    case 'timestamptz':
      return (JSON.parse(jsonOf(type, value, DEFAULT_FORMAT)) as string).replace('+00:00', 'Z');
    case 'array':
      return (value as Row).map((element) => plainValue(type.element!, element, format));
    case 'record':
      return plainRow(type.fields ?? [], value as Row, format);
    default:
      if (type.flat) return plainShaped(type.flat, value as string);
      return formatText(type, value, { ...DEFAULT_FORMAT, objectNames: format.objectNames });
  }
}

/** Nested arrays, one level for each dimension. */
function plainShaped(flat: PgType, held: string): unknown {
  const { dimensions, items } = parseShaped(flat, held, DEFAULT_FORMAT);
  return foldShape<unknown>(
    { dimensions, items: items.map((item) => plainValue(flat.element!, item)) },
    (parts) => parts,
  );
}

export function plainCells(columns: readonly Field[], row: Row): unknown[] {
  return columns.map(({ type }, at) => plainValue(type, row[at]));
}

export function plainRow(columns: readonly Field[], row: Row, format?: FormatContext): PlainRow {
  return Object.fromEntries(columns.map(({ name, type }, at) => [name, plainValue(type, row[at], format)]));
}

const isJson = ({ kind }: PgType): boolean => kind === 'json' || kind === 'jsonb';

const bigintAsText = (_: string, value: unknown): unknown => (typeof value === 'bigint' ? String(value) : value);

/** The text that `type` reads as this value. */
export function textOf(value: unknown, type: PgType): string | null {
  if (value === null || value === undefined) return null;
  if (isJson(type) && typeof value !== 'bigint') return JSON.stringify(value, bigintAsText);
  if (value instanceof Date && !Number.isNaN(value.getTime())) return value.toISOString();
  if (value instanceof Uint8Array && type.kind === 'bytea') return `\\x${Buffer.from(value).toString('hex')}`;
  if (Array.isArray(value) && type.flat) {
    const isNested = value.length > 0 && value.every(Array.isArray) && !isJson(type.flat.element!);
    return isNested ? `{${value.map((part) => textOf(part, type)).join()}}` : textOf(value, type.flat);
  }
  if (Array.isArray(value) && type.element) return joinArray(value.map((element) => textOf(element, type.element!)));
  if (['string', 'number', 'bigint', 'boolean'].includes(typeof value))
    return Object.is(value, -0) ? '-0' : String(value);
  const kind = Array.isArray(value) ? 'an array' : `a JavaScript ${(value as object).constructor?.name ?? 'object'}`;
  throw new PgError('datatype_mismatch', `${kind} cannot be a value of type ${type.displayName}`);
}

/** As `textOf`, but a string is always taken as the type's own text, as drivers take it. */
export function parameterText(value: unknown, type: PgType): string | null {
  return typeof value === 'string' ? value : textOf(value, type);
}

/** A row's id, from the cells of its key. */
export const idFrom = (parts: readonly unknown[]): unknown => (parts.length === 1 ? parts[0] : parts);
