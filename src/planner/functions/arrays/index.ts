import type { RegistryEntry } from '../../registry/routine.js';

export function arraysEntries(): RegistryEntry[] {
  return [];
}
