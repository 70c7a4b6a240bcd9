/** The extensions that are built in. CREATE EXTENSION makes one's routines visible in a schema. */

import type { Routine } from '../registry/routine.js';
import { citextRoutines } from '../scalar-types/citext.js';
import { pgTrgmEntries } from './pg-trgm.js';
import { pgcryptoEntries } from './pgcrypto.js';
import { unaccentEntries } from './unaccent.js';
import { uuidOsspEntries } from './uuid-ossp.js';

export interface Extension {
  readonly version: string;
  readonly comment: string;
  /** Whether a role that may create in the database can install it, with no need to be a superuser. */
  readonly trusted: boolean;
  readonly routines?: () => readonly Routine[];
}

const known: Record<string, Extension | undefined> = {
  btree_gin: { version: '1.3', comment: 'support for indexing common datatypes in GIN', trusted: true },
  btree_gist: { version: '1.7', comment: 'support for indexing common datatypes in GiST', trusted: true },
  citext: {
    version: '1.6',
    comment: 'data type for case-insensitive character strings',
    trusted: true,
    routines: citextRoutines,
  },
  pg_trgm: {
    version: '1.6',
    comment: 'text similarity measurement and index searching based on trigrams',
    trusted: true,
    routines: pgTrgmEntries,
  },
  pgcrypto: { version: '1.3', comment: 'cryptographic functions', trusted: true, routines: pgcryptoEntries },
  unaccent: {
    version: '1.1',
    comment: 'text search dictionary that removes accents',
    trusted: true,
    routines: unaccentEntries,
  },
  'uuid-ossp': {
    version: '1.1',
    comment: 'generate universally unique identifiers (UUIDs)',
    trusted: true,
    routines: uuidOsspEntries,
  },
};

export const EXTENSIONS: Readonly<typeof known> = known;

/** Adds those that a feature brings. */
export function registerExtensions(extensions: Readonly<Record<string, Extension>>): void {
  Object.assign(known, extensions);
}

const built = new Map<string, readonly Routine[]>();

/** As if it were installed in pg_catalog. */
export function extensionRoutines(name: string): readonly Routine[] {
  if (!built.has(name))
    built.set(name, EXTENSIONS[name]?.routines?.().map((routine) => ({ ...routine, extension: name })) ?? []);
  return built.get(name)!;
}
