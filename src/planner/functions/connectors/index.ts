import type { RegistryEntry } from '../../registry/routine.js';

export function connectorsEntries(): RegistryEntry[] {
  return [];
}
