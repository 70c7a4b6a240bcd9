import type { RegistryEntry } from '../../registry/routine.js';

export function datetimeEntries(): RegistryEntry[] {
  return [];
}
