import type { RegistryEntry } from '../../registry/routine.js';

export function liveEntries(): RegistryEntry[] {
  return [];
}
