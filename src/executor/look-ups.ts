/**
 * A look-up reads one row of one table by its key. That costs the engine less than a millisecond, and the passes and
 * the emitter as much again. So a look-up skips the passes, none of which has work in it, and its SQL has no subquery.
 * Where the SQL is the same for any parameters, it is kept with a placeholder for each.
 */

import type { Catalog } from '../didgets/catalog.js';
import { isPartitioned } from '../didgets/partitions.js';
import { tagOf } from '../didgets/value-index/value-index.js';
import { esql, type EngineSql } from '../engine/engine-sql.js';
import { literal } from '../engine/literal.js';
import type { Operand } from '../engine/operand.js';
import { runsInExecutor } from '../functions/registry/implementation.js';
import { keysNamed } from '../planner/rewrite/few-rows.js';
import { isFixed } from '../planner/rewrite/filters.js';
import { conjuncts } from '../planner/tree/build.js';
import type { Expression } from '../planner/tree/expression.js';
import type { Query, Select, TableSource } from '../planner/tree/query.js';
import { findExpression, isVolatileCall } from '../planner/tree/traverse.js';
import type { PgType, TypeKind } from '../types/pg-type.js';
import { statementEmitter } from './statement-emitter.js';
import type { StatementContext } from './statement.js';

/** Over the table's physical columns. */
export interface LookUp {
  readonly table: TableSource['relation'];
  readonly where: EngineSql;
  readonly columns: readonly Operand[];
}

interface Template extends LookUp {
  readonly placeholders: readonly EngineSql[];
  /** By parameter: whether it is an integer that is only compared, and so needs no cast. */
  readonly isBare: readonly boolean[];
}

type Stored = readonly (PgType | undefined)[] | undefined;

const INTEGERS: readonly TypeKind[] = ['int2', 'int4', 'int8'];
/** No setting changes how a value of these is compared, and the emitter does not choose their form by their value. */
const PLAIN_PARAMETERS = new Set<TypeKind>([...INTEGERS, 'text', 'varchar', 'uuid', 'date', 'bool']);

/** `table` is absent for a query that is no look-up. */
const known = new WeakMap<Query, { catalog: Catalog; table?: TableSource; template?: Template }>();

/** `stored` has the types of the columns that go into a table. */
export function lookUpOf(query: Query, context: StatementContext, stored: Stored): LookUp | undefined {
  if (query.kind !== 'select') return undefined;
  const { catalog } = context.env;
  if (known.get(query)?.catalog !== catalog) {
    const table = tableLookedUp(query, catalog);
    known.set(query, { catalog, table, template: table && templateOf(query, table, context, stored) });
  }
  const { table, template } = known.get(query)!;
  if (template) return filled(template, context);
  return table && { table: table.relation, ...statementEmitter(context).scan(query, table, stored) };
}

function tableLookedUp(query: Select, catalog: Catalog): TableSource | undefined {
  const [table] = query.from;
  if (query.from.length !== 1 || table.kind !== 'table' || table.sample || query.barrier) return undefined;
  if (query.ctes.length > 0 || query.orderBy.length > 0 || query.distinct) return undefined;
  if (query.grouping ?? query.limit ?? query.offset) return undefined;
  const { relation } = table;
  if (relation.record.storedOn || isPartitioned(relation)) return undefined;
  // With a value index, the pass that reads it is quicker than a scan of the key.
  const isQuickToScan = (number: number | undefined): boolean => {
    const { byValue } = tagOf(
      catalog,
      relation.columns.find((column) => column.number === number)!,
    );
    return !byValue || byValue.inOrder === true;
  };
  if (!keysNamed(query, table).some(({ keys }) => isQuickToScan(keys[0].column))) return undefined;
  return expressionsOf(query).some((root) => findExpression(root, needsPassOrLayer)) ? undefined : table;
}

const expressionsOf = (query: Select): Expression[] => [
  ...conjuncts(query.where),
  ...query.targets.map(({ expression }) => expression),
];

function needsPassOrLayer(node: Expression): boolean {
  if (node.kind !== 'call') return 'query' in node || node.kind === 'window' || node.kind === 'aggregate';
  return node.routine.returnsSet || isVolatileCall(node) || runsInExecutor(node.routine);
}

function templateOf(
  query: Select,
  table: TableSource,
  context: StatementContext,
  stored: Stored,
): Template | undefined {
  const { parameterTypes } = context;
  const isPlain = parameterTypes.every(({ kind, base }) => PLAIN_PARAMETERS.has(kind) && !base);
  if (!isPlain || !expressionsOf(query).every(needsOnlyRow)) return undefined;
  const placeholders = parameterTypes.map((_, at) => esql`$${at + 1}`);
  const { where, columns } = statementEmitter(context, placeholders).scan(query, table, stored);
  if ([where, ...columns.map(({ sql }) => sql)].some((sql) => sql.is('callsJavaScript'))) return undefined;
  const isBare = parameterTypes.map(({ kind }, at) => INTEGERS.includes(kind) && isOnlyCompared(at, query));
  return { table: table.relation, where, columns, placeholders, isBare };
}

function filled(template: Template, { parameters, parameterTypes }: StatementContext): LookUp {
  const constantOf = (at: number): EngineSql =>
    template.isBare[at] && parameters[at] !== null
      ? esql`(${parameters[at] as number | bigint})`
      : literal(parameters[at], parameterTypes[at]);
  const values = new Map(template.placeholders.map((name, at) => [name, constantOf(at)]));
  const columns = template.columns.map(({ sql, type }) => ({ sql: sql.replacing(values), type }));
  return { table: template.table, where: template.where.replacing(values), columns };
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
  const grows = INTEGERS.includes(from.kind) && INTEGERS.indexOf(from.kind) <= INTEGERS.indexOf(to.kind);
  return grows || (from.kind === 'varchar' && to.kind === 'text');
}

function isOnlyCompared(parameter: number, query: Select): boolean {
  const isIt = (node: Expression): boolean => node.kind === 'parameter' && node.index === parameter;
  const compares = (node: Expression): boolean =>
    node.kind === 'call' && node.routine.name === '=' && node.args.every((arg) => arg.kind === 'column' || isIt(arg));
  return expressionsOf(query).every((root) => compares(root) || !findExpression(root, isIt));
}
