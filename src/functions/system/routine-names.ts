import type { Environment } from '../../catalog/environment.js';
import { NameResolver, qualifiedName } from '../../catalog/name-resolver.js';
import { qualified, type ObjectNamer } from '../../catalog/object-namer.js';
import { listedFunctions, listedOperators, type ListedRoutine } from '../../catalog/routines.js';
import { parseQualifiedName } from '../../types/identifiers.js';
import { PgError } from '../../types/pg-error.js';
import { FIRST_USER_OID } from '../../types/pg-type.js';

type Noun = 'function' | 'operator';

function candidates(env: Environment, noun: Noun, text: string): ListedRoutine[] {
  const name = qualifiedName(parseQualifiedName(text));
  const schemas = new NameResolver(env).schemasFor(name).map((schema) => schema.name);
  const all = noun === 'function' ? listedFunctions(env) : listedOperators(env);
  return [...all.values()].filter((routine) => routine.name === name.name && schemas.includes(routine.schema));
}

function missing(noun: Noun, text: string): PgError {
  const message = noun === 'function' ? `function "${text}" does not exist` : `operator does not exist: ${text}`;
  return new PgError('undefined_function', message);
}

export function routineByName(env: Environment, noun: Noun, text: string): number {
  const found = candidates(env, noun, text);
  if (found.length === 0) throw missing(noun, text);
  if (found.length === 1) return found[0].oid;
  throw new PgError('ambiguous_function', `more than one ${noun} named ${noun === 'function' ? `"${text}"` : text}`);
}

/** `lower(text)`, `+(integer,integer)` or `-(NONE,integer)`. */
export function routineBySignature(env: Environment, noun: Noun, text: string): number {
  const match = /^((?:"[^"]*"|[^"(])*)\((.*)\)\s*$/s.exec(text);
  if (!match) {
    throw new PgError('invalid_text_representation', `expected a ${text.includes('(') ? 'right' : 'left'} parenthesis`);
  }
  const list = match[2].replace(/^\s*none\s*,/i, '');
  const wanted = list.trim() === '' ? [] : env.planner.typesByName(env, list);
  const key = (types: ListedRoutine['args']): string => types.map((type) => type.oid).join();
  const found = candidates(env, noun, match[1]).find((routine) => key(routine.args) === key(wanted));
  if (!found) throw missing(noun, text);
  return found.oid;
}

/** A name that several routines share is qualified, as a sign that it does not find this one. */
export function routineName(
  namer: ObjectNamer,
  all: ReadonlyMap<number, ListedRoutine>,
  oid: number,
): string | undefined {
  const routine = all.get(oid);
  if (!routine) return undefined;
  const shared = [...all.values()].some((other) => other !== routine && other.name === routine.name);
  if (routine.kind === 'operator') return shared ? `${routine.schema}.${routine.name}` : routine.name;
  return shared ? qualified(routine) : namer.routine(routine);
}

export function routineSignature(namer: ObjectNamer, routine: ListedRoutine | undefined): string | undefined {
  if (!routine) return undefined;
  const args = routine.args.map((type) => (type.oid < FIRST_USER_OID ? type.displayName : namer.type(type)));
  if (routine.kind !== 'operator') return `${namer.routine(routine)}(${args.join()})`;
  return `${routine.name}(${args.length === 1 ? 'NONE,' : ''}${args.join()})`;
}
