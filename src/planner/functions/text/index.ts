import type { RegistryEntry } from '../../registry/routine.js';

export function textEntries(): RegistryEntry[] {
  return [];
}
