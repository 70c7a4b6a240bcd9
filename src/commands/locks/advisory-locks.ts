import { fn } from '../../functions/registry/define.js';
import type { RegistryEntry } from '../../functions/registry/routine.js';

export const ADVISORY_LOCKS = [true, false].flatMap((waits) =>
  (['session', 'transaction'] as const).flatMap((scope) =>
    [false, true].map((shared) => ({
      name: `pg_${waits ? '' : 'try_'}advisory_${scope === 'session' ? '' : 'xact_'}lock${shared ? '_shared' : ''}`,
      waits,
      scope,
      shared,
    })),
  ),
);

export function advisoryLockEntries(): RegistryEntry[] {
  const signatures = ['int8', 'int4, int4'].flatMap((key) => [
    ...ADVISORY_LOCKS.map(({ name, waits }) => `${name}(${key}) -> ${waits ? 'void' : 'bool'}`),
    `pg_advisory_unlock(${key}) -> bool`,
    `pg_advisory_unlock_shared(${key}) -> bool`,
  ]);
  return [...signatures, 'pg_advisory_unlock_all() -> void'].map((signature) =>
    fn(signature, { volatility: 'volatile', inSession: true }),
  );
}
