import { procedure } from '../../registry/define.js';
import type { RegistryEntry } from '../../registry/routine.js';

/** These run statements of their own, so the session carries them out: see src/session/foreign/procedures.ts. */
export function connectorsEntries(): RegistryEntry[] {
  const importOptions = [
    'schema text = null',
    'tables text[] = null',
    'name text = null',
    'source_schema text = null',
    'fold text[] = null',
    'replace bool = false',
    'keep_case bool = false',
    'tinyint_as_boolean bool = false',
  ];
  return [
    procedure(`didgets.import(url text, ${importOptions.join(', ')}, progress bool = false)`, {}),
    procedure('didgets.refresh(name text, complete bool = false, progress bool = false)', {}),
  ];
}
