import type { PgType } from '../../types/pg-type.js';
import type { CastRule, RegistryEntry, Routine } from './routine.js';

/** The routines and casts of this process. The server fills it before the first session opens. */
const casts = new Map<string, CastRule>();
const byName = new Map<string, Routine[]>();
const bySignature = new Map<string, Routine>();
let callable: readonly Routine[] = [];

export function registerEntries(entries: readonly RegistryEntry[]): void {
  for (const entry of entries) {
    if (entry.kind === 'cast') casts.set(`${entry.from.oid} ${entry.to.oid}`, entry);
    else bySignature.set(signatureOf(entry), entry);
  }
  callable = [...bySignature.values()].filter(({ internal }) => !internal);
  byName.clear();
  for (const routine of callable) byName.set(routine.name, [...routinesNamed(routine.name), routine]);
}

/** `lower(text)`, `didgets.find(text, text)`, `int4 + int4` or `- int4`. */
export function signatureOf(routine: Routine): string {
  const args = routine.args.map((type) => (type.element && !type.vector ? `${type.element.name}[]` : type.name));
  if (routine.kind === 'operator') return [...args.slice(0, -1), routine.name, ...args.slice(-1)].join(' ');
  if (routine.variadic) args.push(`variadic ${args.pop()}`);
  return `${routine.schema === 'pg_catalog' ? '' : `${routine.schema}.`}${routine.name}(${args.join(', ')})`;
}

export function allRoutines(): readonly Routine[] {
  return callable;
}

export function allCasts(): readonly CastRule[] {
  return [...casts.values()];
}

/** The overloads of a name, in every schema. */
export function routinesNamed(name: string): readonly Routine[] {
  return byName.get(name) ?? [];
}

/** For signatures written in our own code: a miss is a fault of ours. */
export function routineWithSignature(signature: string): Routine {
  const routine = bySignature.get(signature);
  if (!routine) throw new Error(`the registry has no ${signature}`);
  return routine;
}

export function castRule(from: PgType, to: PgType): CastRule | undefined {
  return casts.get(`${from.oid} ${to.oid}`);
}
