import { C_COLLATION, DEFAULT_COLLATION, UTF8_ENCODING } from './fixed-oids.js';

export const DATABASE_LOCALE = 'C.UTF-8';

/** All of them order by code point. */
export const COLLATIONS = [
  { oid: DEFAULT_COLLATION, name: 'default', provider: 'd', encoding: -1, locale: null },
  { oid: C_COLLATION, name: 'C', provider: 'c', encoding: -1, locale: 'C' },
  { oid: 951, name: 'POSIX', provider: 'c', encoding: -1, locale: 'POSIX' },
  { oid: 12340, name: 'ucs_basic', provider: 'c', encoding: UTF8_ENCODING, locale: 'C' },
] as const;
