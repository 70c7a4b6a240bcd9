/** The registry's rows for arrays. */

import type { RegistryEntry } from '../registry/routine.js';
import { buildingEntries } from './building.js';
import { delimitedEntries } from './delimited.js';
import { searchingEntries } from './searching.js';
import { shapeEntries } from './shape.js';

export function arraysEntries(): RegistryEntry[] {
  return [...shapeEntries(), ...buildingEntries(), ...searchingEntries(), ...delimitedEntries()];
}
