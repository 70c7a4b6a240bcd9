import { fn } from '../../functions/registry/define.js';
import type { RegistryEntry } from '../../functions/registry/routine.js';

/** The session carries these out: see src/session/maintenance. */
export function maintenanceEntries(): RegistryEntry[] {
  const traits = { inSession: true, volatility: 'volatile', strict: false } as const;
  const options = 'form text = null, part_size int8 = null, replace bool = false';
  return [
    fn(`didgets.backup(path text, ${options}) -> int8`, traits),
    fn('didgets.check_pod() -> setof (object text, problem text)', traits),
  ];
}
