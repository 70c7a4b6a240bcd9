import type { Value } from '../../types/value.js';
import { conjuncts } from '../tree/build.js';
import type { Expression, Slot } from '../tree/expression.js';
import type { Query, Select, TableSource } from '../tree/query.js';
import { findExpression } from '../tree/traverse.js';
import { isFixed, isSlot } from './filters.js';

/** One batch of the engine's. */
const FEW_ROWS = 2048;

/** Whether a query is sure to give few rows, so that it can be run in one call rather than streamed. */
export function givesFewRows(query: Query, parameters: readonly Value[]): boolean {
  if (query.limit && !query.withTies && Number(valueOf(query.limit, parameters) ?? Infinity) <= FEW_ROWS) return true;
  if (query.kind !== 'select') return query.kind === 'values';
  const makesRows = (node: Expression): boolean => node.kind === 'call' && node.routine.returnsSet;
  if (query.targets.some(({ expression }) => findExpression(expression, makesRows))) return false;
  if (query.from.length === 0 || query.grouping?.keys.length === 0) return true;
  if (query.from.length > 1) return false;
  const [source] = query.from;
  if (source.kind === 'table') return source.byValue?.way === 'keys' || namesOneRow(query, source);
  if (source.kind === 'stage') return source.stage.rowCount <= FEW_ROWS;
  return (source.kind === 'view' || source.kind === 'subquery') && givesFewRows(source.query, parameters);
}

function valueOf(node: Expression, parameters: readonly Value[]): Value {
  if (node.kind === 'cast') return valueOf(node.operand, parameters);
  return node.kind === 'constant' ? node.value : node.kind === 'parameter' ? parameters[node.index] : null;
}

function namesOneRow({ where }: Select, { relation, columns }: TableSource): boolean {
  const equalities = conjuncts(where).flatMap((node) =>
    node.kind === 'call' && node.routine.name === '=' ? [node.args] : [],
  );
  const isPinned = (slot: Slot | undefined): boolean =>
    slot !== undefined && equalities.some((args) => args.some((arg, at) => isSlot(arg, slot) && isFixed(args[1 - at])));
  const slotOf = (number: number | undefined): Slot | undefined =>
    columns[relation.columns.findIndex((column) => column.number === number)];
  return relation.indexes.some(
    ({ unique, predicate, keys }) => unique && !predicate && keys.every(({ column }) => isPinned(slotOf(column))),
  );
}
