import type { Node, SelectStmt } from '@pgsql/types';
import { PgError } from '../../types/pg-error.js';
import { locationOf, nodesAs } from '../parse/syntax.js';
import type { Select, SortKey, Target } from '../tree/query.js';
import { sameExpression } from '../tree/same-expression.js';
import { requireComparable } from './common-type.js';
import { bindCondition, bindWhere } from './conditions.js';
import { bindExpression } from './descend.js';
import { bindFrom } from './from.js';
import { bindGroupBy } from './group-by.js';
import { applyGrouping } from './grouping.js';
import { bindLocking } from './locking.js';
import { bindPaging, direction, outputPosition } from './ordering.js';
import { inClause, type Scope } from './scope.js';
import { bindTargets, settleTarget } from './targets.js';
import { declareWindows } from './windows.js';

const EVERYTHING = { aggregates: true, windows: true, sets: true };

/** A select list, which grows by the expressions that only ORDER BY or DISTINCT ON name. */
export class TargetList {
  readonly visible: number;

  constructor(
    readonly targets: Target[],
    private readonly scope: Scope,
  ) {
    this.visible = targets.length;
  }

  /** The target that an item of the clause means, added if it is new. */
  find(node: Node, clause: string): Target {
    const { targets, scope } = this;
    let position = outputPosition(node, targets.slice(0, this.visible), clause);
    if (position === undefined) {
      const expression = bindExpression(node, inClause(scope, clause, EVERYTHING));
      position = targets.findIndex((target) => sameExpression(target.expression, expression));
      if (position < 0) position = targets.push(scope.binding.target(expression)) - 1;
    }
    return this.settle(position);
  }

  settle(position: number): Target {
    return (this.targets[position] = settleTarget(this.targets[position], this.scope));
  }

  sortKeys(nodes: readonly Node[] | undefined): SortKey[] {
    const keys = nodesAs(nodes, 'SortBy').map((key) => {
      const { slot } = this.find(key.node!, 'ORDER BY');
      requireComparable(slot.type, 'an ordering', locationOf(key.node!));
      return { slot, ...direction(key) };
    });
    return keys.filter((key, i) => keys.findIndex((earlier) => earlier.slot.id === key.slot.id) === i);
  }
}

/** With `keepUnknown`, untyped literals in the select list are left for the caller to convert. */
export function bindSelect(node: SelectStmt, empty: Scope, keepUnknown: boolean): Select {
  const { sources: from, items } = bindFrom(node.fromClause, empty);
  const scope = { ...empty, items };
  declareWindows(node.windowClause, scope);
  const list = new TargetList(bindTargets(node.targetList, inClause(scope, 'SELECT', EVERYTHING)), scope);
  const where = bindWhere(node.whereClause, scope);
  const having =
    node.havingClause && bindCondition(node.havingClause, inClause(scope, 'HAVING', { aggregates: true }), 'HAVING');
  const orderBy = list.sortKeys(node.sortClause);
  const groupBy = bindGroupBy(node, list, scope);
  const distinct = bindDistinct(node.distinctClause, list, orderBy);
  const paging = bindPaging(node, scope);
  if (!keepUnknown) list.targets.forEach((_, position) => list.settle(position));

  const { targets } = list;
  const columns = targets.slice(0, list.visible).map(({ slot }) => slot);
  const plain: Select = {
    kind: 'select',
    ctes: [],
    columns,
    from,
    where,
    having,
    targets,
    distinct,
    orderBy,
    ...paging,
  };
  const grouped = groupBy ?? (having || scope.level.aggregated ? { keys: [] } : undefined);
  const query = grouped ? applyGrouping(plain, grouped, scope) : plain;
  bindLocking(node.lockingClause, query, scope);
  return query;
}

function bindDistinct(
  nodes: readonly Node[] | undefined,
  list: TargetList,
  orderBy: readonly SortKey[],
): Select['distinct'] {
  if (!nodes) return false;
  // Plain DISTINCT is a list of one empty node.
  if (Object.keys(nodes[0]).length === 0) {
    const hidden = list.targets.at(list.visible);
    if (hidden) {
      const message = 'for SELECT DISTINCT, ORDER BY expressions must appear in select list';
      throw new PgError('invalid_column_reference', message, { location: hidden.expression.location });
    }
    if (list.visible === 0) throw new PgError('syntax_error', 'SELECT DISTINCT must have at least one column');
    list.targets.forEach(({ expression }, position) =>
      requireComparable(list.settle(position).slot.type, 'an equality', expression.location),
    );
    return true;
  }
  const slots = [
    ...new Map(nodes.map((node) => list.find(node, 'DISTINCT ON').slot).map((slot) => [slot.id, slot])).values(),
  ];
  for (const slot of slots) requireComparable(slot.type, 'an equality');
  if (orderBy.slice(0, slots.length).some((key) => !slots.some((slot) => slot.id === key.slot.id))) {
    const message = 'SELECT DISTINCT ON expressions must match initial ORDER BY expressions';
    throw new PgError('invalid_column_reference', message, { location: locationOf(nodes[0]) });
  }
  return slots;
}
