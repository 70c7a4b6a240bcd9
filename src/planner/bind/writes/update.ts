import type { DeleteStmt, Node, UpdateStmt } from '@pgsql/types';
import { allOf, conjuncts } from '../../tree/build.js';
import type { Query } from '../../tree/query.js';
import { bindWhere } from '../conditions.js';
import { bindFrom } from '../from.js';
import type { Scope } from '../scope.js';
import { bindAssignments } from './assignments.js';
import { bindReturning, planChange, type RowsToChange } from './changed-rows.js';
import { bindTarget, type WriteTarget } from './target.js';

export function bindUpdate(node: UpdateStmt, empty: Scope, counted: boolean): Query | undefined {
  const target = bindTarget(node.relation!, 'UPDATE', empty);
  const { scope, ...found } = findRows(target, node.fromClause, node.whereClause, empty);
  const returning = bindReturning(node.returningList, scope);
  const values = bindAssignments(node.targetList, target, scope);
  return planChange({ op: 'update', ...found, values }, returning, target, scope, counted);
}

export function bindDelete(node: DeleteStmt, empty: Scope, counted: boolean): Query | undefined {
  const target = bindTarget(node.relation!, 'DELETE', empty);
  target.open('DELETE');
  const { scope, ...found } = findRows(target, node.usingClause, node.whereClause, empty);
  return planChange(
    { op: 'delete', ...found, values: new Map() },
    bindReturning(node.returningList, scope),
    target,
    scope,
    counted,
  );
}

function findRows(
  target: WriteTarget,
  from: readonly Node[] | undefined,
  where: Node | undefined,
  empty: Scope,
): Pick<RowsToChange, 'rows' | 'dedupe'> & { scope: Scope } {
  const { sources, items } = bindFrom(from, { ...empty, items: [{ ...target.item, forbidden: true }] });
  const scope = { ...empty, items: [target.item, ...items] };
  const conditions = [...target.filters, ...conjuncts(bindWhere(where, scope))];
  const rows = { from: [target.source, ...sources], where: conditions.length > 0 ? allOf(conditions) : undefined };
  return { scope, rows, dedupe: sources.length > 0 };
}
