/** The registry's rows for json, jsonb and jsonpath. */

import type { RegistryEntry } from '../registry/routine.js';
import { buildingEntries } from './building.js';
import { castEntries } from './casts.js';
import { editingEntries } from './editing.js';
import { expansionEntries } from './expansion.js';
import { extractionEntries } from './extraction.js';
import { pathEntries } from './path/index.js';
import { recordEntries } from './records.js';
import { searchingEntries } from './searching.js';

export function jsonEntries(): RegistryEntry[] {
  return [
    ...extractionEntries(),
    ...searchingEntries(),
    ...buildingEntries(),
    ...editingEntries(),
    ...expansionEntries(),
    ...recordEntries(),
    ...pathEntries(),
    ...castEntries(),
  ];
}
