/** The rows of `information_schema`, derived from the records. */

import type { RowSources } from '../row-source.js';
import { COLUMN_SOURCES } from './columns.js';
import { CONSTRAINT_SOURCES } from './constraints.js';
import { DOMAIN_SOURCES } from './domains.js';
import { FOREIGN_SOURCES } from './foreign-data.js';
import { PRIVILEGE_SOURCES } from './privileges.js';
import { ROUTINE_SOURCES } from './routines.js';
import { SCHEMA_SOURCES } from './schemata.js';
import { TABLE_SOURCES } from './tables.js';
import { TRIGGER_VIEW_SOURCES } from './triggers.js';

/** A relation that has no source here is empty. */
export function informationSchemaSources(): RowSources {
  return {
    ...SCHEMA_SOURCES,
    ...TABLE_SOURCES,
    ...COLUMN_SOURCES,
    ...CONSTRAINT_SOURCES,
    ...DOMAIN_SOURCES,
    ...PRIVILEGE_SOURCES,
    ...ROUTINE_SOURCES,
    ...TRIGGER_VIEW_SOURCES,
    ...FOREIGN_SOURCES,
  };
}
