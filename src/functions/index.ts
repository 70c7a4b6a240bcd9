/**
 * Postgres's built-in functions, operators and casts, as rows of the registry. A row gives a signature and a
 * computation: a lowering to engine SQL, JavaScript for what the engine would get wrong, or both. `registry` has the
 * types and the look-ups, `lowering` what lowerings share, and each other folder the rows of one subject.
 */

import { arraysEntries } from './arrays/index.js';
import { coreEntries } from './core/index.js';
import { datetimeEntries } from './datetime/index.js';
import { jsonEntries } from './json/index.js';
import type { RegistryEntry } from './registry/routine.js';
import { scalarTypeAreas } from './scalar-types/index.js';
import { systemEntries } from './system/index.js';
import { textSearchEntries } from './text-search/index.js';
import { textEntries } from './text/index.js';

/** Under the headings of the reference page. */
export function builtinAreas(): Record<string, readonly RegistryEntry[]> {
  return {
    'Numbers, comparisons and statistics': coreEntries(),
    'Dates, times and formatting': datetimeEntries(),
    'Strings, patterns and networks': textEntries(),
    Arrays: arraysEntries(),
    JSON: jsonEntries(),
    'Text search': textSearchEntries(),
    ...scalarTypeAreas(),
    'The session and the catalog': systemEntries(),
  };
}
