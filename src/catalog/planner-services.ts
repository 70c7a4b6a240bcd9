import type { Relation, Table } from '../didgets/catalog.js';
import type { RoutineDidget } from '../didgets/program-records.js';
import type { Field, PgType } from '../types/pg-type.js';
import type { Value } from '../types/value.js';
import type { Environment } from './environment.js';

/** What the catalog lists of a function or an operator. */
export interface RoutineSignature {
  readonly kind: 'function' | 'operator' | 'aggregate' | 'window' | 'procedure';
  readonly schema: string;
  readonly name: string;
  readonly args: readonly PgType[];
  readonly argNames: readonly (string | undefined)[];
  readonly defaults: readonly (string | null)[];
  readonly variadic: boolean;
  readonly directArgs?: number;
  readonly returns: PgType;
  readonly returnsSet: boolean;
  readonly columns?: readonly Field[];
  readonly volatility: 'immutable' | 'stable' | 'volatile';
  readonly strict: boolean;
  /** Set for a routine of the user's. */
  readonly record?: RoutineDidget;
  /** Set for a routine that CREATE EXTENSION brings: the extension's name. */
  readonly extension?: string;
}

export interface CastSignature {
  readonly from: PgType;
  readonly to: PgType;
  readonly context: 'implicit' | 'assignment' | 'explicit';
}

/** Stored SQL with what it may refer to: a relation's columns, or a domain's VALUE. */
export interface ExpressionSource {
  readonly sql: string;
  readonly relation?: number;
  readonly domain?: number;
  /** Stands for the bound of this partition, which is not SQL. */
  readonly boundOf?: number;
  /** Set for a trigger's condition, which reads the relation as `old` and `new`, and for a policy, which may hold subqueries. */
  readonly of?: 'trigger' | 'policy';
}

/** What the catalog and the functions need from the planner, which lies above them. Names are qualified as the session needs them. */
export interface PlannerServices {
  routines(): readonly RoutineSignature[];
  readonly extensions: Readonly<
    Record<string, { readonly version: string; readonly comment: string; readonly trusted: boolean } | undefined>
  >;
  /** Those of a built-in extension, as if it were installed in pg_catalog. */
  extensionRoutines(name: string): readonly RoutineSignature[];
  casts(): readonly CastSignature[];
  /** The types of a comma-separated list, as SQL writes them. */
  typesByName(env: Environment, text: string): PgType[];
  expressionText(env: Environment, source: ExpressionSource, pretty: boolean): string;
  /** For the binder, which PL/pgSQL itself uses: the JavaScript of a PL/pgSQL function, if it can be a scalar UDF. */
  pureRoutine(
    env: Environment,
    record: RoutineDidget,
    types: { readonly argTypes: readonly PgType[]; readonly returns: PgType },
    mayLoop: boolean,
  ): ((env: Environment) => (...args: Value[]) => Value) | undefined;
  partitionConstraintText(env: Environment, partition: Table): string;
  /** The query of a view or materialized view, with its semicolon. */
  viewText(env: Environment, relation: Relation, pretty: boolean): string | undefined;
  /** The numbers of the columns that can be written, or undefined when no rows can be changed through it. */
  writableColumns(env: Environment, relation: Relation): ReadonlySet<number> | undefined;
}

/** The value of a pg_node_tree column, which only pg_get_expr is meant to read. */
export function nodeTree(sources: readonly ExpressionSource[]): string | null {
  return sources.length > 0 ? JSON.stringify(sources) : null;
}
