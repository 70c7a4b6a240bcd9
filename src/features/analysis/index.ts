import type { RegistryEntry } from '../../functions/registry/routine.js';
import { cleaningEntries } from './cleaning.js';
import { countEntries } from './counts.js';
import { pivotEntry } from './pivot.js';
import { profileEntry } from './profile.js';
import { valueEntries } from './values.js';

export function analysisEntries(): RegistryEntry[] {
  return [...valueEntries, ...countEntries, pivotEntry, profileEntry, ...cleaningEntries];
}
