import type { IndexDidget } from '../../didgets/records.js';
import type { Value } from '../../types/value.js';
import { conjuncts } from '../tree/build.js';
import type { Expression, Slot } from '../tree/expression.js';
import type { LeafSource, Query, Select, TableSource } from '../tree/query.js';
import { findExpression, leafSources } from '../tree/traverse.js';
import { isFixed, isSlot } from './filters.js';

/** One batch of the engine's. */
const FEW_ROWS = 2048;

/** Whether a query is sure to give few rows, so that it can be run in one call rather than streamed. */
export function givesFewRows(query: Query, parameters: readonly Value[]): boolean {
  return mostRows(query, parameters) <= FEW_ROWS;
}

function mostRows(query: Query, parameters: readonly Value[]): number {
  const limit = query.limit && !query.withTies ? Number(valueOf(query.limit, parameters) ?? Infinity) : Infinity;
  if (query.kind !== 'select') return Math.min(limit, query.kind === 'values' ? query.rows.length : Infinity);
  const makesRows = (node: Expression): boolean => node.kind === 'call' && node.routine.returnsSet;
  if (query.targets.some(({ expression }) => findExpression(expression, makesRows))) return limit;
  if (query.grouping?.keys.length === 0) return 1;

  const mostOf = (source: LeafSource): number => {
    if (source.kind === 'stage') return source.stage.rowCount;
    if (source.kind === 'view' || source.kind === 'subquery') return mostRows(source.query, parameters);
    if (source.kind !== 'table') return Infinity;
    const { way, rows } = source.byValue ?? {};
    if ((way === 'keys' || way === 'in order') && rows !== undefined) return rows;
    return keysNamed(query, source).length > 0 ? 1 : Infinity;
  };
  // An outer join keeps rows that meet none.
  const joined = query.from.flatMap(leafSources).reduce((product, source) => product * Math.max(1, mostOf(source)), 1);
  return Math.min(limit, joined);
}

function valueOf(node: Expression, parameters: readonly Value[]): Value {
  if (node.kind === 'cast') return valueOf(node.operand, parameters);
  return node.kind === 'constant' ? node.value : node.kind === 'parameter' ? parameters[node.index] : null;
}

/** The unique keys to each of whose columns the conditions give one value. */
export function keysNamed({ where }: Select, { relation, columns }: TableSource): IndexDidget[] {
  const equalities = conjuncts(where).flatMap((node) =>
    node.kind === 'call' && node.routine.name === '=' && node.args.every(comparesAsKey) ? [node.args] : [],
  );
  const isPinned = (slot: Slot | undefined): boolean =>
    slot !== undefined && equalities.some((args) => args.some((arg, at) => isSlot(arg, slot) && isFixed(args[1 - at])));
  const slotOf = (number: number | undefined): Slot | undefined =>
    columns[relation.columns.findIndex((column) => column.number === number)];
  return relation.indexes.filter(
    ({ unique, predicate, keys }) => unique && !predicate && keys.every(({ column }) => isPinned(slotOf(column))),
  );
}

/** False where `=` may take as one two values that a key tells apart. */
function comparesAsKey(node: Expression): boolean {
  return !node.type.collation?.nondeterministic;
}
