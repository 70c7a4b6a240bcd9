import type { Catalog } from '../didgets/catalog.js';
import type { StoredSql } from '../didgets/records.js';
import { builtinTypeByOid, T } from '../types/builtin-types.js';
import { arrayOf, FIRST_USER_OID, type PgType } from '../types/pg-type.js';
import { contentsOf } from './contents.js';
import { readFacts } from './facts/read-facts.js';
import { FUNCTION_OIDS, OPERATOR_OIDS } from './facts/routines.generated.js';
import { SUPPORT_FUNCTIONS } from './facts/types.generated.js';
import { derivedOid, FIRST_OWN_ROUTINE, hashOf, systemSchemaOid } from './fixed-oids.js';
import type { NamingScope } from './object-namer.js';
import type { RoutineSignature } from './planner-services.js';
import { listedType } from './type-facts.js';
import {
  extensionSchema,
  inputParameters,
  installedExtensions,
  signatureOfRecord,
  signatureType,
} from './user-routines.js';

/** A row of pg_proc or pg_operator. Unlike the registry, it declares variadic arguments as their array. */
export interface ListedRoutine extends RoutineSignature {
  readonly oid: number;
  readonly variadicElement?: PgType;
}

const VOLATILITIES = { i: 'immutable', s: 'stable', v: 'volatile' } as const;

let functions: ReadonlyMap<number, ListedRoutine> | undefined;
let operators: ReadonlyMap<number, ListedRoutine> | undefined;

const LISTINGS = new WeakMap<Catalog, Map<string, ReadonlyMap<number, ListedRoutine>>>();

/** By OID: the registry's routines, those of the database, and the functions that pg_type and pg_am name. */
export function listedFunctions(env: NamingScope): ReadonlyMap<number, ListedRoutine> {
  const isFunction = ({ kind }: RoutineSignature): boolean => kind !== 'operator';
  functions ??= numbered(
    env.planner.routines().filter(isFunction),
    FUNCTION_OIDS,
    readFacts(SUPPORT_FUNCTIONS).map(supportFunction),
  );
  return withOwn(env, 'functions', functions, isFunction);
}

export function listedOperators(env: NamingScope): ReadonlyMap<number, ListedRoutine> {
  const isOperator = ({ kind }: RoutineSignature): boolean => kind === 'operator';
  operators ??= numbered(env.planner.routines().filter(isOperator), OPERATOR_OIDS, []);
  return withOwn(env, 'operators', operators, isOperator);
}

/** Adds those of the database's extensions and users. */
function withOwn(
  env: NamingScope,
  noun: string,
  builtin: ReadonlyMap<number, ListedRoutine>,
  isWanted: (routine: RoutineSignature) => boolean,
): ReadonlyMap<number, ListedRoutine> {
  const { catalog, database, planner } = env;
  if (catalog.all('routine').length + catalog.all('extension').length === 0) return builtin;
  const known = LISTINGS.get(catalog) ?? new Map<string, ReadonlyMap<number, ListedRoutine>>();
  const key = `${database.id} ${noun}`;
  LISTINGS.set(catalog, known);
  if (!known.has(key)) {
    const ofExtensions = installedExtensions(env).flatMap((extension) =>
      planner.extensionRoutines(extension.name).map((routine, at) => ({
        ...asListed(routine, derivedOid(extension.name, at)),
        schema: extensionSchema(catalog, extension),
      })),
    );
    const ofUsers = contentsOf(env).routines.map((record) => ({
      ...asListed(signatureOfRecord(catalog, record), record.id),
      args: inputParameters(record).map(({ type }) => signatureType(catalog, type)),
    }));
    const own = [...ofExtensions, ...ofUsers].filter(isWanted).map((routine) => [routine.oid, routine] as const);
    known.set(key, new Map([...builtin, ...own]));
  }
  return known.get(key)!;
}

function asListed(routine: RoutineSignature, oid: number): ListedRoutine {
  const variadicElement = routine.variadic ? routine.args.at(-1) : undefined;
  const args = variadicElement ? routine.args.with(-1, variadicArray(variadicElement)) : routine.args;
  return { ...routine, oid, args, variadicElement };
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
    const { args } = asListed(routine, 0);
    const key = `${routine.schema}.${routine.name} ${args.map((type) => type.oid).join()}`;
    let oid = known.get(key);
    for (let probe = hashOf(key); oid === undefined; probe++) {
      if (!listed.has(FIRST_OWN_ROUTINE + (probe % range))) oid = FIRST_OWN_ROUTINE + (probe % range);
    }
    listed.set(oid, asListed(routine, oid));
  }
  return listed;
}

export function functionOid(env: NamingScope, name: string): number {
  return [...listedFunctions(env).values()].find((routine) => routine.name === name)?.oid ?? 0;
}

export interface RoutineParameter {
  readonly name?: string;
  readonly type: PgType;
  /** As in pg_proc.proargmodes: in, variadic, out, both or a column of a table. */
  readonly mode: 'i' | 'v' | 'o' | 'b' | 't';
  /** The text of its default; null for NULL. */
  readonly fallback?: string | null;
  /** A user's default, which is an expression. */
  readonly expression?: StoredSql;
}

const MODE_LETTERS = { in: 'i', variadic: 'v', out: 'o', inout: 'b', table: 't' } as const;

export function parametersOf(
  { args, argNames, defaults, variadic, columns = [], record }: ListedRoutine,
  catalog: Catalog,
): RoutineParameter[] {
  if (record) {
    return record.parameters.map(({ name, type, mode, default: expression }) => ({
      name,
      type: signatureType(catalog, type),
      mode: MODE_LETTERS[mode],
      expression,
    }));
  }
  const inputs = args.map((type, at): RoutineParameter => {
    const mode = variadic && at === args.length - 1 ? 'v' : 'i';
    return { name: argNames[at], type, mode, fallback: defaults[at - (args.length - defaults.length)] };
  });
  return [...inputs, ...columns.map(({ name, type }): RoutineParameter => ({ name, type, mode: 'o' }))];
}

/** The OID of a routine's schema. */
export function routineSchemaOid({ catalog, database }: NamingScope, { schema }: ListedRoutine): number {
  return systemSchemaOid(schema) || catalog.find(database.id, schema, 'set')!.id;
}
