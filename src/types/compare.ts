import { T } from './builtin-types.js';
import { codecOf } from './codecs/index.js';
import { collatorOf } from './collation.js';
import { intervalSpan } from './datetime/interval.js';
import { readTimetz, timetzInstant } from './datetime/timetz.js';
import { DEFAULT_FORMAT } from './format-context.js';
import { compareInet } from './inet.js';
import { compareJsonb } from './json/index.js';
import { numericCompare } from './numeric/index.js';
import { PgError } from './pg-error.js';
import type { Collation, PgType } from './pg-type.js';
import { parseCharByte } from './scalars/bytes.js';
import { shapeKey } from './shaped-array.js';
import { parseShaped } from './text-form.js';
import type { Interval, Value } from './value.js';

/** Postgres's order, as -1, 0 or 1. NULL equals NULL and comes last, as it does inside arrays and records. */
export function compareValues(type: PgType, a: Value, b: Value): number {
  if (a === null || b === null) return Number(a === null) - Number(b === null);
  switch (type.kind) {
    case 'float4':
    case 'float8':
      return Number(Number.isNaN(a)) - Number(Number.isNaN(b)) || order(a, b);
    case 'numeric':
      return numericCompare(a as string, b as string);
    case 'bpchar':
      return compareCollated(trimPadding(a as string), trimPadding(b as string), type.collation);
    case 'char':
      return order(parseCharByte(a as string), parseCharByte(b as string));
    case 'bytea':
      return Buffer.compare(a as Uint8Array, b as Uint8Array);
    case 'interval':
      return order(intervalSpan(a as Interval), intervalSpan(b as Interval));
    case 'timetz': {
      const [left, right] = [readTimetz(a as string), readTimetz(b as string)];
      return order(timetzInstant(left), timetzInstant(right)) || order(right.offset, left.offset);
    }
    case 'json':
      throw noComparison(type);
    case 'jsonb':
      return Math.sign(compareJsonb(a as string, b as string));
    case 'inet':
    case 'cidr':
      return Math.sign(compareInet(a as string, b as string));
    case 'opaque': {
      if (type.flat) return compareShaped(type.flat, a as string, b as string);
      const { sortKey = String, incomparable } = codecOf(type);
      if (incomparable) throw noComparison(type);
      return compareCollated(sortKey(a as string), sortKey(b as string), type.collation);
    }
    case 'enum':
      return order(type.labels!.indexOf(a as string), type.labels!.indexOf(b as string));
    case 'array':
      return compareLists(() => type.element!, a as Value[], b as Value[]);
    case 'record':
      return compareLists((index) => type.fields![index].type, a as Value[], b as Value[]);
    default:
      return typeof a === 'string' ? compareCollated(a, b as string, type.collation) : order(a, b);
  }
}

/** A string that is the same for two values of a type that is held as text, when its codec takes them for equal. */
export function equalityText(type: PgType, held: string): string {
  const { sortKey, equalsBySortKey } = codecOf(type);
  return sortKey && equalsBySortKey ? sortKey(held) : held;
}

function compareShaped(flat: PgType, a: string, b: string): number {
  const [left, right] = [a, b].map((held) => parseShaped(flat, held, DEFAULT_FORMAT));
  return (
    compareValues(flat, left.items, right.items) ||
    compareLists(() => T.int4, shapeKey(left.dimensions), shapeKey(right.dimensions))
  );
}

function noComparison({ displayName }: PgType): PgError {
  return new PgError('undefined_function', `could not identify a comparison function for type ${displayName}`);
}

function compareCollated(a: string, b: string, collation: Collation | undefined): number {
  if (collation?.locale === undefined) return compareText(a, b);
  const byLocale = Math.sign(collatorOf(collation.locale).compare(a, b));
  return byLocale !== 0 || collation.nondeterministic ? byLocale : compareText(a, b);
}

/** Code point order. JavaScript's own puts characters beyond U+FFFF before U+E000. */
export function compareText(a: string, b: string): number {
  const length = Math.min(a.length, b.length);
  for (let at = 0; at < length; at++) {
    if (a.charCodeAt(at) !== b.charCodeAt(at)) return order(a.codePointAt(at)!, b.codePointAt(at)!);
  }
  return order(a.length, b.length);
}

/** A char(n) without the trailing spaces that do not count. */
export function trimPadding(text: string): string {
  let end = text.length;
  while (text.charCodeAt(end - 1) === 32) end--;
  return text.slice(0, end);
}

function order<T>(a: T, b: T): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

function compareLists(typeAt: (index: number) => PgType, a: Value[], b: Value[]): number {
  for (let index = 0; index < a.length && index < b.length; index++) {
    const result = compareValues(typeAt(index), a[index], b[index]);
    if (result) return result;
  }
  return order(a.length, b.length);
}
