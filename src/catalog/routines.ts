import { builtinTypeByOid, T } from '../types/builtin-types.js';
import { arrayOf, FIRST_USER_OID, type PgType } from '../types/pg-type.js';
import { readFacts } from './facts/read-facts.js';
import { FUNCTION_OIDS, OPERATOR_OIDS } from './facts/routines.generated.js';
import { SUPPORT_FUNCTIONS } from './facts/types.generated.js';
import { FIRST_OWN_ROUTINE, hashOf } from './fixed-oids.js';
import type { NamingScope } from './object-namer.js';
import type { RoutineSignature } from './planner-services.js';
import { listedType } from './type-facts.js';

/** A row of pg_proc or pg_operator. Unlike the registry, it declares variadic arguments as their array. */
export interface ListedRoutine extends RoutineSignature {
  readonly oid: number;
  readonly variadicElement?: PgType;
}

const VOLATILITIES = { i: 'immutable', s: 'stable', v: 'volatile' } as const;

let functions: ReadonlyMap<number, ListedRoutine> | undefined;
let operators: ReadonlyMap<number, ListedRoutine> | undefined;

/** By OID: the registry's routines, and the functions that pg_type and pg_am name, which cannot be called. */
export function listedFunctions(env: NamingScope): ReadonlyMap<number, ListedRoutine> {
  const routines = (): RoutineSignature[] => [...env.planner.routines()].filter(({ kind }) => kind !== 'operator');
  return (functions ??= numbered(routines(), FUNCTION_OIDS, readFacts(SUPPORT_FUNCTIONS).map(supportFunction)));
}

export function listedOperators(env: NamingScope): ReadonlyMap<number, ListedRoutine> {
  const routines = (): RoutineSignature[] => [...env.planner.routines()].filter(({ kind }) => kind === 'operator');
  return (operators ??= numbered(routines(), OPERATOR_OIDS, []));
}

function supportFunction([oid, name, volatility, returns, ...args]: string[]): ListedRoutine {
  const typeOf = (text: string): PgType => listedType(Number(text)) ?? arrayOf(listedType(CSTRING)!);
  return {
    oid: Number(oid),
    kind: 'function',
    schema: 'pg_catalog',
    name,
    args: args.map(typeOf),
    argNames: [],
    defaults: [],
    variadic: false,
    returns: typeOf(returns),
    returnsSet: false,
    volatility: VOLATILITIES[volatility as keyof typeof VOLATILITIES],
    strict: true,
  };
}

const CSTRING = 2275;

function variadicArray(element: PgType): PgType {
  if (element.oid === T.anyelement.oid) return T.anyarray;
  if (element.oid === T.anycompatible.oid) return T.anycompatiblearray;
  return builtinTypeByOid(element.arrayOid) ?? element;
}

/** A routine has Postgres's OID where Postgres has it, and otherwise one that follows from its signature. */
function numbered(
  routines: readonly RoutineSignature[],
  facts: string,
  fixed: readonly ListedRoutine[],
): Map<number, ListedRoutine> {
  const known = new Map(
    readFacts(facts).flatMap(([name, ...overloads]) =>
      overloads
        .map((overload) => overload.split(':'))
        .map(([oid, args]) => [`pg_catalog.${name} ${args}`, Number(oid)]),
    ),
  );
  const listed = new Map(fixed.map((routine) => [routine.oid, routine]));
  const range = FIRST_USER_OID - FIRST_OWN_ROUTINE;
  for (const routine of routines) {
    const variadicElement = routine.variadic ? routine.args.at(-1) : undefined;
    const args = variadicElement ? routine.args.with(-1, variadicArray(variadicElement)) : routine.args;
    const key = `${routine.schema}.${routine.name} ${args.map((type) => type.oid).join()}`;
    let oid = known.get(key);
    for (let probe = hashOf(key); oid === undefined; probe++) {
      if (!listed.has(FIRST_OWN_ROUTINE + (probe % range))) oid = FIRST_OWN_ROUTINE + (probe % range);
    }
    listed.set(oid, { ...routine, oid, args, variadicElement });
  }
  return listed;
}

export function functionOid(env: NamingScope, name: string): number {
  return [...listedFunctions(env).values()].find((routine) => routine.name === name)?.oid ?? 0;
}

export interface RoutineParameter {
  readonly name?: string;
  readonly type: PgType;
  /** As in pg_proc.proargmodes: in, variadic or out. */
  readonly mode: 'i' | 'v' | 'o';
  /** The text of its default; null for NULL. */
  readonly fallback?: string | null;
}

export function parametersOf({ args, argNames, defaults, variadic, columns = [] }: ListedRoutine): RoutineParameter[] {
  const inputs = args.map((type, at): RoutineParameter => {
    const mode = variadic && at === args.length - 1 ? 'v' : 'i';
    return { name: argNames[at], type, mode, fallback: defaults[at - (args.length - defaults.length)] };
  });
  return [...inputs, ...columns.map(({ name, type }): RoutineParameter => ({ name, type, mode: 'o' }))];
}
