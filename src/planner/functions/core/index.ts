import type { RegistryEntry } from '../../registry/routine.js';

export function coreEntries(): RegistryEntry[] {
  return [];
}
