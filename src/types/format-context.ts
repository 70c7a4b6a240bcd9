import type { PgType } from './pg-type.js';

/** Names for the reg types, which need the catalog and the search path. */
export interface ObjectNames {
  /** Throws Postgres's error when there is no such object. */
  oidOf(type: PgType, name: string): number;
  nameOf(type: PgType, oid: number): string;
}

/** The settings that decide how values are read and printed. Fixed for the length of a statement. */
export interface FormatContext {
  /** The TimeZone setting as SHOW gives it. */
  readonly timeZone: string;
  readonly dateStyle: 'ISO' | 'Postgres' | 'SQL' | 'German';
  readonly dateOrder: 'MDY' | 'DMY' | 'YMD';
  readonly intervalStyle: 'postgres' | 'postgres_verbose' | 'sql_standard' | 'iso_8601';
  readonly extraFloatDigits: number;
  readonly byteaOutput: 'hex' | 'escape';
  /** The transaction's start as a timestamptz, for 'now' and 'today'. */
  readonly now?: bigint;
  readonly objectNames?: ObjectNames;
}

export const DEFAULT_FORMAT: FormatContext = {
  timeZone: 'UTC',
  dateStyle: 'ISO',
  dateOrder: 'MDY',
  intervalStyle: 'postgres',
  extraFloatDigits: 1,
  byteaOutput: 'hex',
};
