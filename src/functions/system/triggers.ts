import { isDeepStrictEqual } from 'node:util';
import { TRIGGER_TYPE } from '../../catalog/fixed-oids.js';
import { listedType } from '../../catalog/type-facts.js';
import { implementedFunction } from '../registry/define.js';
import type { BuiltinTrigger } from '../registry/implementation.js';
import type { Routine } from '../registry/routine.js';
/** A function that only a trigger can call. */
export function triggerFunction(name: string, fire: BuiltinTrigger['fire']): Routine {
  const routine = implementedFunction(
    `${name}() -> void`,
    { volatility: 'volatile', strict: name.startsWith('suppress') },
    { kind: 'trigger', fire },
  );
  return { ...routine, returns: listedType(TRIGGER_TYPE)! };
}

export function triggerEntries(): Routine[] {
  return [
    triggerFunction('suppress_redundant_updates_trigger', ({ old, new: fresh }) =>
      isDeepStrictEqual(old, fresh) ? null : fresh,
    ),
  ];
}

/** By the client's statement: how many triggers are running inside one another. */
export const triggerDepths = new WeakMap<object, number>();
