export interface Interval {
  readonly months: number;
  readonly days: number;
  readonly micros: bigint;
}

/**
 * A SQL value in JavaScript. Its type decides the form:
 *
 * - boolean: bool
 * - number: int2, int4, float4, float8, oid, xid, cid, the reg types; date, as days since 1970 or ±Infinity
 * - bigint: int8; time, as microseconds since midnight; timestamp and timestamptz, as microseconds since 1970
 *   (UTC for timestamptz) or ±TIMESTAMP_INFINITY
 * - Interval: interval
 * - Uint8Array: bytea
 * - an array: arrays (one dimension, counted from 1) and records (their fields in order)
 * - string: every other type, as the text that Postgres prints for it. So numeric keeps its trailing zeros,
 *   char(n) its padding, jsonb is in normal form and an enum is its label.
 */
export type Value = null | boolean | number | bigint | string | Interval | Uint8Array | readonly Value[];

export type Row = readonly Value[];

export const TIMESTAMP_INFINITY = 9223372036854775807n;
