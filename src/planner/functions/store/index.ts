import type { RegistryEntry } from '../../registry/routine.js';

export function storeEntries(): RegistryEntry[] {
  return [];
}
