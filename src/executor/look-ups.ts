/**
 * A look-up of one row by its key costs the engine less than a millisecond, and the passes and the emitter as much
 * again. So when the same bound query comes back, its engine SQL is kept, with a placeholder for each parameter.
 */

import type { Catalog } from '../didgets/catalog.js';
import { tagOf } from '../didgets/value-index/value-index.js';
import { EngineSql, esql } from '../engine/engine-sql.js';
import { literal } from '../engine/literal.js';
import type { ScalarUdfs } from '../engine/operand.js';
import { DuckDbEmitter } from '../planner/emit/duckdb/index.js';
import { namesOneRow } from '../planner/rewrite/few-rows.js';
import { isFixed } from '../planner/rewrite/filters.js';
import { conjuncts } from '../planner/tree/build.js';
import type { Expression } from '../planner/tree/expression.js';
import type { Query } from '../planner/tree/query.js';
import type { PgType, TypeKind } from '../types/pg-type.js';
import type { StatementContext } from './statement.js';

export interface Compiled {
  readonly sql: EngineSql;
  readonly types: readonly PgType[];
  /** Whether it is sure to give few rows. */
  readonly few: boolean;
}

interface Template extends Compiled {
  readonly catalog: Catalog;
  readonly placeholders: readonly EngineSql[];
}

type Stored = readonly (PgType | undefined)[] | undefined;

/** No setting changes how a value of these is compared, and the emitter does not choose their form by their value. */
const PLAIN_PARAMETERS = new Set<TypeKind>(['int2', 'int4', 'int8', 'text', 'varchar', 'uuid', 'date', 'bool']);

/** A template is made at a query's second run, since most run only once. */
const templates = new WeakMap<Query, Template | 'has run once' | 'has none'>();

export function keptLookUp(query: Query, { env, parameters, parameterTypes }: StatementContext): Compiled | undefined {
  const template = templates.get(query);
  if (typeof template !== 'object' || template.catalog !== env.catalog) return undefined;
  const values = template.placeholders.map((name, at) => [name, literal(parameters[at], parameterTypes[at])] as const);
  return { sql: template.sql.replacing(new Map(values)), types: template.types, few: true };
}

/** `rewritten` is what the passes have made of `query`. */
export function keepIfLookUp(query: Query, rewritten: Query, context: StatementContext, stored: Stored): void {
  const known = templates.get(query);
  if (known === 'has none') return;
  if (known === undefined) return void templates.set(query, 'has run once');
  const isPlain = context.parameterTypes.every(({ kind, base }) => PLAIN_PARAMETERS.has(kind) && !base);
  const template = isPlain && isLookUp(query, rewritten, context) && templateOf(query, context, stored);
  templates.set(query, template || 'has none');
}

function isLookUp(query: Query, rewritten: Query, { env }: StatementContext): boolean {
  if (query.kind !== 'select' || rewritten.kind !== 'select' || query.from.length !== 1) return false;
  const [[table], [scanned]] = [query.from, rewritten.from];
  if (table.kind !== 'table' || scanned.kind !== 'table' || scanned.relation !== table.relation) return false;
  const hasValueIndexes = table.relation.columns.some((column) => tagOf(env.catalog, column).byValue);
  if (table.sample || (hasValueIndexes && scanned.byValue?.way !== 'in order')) return false;
  if (query.ctes.length > 0 || (query.grouping ?? query.limit ?? query.offset)) return false;
  const expressions = [...conjuncts(query.where), ...query.targets.map(({ expression }) => expression)];
  return namesOneRow(query, table) && expressions.every(needsOnlyRow);
}

/** Whether the SQL is the same in any session and at any time. A call on constants is left out, as it may fail early. */
function needsOnlyRow(node: Expression): boolean {
  if (node.kind === 'column' || node.kind === 'constant' || node.kind === 'parameter') return true;
  if (node.kind === 'cast') return isWidening(node.operand.type, node.type) && needsOnlyRow(node.operand);
  if (node.kind !== 'call' || node.routine.kind !== 'operator' || node.routine.volatility !== 'immutable') return false;
  return !node.args.every(isFixed) && node.args.every(needsOnlyRow);
}

function isWidening(from: PgType, to: PgType): boolean {
  if (to.base || to.typmod >= 0) return false;
  const integers = ['int2', 'int4', 'int8'];
  const grows = integers.includes(from.kind) && integers.indexOf(from.kind) <= integers.indexOf(to.kind);
  return grows || (from.kind === 'varchar' && to.kind === 'text');
}

/** Undefined when the SQL calls JavaScript, whose handles last for one statement. */
function templateOf(query: Query, { env, parameters }: StatementContext, stored: Stored): Template | undefined {
  const placeholders = parameters.map((_, at) => esql`$${at + 1}`);
  let callsJavaScript = false;
  const udfs: ScalarUdfs = {
    call: () => {
      callsJavaScript = true;
      return esql`NULL`;
    },
    release: () => undefined,
  };
  const { sql, types } = new DuckDbEmitter({ env, parameters: [], placeholders, udfs }).query(query, stored);
  return callsJavaScript ? undefined : { sql, types, few: true, catalog: env.catalog, placeholders };
}
