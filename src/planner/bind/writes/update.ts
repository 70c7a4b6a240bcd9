import type { DeleteStmt, Node, UpdateStmt } from '@pgsql/types';
import { allOf, conjuncts } from '../../tree/build.js';
import type { Query } from '../../tree/query.js';
import { bindWhere } from '../conditions.js';
import { bindFrom } from '../from.js';
import type { Scope } from '../scope.js';
import { bindAssignments } from './assignments.js';
import { bindReturning, planChange, type RowsToChange } from './changed-rows.js';
import { bindTarget, type Verb, type WriteTarget } from './target.js';

export function bindUpdate(node: UpdateStmt, empty: Scope, counted: boolean): Query | undefined {
  const target = bindTarget(node.relation!, 'UPDATE', empty);
  const { scope, found } = findRows(target, node.fromClause, node.whereClause, empty);
  const returning = bindReturning(node.returningList, scope);
  const values = bindAssignments(node.targetList, target, scope);
  return planChange({ op: 'update', ...found('UPDATE'), values }, returning, target, scope, counted);
}

export function bindDelete(node: DeleteStmt, empty: Scope, counted: boolean): Query | undefined {
  const target = bindTarget(node.relation!, 'DELETE', empty);
  target.open('DELETE');
  const { scope, found } = findRows(target, node.usingClause, node.whereClause, empty);
  const returning = bindReturning(node.returningList, scope);
  return planChange({ op: 'delete', ...found('DELETE'), values: new Map() }, returning, target, scope, counted);
}

function findRows(
  target: WriteTarget,
  from: readonly Node[] | undefined,
  where: Node | undefined,
  empty: Scope,
): { scope: Scope; found(verb: Verb): Pick<RowsToChange, 'rows' | 'dedupe'> } {
  const { sources, items } = bindFrom(from, { ...empty, items: [{ ...target.item, forbidden: true }] });
  const scope = { ...empty, items: [target.item, ...items] };
  const written = conjuncts(bindWhere(where, scope));
  return {
    scope,
    found(verb) {
      const { source, filters } = target.visibleRows(verb);
      const conditions = [...filters, ...written];
      const rows = { from: [source, ...sources], where: conditions.length > 0 ? allOf(conditions) : undefined };
      return { rows, dedupe: sources.length > 0 };
    },
  };
}
