import type { RegistryEntry } from './registry/routine.js';
import { advisoryLockEntries } from '../commands/locks/advisory-locks.js';
import { analysisEntries } from '../features/analysis/index.js';
import { coreEntries } from './core/index.js';
import { datetimeEntries } from './datetime/index.js';
import { textEntries } from './text/index.js';
import { arraysEntries } from './arrays/index.js';
import { jsonEntries } from './json/index.js';
import { liveEntries } from '../features/live/routines.js';
import { storeEntries } from '../features/files/routines.js';
import { maintenanceEntries } from '../commands/maintenance/routines.js';
import { systemEntries } from './system/index.js';
import { connectorsEntries } from '../features/sync/routines.js';

/** The registry's rows, under the headings of the reference page. */
export function registryAreas(): Record<string, () => RegistryEntry[]> {
  return {
    'Numbers, comparisons and statistics': coreEntries,
    'Dates, times and formatting': datetimeEntries,
    'Strings, patterns and networks': textEntries,
    Arrays: arraysEntries,
    JSON: jsonEntries,
    'The session and the catalog': systemEntries,
    'Advisory locks': advisoryLockEntries,
    Connectors: connectorsEntries,
    Analysis: analysisEntries,
    'Files and tags': storeEntries,
    'Live data': liveEntries,
    'Backups and checks': maintenanceEntries,
  };
}

export function registryEntries(): RegistryEntry[] {
  return Object.values(registryAreas()).flatMap((entries) => entries());
}
