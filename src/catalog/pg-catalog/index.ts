/** The rows of `pg_catalog`, derived from the records. Its columns are listed in `../facts`. */

import type { RowSources } from '../row-source.js';
import { ACTIVITY_SOURCES } from './activity.js';
import { ATTRIBUTE_SOURCES } from './attributes.js';
import { CLASS_SOURCES } from './classes.js';
import { CONSTRAINT_SOURCES } from './constraints.js';
import { DATABASE_SOURCES } from './databases.js';
import { DEPENDENCY_SOURCES } from './dependencies.js';
import { DESCRIPTION_SOURCES } from './descriptions.js';
import { EXTENSION_SOURCES } from './extensions.js';
import { FOREIGN_SOURCES } from './foreign-data.js';
import { PARTITION_SOURCES } from './partitions.js';
import { RELATION_VIEW_SOURCES } from './relation-views.js';
import { ROLE_SOURCES } from './roles.js';
import { ROUTINE_SOURCES } from './routines.js';
import { STATISTICS_SOURCES } from './statistics.js';
import { TIME_ZONE_SOURCES } from './time-zones.js';
import { TRIGGER_SOURCES } from './triggers.js';
import { TYPE_SOURCES } from './types.js';

/** A relation that has no source here is empty. */
export function pgCatalogSources(): RowSources {
  return {
    ...DATABASE_SOURCES,
    ...CLASS_SOURCES,
    ...ATTRIBUTE_SOURCES,
    ...CONSTRAINT_SOURCES,
    ...TYPE_SOURCES,
    ...ROUTINE_SOURCES,
    ...PARTITION_SOURCES,
    ...TRIGGER_SOURCES,
    ...EXTENSION_SOURCES,
    ...ROLE_SOURCES,
    ...FOREIGN_SOURCES,
    ...DEPENDENCY_SOURCES,
    ...DESCRIPTION_SOURCES,
    ...RELATION_VIEW_SOURCES,
    ...STATISTICS_SOURCES,
    ...ACTIVITY_SOURCES,
    ...TIME_ZONE_SOURCES,
  };
}
