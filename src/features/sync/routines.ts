import { fn, procedure } from '../../functions/registry/define.js';
import type { RegistryEntry } from '../../functions/registry/routine.js';

/** These run statements of their own, so the session carries them out: see src/session/foreign/index.ts. */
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
    procedure(`didgets.import(url text, ${importOptions.join(', ')}, progress bool = false)`, { inSession: true }),
    procedure('didgets.refresh(name text, complete bool = false, progress bool = false)', { inSession: true }),
    fn('didgets.source_tables(source text) -> setof (schema text, name text, kind text, estimated_rows int8)', {
      inSession: true,
      volatility: 'volatile',
    }),
  ];
}
