import type { Relation } from '../didgets/catalog.js';
import type { Field, PgType } from '../types/pg-type.js';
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
}

/** What the catalog and the functions need from the planner, which lies above them. Names are qualified as the session needs them. */
export interface PlannerServices {
  routines(): readonly RoutineSignature[];
  casts(): readonly CastSignature[];
  /** The types of a comma-separated list, as SQL writes them. */
  typesByName(env: Environment, text: string): PgType[];
  expressionText(env: Environment, source: ExpressionSource, pretty: boolean): string;
  /** The query of a view or materialized view, with its semicolon. */
  viewText(env: Environment, relation: Relation, pretty: boolean): string | undefined;
  /** The numbers of the columns that can be written, or undefined when no rows can be changed through it. */
  writableColumns(env: Environment, relation: Relation): ReadonlySet<number> | undefined;
}

/** The value of a pg_node_tree column, which only pg_get_expr is meant to read. */
export function nodeTree(sources: readonly ExpressionSource[]): string | null {
  return sources.length > 0 ? JSON.stringify(sources) : null;
}
