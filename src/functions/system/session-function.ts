import type { Environment } from '../../catalog/environment.js';
import { ObjectNamer } from '../../catalog/object-namer.js';
import type { Value } from '../../types/value.js';
import { fn } from '../registry/define.js';
import type { Routine, Traits } from '../registry/routine.js';

/** A function of the session and its arguments; stable unless `traits` say otherwise. Undefined is NULL. */
export function sessionFunction(
  signature: string,
  body: (env: Environment, ...args: never[]) => Value | undefined,
  traits: Traits = {},
): Routine {
  return fn(signature, {
    volatility: 'stable',
    ...traits,
    prepare:
      ({ env }) =>
      (...args: never[]) =>
        body(env, ...args) ?? null,
  });
}

export const VOLATILE: Traits = { volatility: 'volatile' };

/** A stable function that names objects. Its calls share one ObjectNamer, which reads the search path once. */
export function namingFunction(
  signature: string,
  body: (namer: ObjectNamer, ...args: never[]) => Value | undefined,
  traits: Traits = {},
): Routine {
  return fn(signature, {
    volatility: 'stable',
    ...traits,
    prepare: ({ env }) => {
      const namer = new ObjectNamer(env);
      return (...args: never[]) => body(namer, ...args) ?? null;
    },
  });
}
