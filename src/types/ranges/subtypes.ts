import { T } from '../builtin-types.js';
import { integerSortKey, numericSortKey } from '../codecs/sort-keys.js';
import { checkDate } from '../datetime/calendar.js';
import { parseDate, parseTimestamp, parseTimestamptz } from '../datetime/datetime-input.js';
import { formatDate, formatTimestamp, formatTimestamptz } from '../datetime/datetime-output.js';
import type { FormatContext } from '../format-context.js';
import { numericCompare, parseNumeric } from '../numeric/index.js';
import { PgError } from '../pg-error.js';
import { baseType, type PgType } from '../pg-type.js';
import { parseBigint, parseSmallInteger } from '../scalars/integer.js';

/** A value of a range's subtype. */
export type Element = number | bigint | string;

/** What a range type needs of the type of its bounds. */
export interface Subtype {
  readonly type: PgType;
  readonly range: PgType;
  readonly multirange: PgType;
  parse(text: string, format: FormatContext): Element;
  print(value: Element, format: FormatContext): string;
  compare(a: Element, b: Element): number;
  sortKey(value: Element): string;
  /** For a discrete type: the next value, if there can be one. Its ranges are held as `[lower,upper)`. */
  next?(value: Element): Element | undefined;
}

const ordered = {
  compare: (a: Element, b: Element): number => (a < b ? -1 : a > b ? 1 : 0),
  sortKey: (value: Element): string => integerSortKey(BigInt(value)),
};

function overflow(name: string): never {
  throw new PgError('numeric_value_out_of_range', `${name} out of range`);
}

export const SUBTYPES: readonly Subtype[] = [
  {
    ...ordered,
    type: T.int4,
    range: T.int4range,
    multirange: T.int4multirange,
    parse: (text) => parseSmallInteger(text, 2 ** 31, 'integer'),
    print: String,
    next: (value: number) => (value < 2 ** 31 - 1 ? value + 1 : overflow('integer')),
  },
  {
    ...ordered,
    type: T.int8,
    range: T.int8range,
    multirange: T.int8multirange,
    parse: parseBigint,
    print: String,
    next: (value: bigint) => (value < 2n ** 63n - 1n ? value + 1n : overflow('bigint')),
  },
  {
    type: T.numeric,
    range: T.numrange,
    multirange: T.nummultirange,
    parse: parseNumeric,
    print: String,
    compare: numericCompare,
    sortKey: numericSortKey,
  },
  {
    ...ordered,
    type: T.date,
    range: T.daterange,
    multirange: T.datemultirange,
    parse: parseDate,
    print: formatDate,
    sortKey: (days: number) => ordered.sortKey(Math.max(-(2 ** 32), Math.min(days, 2 ** 32))),
    next: (days: number) => (Number.isFinite(days) ? checkDate(days + 1) : undefined),
  },
  {
    ...ordered,
    type: T.timestamp,
    range: T.tsrange,
    multirange: T.tsmultirange,
    parse: parseTimestamp,
    print: formatTimestamp,
  },
  {
    ...ordered,
    type: T.timestamptz,
    range: T.tstzrange,
    multirange: T.tstzmultirange,
    parse: parseTimestamptz,
    print: formatTimestamptz,
  },
];

/** Undefined unless `type` is a range or a multirange, or a domain over one. */
export function subtypeOf(type: PgType): Subtype | undefined {
  const { oid } = baseType(type);
  return SUBTYPES.find(({ range, multirange }) => range.oid === oid || multirange.oid === oid);
}
