import { procedure } from '../../../functions/registry/define.js';
import type { RegistryEntry } from '../../../functions/registry/routine.js';

export function savedDefinitionEntries(): RegistryEntry[] {
  return [
    procedure('didgets.save_definition(name text, source text, replace bool = false)', { inSession: true }),
    procedure('didgets.drop_definition(name text)', { inSession: true }),
  ];
}
