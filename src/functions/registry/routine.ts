import { type Kernel, type RowKernel } from '../../engine/kernel.js';
import type { Environment } from '../../catalog/environment.js';
import type { RoutineDidget } from '../../didgets/program-records.js';
import { EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import type { Field, PgType } from '../../types/pg-type.js';
import type { Value } from '../../types/value.js';
import type { Computed, Implementation } from './implementation.js';

export type Volatility = 'immutable' | 'stable' | 'volatile';

/** One place where a routine is called. */
export interface CallSite {
  readonly env: Environment;
  /** The actual types, with polymorphic ones resolved. */
  readonly argTypes: readonly PgType[];
  readonly returns: PgType;
  /** For an ordered-set aggregate: the direction of each WITHIN GROUP key. */
  readonly within?: readonly { readonly descending: boolean; readonly nullsFirst: boolean }[];
}

/** What a lowering may ask of the emitter. */
export interface Lowering extends CallSite {
  literal(value: Value, type: PgType): Operand;
  /** An explicit cast. To a numeric with no modifier, it converts to the target's `form`. */
  cast(operand: Operand, to: PgType): Operand;
  /** Another function or operator of the registry, by its signature without the result: `lower(text)`, `int4 + int4`. */
  call(signature: string, ...args: Operand[]): Operand;
  /** SQL that the engine orders and compares as Postgres does the value. For most types, the value itself. */
  key(operand: Operand): EngineSql;
  /** Keys for values of related types, which may be compared with one another for order, or only for equality. */
  comparable(operands: readonly Operand[], purpose: 'order' | 'equality'): EngineSql[];
  /** A call of some JavaScript that gives NULL for a NULL argument. */
  udf(
    evaluate: Evaluate,
    args: readonly Operand[],
    returns: PgType,
    options?: { strict?: boolean; rare?: boolean; kernel?: Kernel | RowKernel },
  ): Operand;
  /** A fresh name for a lambda's parameter. */
  variable(): EngineSql;
  /** SQL that runs this routine's JavaScript on these arguments: the way out of a fast path for rare values. */
  fallback(): EngineSql;
  /** In an aggregate or window lowering: an engine aggregate with the call's DISTINCT, ORDER BY, FILTER and OVER. */
  aggregate(name: string, ...args: EngineSql[]): EngineSql;
  /** Set in an aggregate or window lowering. */
  readonly rows?: AggregateRows;
}

/** The input rows of an aggregate. */
export interface AggregateRows {
  readonly distinct: boolean;
  /** A name for a value that is worked out once for each row. It may read earlier names. */
  hold(sql: EngineSql): EngineSql;
  /** Has DISTINCT tell the rows apart by these keys, in the place of the arguments. */
  distinguishBy(keys: readonly EngineSql[]): void;
}

/**
 * Gives engine SQL of the result's physical type; an Operand when it chooses a numeric form (bare SQL is in
 * the text form); or undefined to leave this call to JavaScript. It may repeat an argument: the emitter sees to it
 * that volatile ones run once. A set-returning routine gives a list, of records if it has several columns.
 */
export type Lower = (args: readonly Operand[], lowering: Lowering) => EngineSql | Operand | undefined;

/**
 * Takes and gives values as `Value` describes; annotate the parameters. A set-returning routine gives an array.
 * An aggregate takes one array for each argument, holding the group's values in order, NULLs included.
 * The direct arguments of an ordered-set aggregate come first, as plain values.
 */
export type Evaluate = (...args: never[]) => Value;

/** For a set: an engine table to read in FROM, in place of a list that is built whole. */
export type Scan = (args: readonly Operand[], lowering: Lowering) => EngineSql | undefined;

/** A set whose rows can be worked out from their positions, so that it streams and is never built whole. */
export interface IndexedSet {
  /** A BIGINT, of at most `MOST_SET_ROWS` + 1. NULL or less than 1 for no rows. */
  readonly count: EngineSql;
  /** The row at a BIGINT position below `count`, from 0. */
  item(index: EngineSql): EngineSql;
}

/** Its arguments are constants or names, and none is the constant NULL. Undefined leaves the call to its list. */
export type Indexer = (args: readonly Operand[], lowering: Lowering) => IndexedSet | undefined;

/**
 * How a row of the registry states a computation: a lowering, JavaScript, or both.
 * With JavaScript, a call on constants is worked out before the query runs.
 */
export interface Computation {
  readonly lower?: Lower;
  readonly scan?: Scan;
  readonly indexer?: Indexer;
  readonly evaluate?: Evaluate;
  /** In place of `evaluate`, for routines that need the session or the types. It is called once for each call site. */
  readonly prepare?: (site: CallSite) => Evaluate;
  /** A faster way for a strict routine's JavaScript. It is given the arguments after the first, when all are constants. */
  readonly kernel?: (...constants: never[]) => Kernel | undefined;
  /** The same for other calls. It is given every argument's constant, or undefined for one that varies. */
  readonly rowKernel?: (...constants: never[]) => RowKernel | undefined;
  /** Uses `lower` for constants too, so that they round exactly as columns do. */
  readonly foldsInEngine?: boolean;
}

export interface Traits {
  /** Immutable unless given. */
  readonly volatility?: Volatility;
  /** Whether a NULL argument gives NULL. True unless given. A lowering must see to this itself. */
  readonly strict?: boolean;
  /** Changes the pod, so its statement takes the write lock first. */
  readonly writes?: boolean;
  /** Used by the binder for some syntax. It is not in pg_proc and cannot be called by name. */
  readonly internal?: boolean;
}

/** A row of the registry: a function, operator, aggregate, window function or procedure. */
export interface Routine extends Traits {
  readonly kind: 'function' | 'operator' | 'aggregate' | 'window' | 'procedure';
  readonly schema: string;
  readonly name: string;
  readonly args: readonly PgType[];
  readonly argNames: readonly (string | undefined)[];
  /** The text of the defaults of the last arguments; null for NULL. */
  readonly defaults: readonly (string | null)[];
  /** The last of `args` is the type of each of one or more further arguments. */
  readonly variadic: boolean;
  /** For an ordered-set aggregate: how many of `args` stand before WITHIN GROUP. */
  readonly directArgs?: number;
  readonly returns: PgType;
  readonly returnsSet: boolean;
  /** Named result columns. With more than one, `returns` is a record of them. */
  readonly columns?: readonly Field[];
  readonly volatility: Volatility;
  readonly strict: boolean;
  readonly implementation: Implementation;
  /** Set for a routine of the user's. */
  readonly record?: RoutineDidget;
  /** Set for a routine that CREATE EXTENSION brings: the extension's name. */
  readonly extension?: string;
}

export type CastContext = 'implicit' | 'assignment' | 'explicit';

/** A row of pg_cast. With no lowering and no JavaScript, both types have the same form. The emitter applies the modifier. */
export interface CastRule {
  readonly kind: 'cast';
  readonly from: PgType;
  readonly to: PgType;
  readonly context: CastContext;
  readonly volatility: Volatility;
  readonly implementation: Computed;
}

export type RegistryEntry = Routine | CastRule;
