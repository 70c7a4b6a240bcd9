import type { PgType } from '../../types/pg-type.js';
import { registryEntries } from '../index.js';
import type { CastRule, Routine } from './routine.js';

interface Index {
  readonly routines: Routine[];
  readonly casts: Map<string, CastRule>;
  readonly byName: Map<string, Routine[]>;
  readonly bySignature: Map<string, Routine>;
}

let built: Index | undefined;

/** Built at first use, since some functions import the planner, which imports this. */
function index(): Index {
  if (built) return built;
  const made: Index = { routines: [], casts: new Map(), byName: new Map(), bySignature: new Map() };
  for (const entry of registryEntries()) {
    if (entry.kind === 'cast') {
      made.casts.set(`${entry.from.oid} ${entry.to.oid}`, entry);
      continue;
    }
    made.bySignature.set(signatureOf(entry), entry);
    if (!entry.internal) made.routines.push(entry);
  }
  for (const routine of made.bySignature.values()) {
    if (!routine.internal) made.byName.set(routine.name, [...(made.byName.get(routine.name) ?? []), routine]);
  }
  return (built = made);
}

/** `lower(text)`, `didgets.find(text, text)`, `int4 + int4` or `- int4`. */
export function signatureOf(routine: Routine): string {
  const args = routine.args.map((type) => (type.element && !type.vector ? `${type.element.name}[]` : type.name));
  if (routine.kind === 'operator') return [...args.slice(0, -1), routine.name, ...args.slice(-1)].join(' ');
  if (routine.variadic) args.push(`variadic ${args.pop()}`);
  return `${routine.schema === 'pg_catalog' ? '' : `${routine.schema}.`}${routine.name}(${args.join(', ')})`;
}

export function allRoutines(): readonly Routine[] {
  return index().routines;
}

export function allCasts(): readonly CastRule[] {
  return [...index().casts.values()];
}

/** The overloads of a name, in every schema. */
export function routinesNamed(name: string): readonly Routine[] {
  return index().byName.get(name) ?? [];
}

/** For signatures written in our own code: a miss is a fault of ours. */
export function routineWithSignature(signature: string): Routine {
  const routine = index().bySignature.get(signature);
  if (!routine) throw new Error(`the registry has no ${signature}`);
  return routine;
}

export function castRule(from: PgType, to: PgType): CastRule | undefined {
  return index().casts.get(`${from.oid} ${to.oid}`);
}
