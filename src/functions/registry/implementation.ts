import type { Environment } from '../../catalog/environment.js';
import type { Relation } from '../../didgets/catalog.js';
import type { Stage } from '../../didgets/change-set.js';
import type { SqlTriggerDidget, TriggerEvent } from '../../didgets/program-records.js';
import { EngineSql } from '../../engine/engine-sql.js';
import type { PgType } from '../../types/pg-type.js';
import type { Row, Value } from '../../types/value.js';
import type { CallSite, Computation, Evaluate, Indexer, Lower, Scan } from './routine.js';

/** The ways that a routine can run. Each stage of a statement handles the kinds that are its own. */
export type Implementation =
  | Computed
  | TableFunction
  | WithEffects
  | Bulk
  | UserDefined
  | BuiltinTrigger
  | SqlQuery
  | StagedResult
  | SqlStatements;

/** Runs inside the engine's query: as engine SQL, as a scalar UDF, or as SQL with the UDF for rare values. */
export interface Computed {
  readonly kind: 'computed';
  readonly lower?: Lower;
  readonly scan?: Scan;
  readonly indexer?: Indexer;
  readonly kernel?: Computation['kernel'];
  readonly rowKernel?: Computation['rowKernel'];
  readonly javaScript?: (site: CallSite) => Evaluate;
  readonly foldsInEngine: boolean;
}

/** A set in FROM whose rows are made before the query runs, when its arguments read no column. */
export interface TableFunction {
  readonly kind: 'tableFunction';
  /** Gives an engine subquery. */
  rows(args: readonly Value[], site: CallSite): Promise<EngineSql>;
  /** For every other use. */
  readonly otherwise: Computed;
}

/** The statement that calls a routine. The executor passes its whole `StatementContext`. */
export interface Caller {
  readonly env: Environment;
}

/** Waits, changes the pod or runs statements. The executor calls it before the query, once or for each staged row. */
export interface WithEffects {
  readonly kind: 'withEffects';
  run(caller: Caller, args: readonly Value[], site: CallSite): Promise<Value>;
}

/** Many calls of one routine. */
export interface Calls {
  /** An engine subquery of `n`, which numbers the calls in their order, and the arguments by their names. */
  readonly sql: EngineSql;
  readonly types: Readonly<Record<string, PgType>>;
  readonly count: number;
}

/** Like `WithEffects`, but it takes all of a statement's calls at once. */
export interface Bulk {
  readonly kind: 'bulk';
  /**
   * Gives an engine query of `n` and that call's result, which is NULL for a call that is left out.
   * For a routine that gives a set, it is one call's rows.
   */
  run(caller: Caller, calls: Calls): Promise<EngineSql>;
}

/** A routine of the user's, whose body the executor runs from its record. */
export interface UserDefined {
  readonly kind: 'userDefined';
}

/** What a trigger's function is told. `old` and `new` are rows of the relation. */
export interface Firing {
  readonly trigger: SqlTriggerDidget;
  readonly relation: Relation;
  readonly event: TriggerEvent;
  readonly old: Row | null;
  readonly new: Row | null;
}

/** A built-in function for triggers. It gives the row to go on with, or null to skip it. */
export interface BuiltinTrigger {
  readonly kind: 'trigger';
  fire(firing: Firing, env: Environment): Row | null;
}

/** What a routine may ask while it writes its SQL. */
export interface SqlSite {
  readonly env: Environment;
  /** The rows of a query, for a function whose columns depend on data. */
  rows(sql: string): readonly Row[];
}

/** A function in FROM that the binder replaces by a Postgres query. Its arguments must be constants. */
export interface SqlQuery {
  readonly kind: 'sqlQuery';
  readonly query: (site: SqlSite, ...args: never[]) => string;
}

/** A function in FROM that the binder replaces by staged rows, with a name for each column that it shows. */
export interface StagedResult {
  readonly kind: 'staged';
  readonly rows: (env: Environment) => { readonly stage: Stage; readonly names: readonly string[] };
}

/** A procedure that runs Postgres statements, with the caller's names and privileges. */
export interface SqlStatements {
  readonly kind: 'sqlStatements';
  readonly statements: (site: Pick<SqlSite, 'env'>, ...args: never[]) => readonly string[];
}

interface Implemented {
  readonly implementation: Implementation;
}

const NOT_COMPUTED: Computed = { kind: 'computed', foldsInEngine: false };

export function computed({
  lower,
  scan,
  indexer,
  kernel,
  rowKernel,
  evaluate,
  prepare,
  foldsInEngine = false,
}: Computation): Computed {
  const javaScript = evaluate ? (): Evaluate => evaluate : prepare;
  return { kind: 'computed', lower, scan, indexer, kernel, rowKernel, javaScript, foldsInEngine };
}

/** What the engine can run of a routine. That is nothing for one that the binder or the executor runs. */
export function computationOf({ implementation }: Implemented): Computed {
  switch (implementation.kind) {
    case 'computed':
      return implementation;
    case 'tableFunction':
      return implementation.otherwise;
    case 'withEffects':
    case 'bulk':
    case 'userDefined':
    case 'trigger':
    case 'sqlQuery':
    case 'staged':
    case 'sqlStatements':
      return NOT_COMPUTED;
  }
}

/** A routine's JavaScript for one call site, if it has any. */
export function javaScriptOf(routine: Implemented, site: CallSite): ((...args: Value[]) => Value) | undefined {
  return computationOf(routine).javaScript?.(site) as ((...args: Value[]) => Value) | undefined;
}

/** Whether the executor makes the call, outside the engine's query. */
export function runsInExecutor({ implementation }: Implemented): boolean {
  return ['withEffects', 'bulk', 'userDefined'].includes(implementation.kind);
}

/** Whether the binder puts a query in the call's place, and so learns its columns. */
export function isExpandedByBinder({ implementation }: Implemented): boolean {
  return implementation.kind === 'sqlQuery' || implementation.kind === 'staged';
}
