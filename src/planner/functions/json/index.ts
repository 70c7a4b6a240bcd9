import type { RegistryEntry } from '../../registry/routine.js';

export function jsonEntries(): RegistryEntry[] {
  return [];
}
