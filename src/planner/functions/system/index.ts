import type { RegistryEntry } from '../../registry/routine.js';

export function systemEntries(): RegistryEntry[] {
  return [];
}
