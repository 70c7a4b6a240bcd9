import type { Node, SelectStmt } from '@pgsql/types';
import { PgError } from '../../types/pg-error.js';
import { nodeAs } from '../parse/syntax.js';
import type { Expression } from '../tree/expression.js';
import type { Grouping, Target } from '../tree/query.js';
import { sameExpression } from '../tree/same-expression.js';
import { findExpression } from '../tree/traverse.js';
import { unknownAsText } from './coercion.js';
import { localColumn } from './columns.js';
import { requireComparable } from './common-type.js';
import { bindExpression } from './descend.js';
import { bareName, outputPosition } from './ordering.js';
import { inClause, type Scope } from './scope.js';
import type { TargetList } from './select.js';

const MAX_SETS = 4096;
const MAX_CUBE = 12;

type Sets = number[][];

/** Gives the keys and spells out ROLLUP, CUBE and GROUPING SETS. */
export function bindGroupBy(node: SelectStmt, list: TargetList, scope: Scope): Grouping | undefined {
  if (!node.groupClause) return undefined;
  const keys: Target[] = [];

  function columns(item: Node): number[] {
    const row = nodeAs(item, 'RowExpr');
    if (row?.row_format === 'COERCE_IMPLICIT_CAST') return row.args!.flatMap(columns);
    const expression = bindKey(item, list, scope);
    // Two output columns are two keys even when they are alike, since a grouping set may hold only one of them.
    const isOutput = (node: Expression): boolean => list.targets.some((target) => target.expression === node);
    const known = keys.findIndex(
      (key) =>
        key.expression === expression ||
        (sameExpression(key.expression, expression) && !(isOutput(key.expression) && isOutput(expression))),
    );
    return [known >= 0 ? known : keys.push(scope.binding.target(expression)) - 1];
  }

  function expand(item: Node): Sets {
    const set = nodeAs(item, 'GroupingSet');
    if (!set) return [columns(item)];
    const { kind, content = [], location } = set;
    if (kind === 'GROUPING_SET_SETS') return content.flatMap(expand);
    const parts = content.map(columns);
    if (kind !== 'GROUPING_SET_CUBE') return [...parts.map((_, i) => parts.slice(0, parts.length - i).flat()), []];
    if (parts.length > MAX_CUBE)
      throw new PgError('too_many_columns', `CUBE is limited to ${MAX_CUBE} elements`, { location });
    return parts.map((part): Sets => [part, []]).reduce(product);
  }

  const all = node.groupClause
    .map(expand)
    .reduce(product)
    .map((set) => [...new Set(set)]);
  const sets = node.groupDistinct
    ? [...new Map(all.map((set) => [set.toSorted((a, b) => a - b).join(), set])).values()]
    : all;
  return sets.length === 1 ? { keys } : { keys, sets };
}

function product(left: Sets, right: Sets): Sets {
  if (left.length * right.length > MAX_SETS)
    throw new PgError('statement_too_complex', `too many grouping sets present (maximum ${MAX_SETS})`);
  return left.flatMap((first) => right.map((second) => [...first, ...second]));
}

/** Here a column of FROM comes before an output column of the same name. */
function bindKey(node: Node, list: TargetList, scope: Scope): Expression {
  const name = bareName(node);
  const position =
    name !== undefined && localColumn(scope, name)
      ? undefined
      : outputPosition(node, list.targets.slice(0, list.visible), 'GROUP BY');
  const key =
    position === undefined
      ? unknownAsText(bindExpression(node, inClause(scope, 'GROUP BY', { sets: true })), scope)
      : list.settle(position).expression;
  const misplaced = findExpression(key, ({ kind }) => kind === 'aggregate' || kind === 'grouping' || kind === 'window');
  const at = { location: misplaced?.location };
  if (misplaced?.kind === 'window')
    throw new PgError('windowing_error', 'window functions are not allowed in GROUP BY', at);
  if (misplaced) throw new PgError('grouping_error', 'aggregate functions are not allowed in GROUP BY', at);
  requireComparable(key.type, 'an equality', key.location);
  return key;
}
