import { allOf, conjuncts } from '../../tree/build.js';
import type { Expression } from '../../tree/expression.js';
import type { LeafSource, Query, Select, Source } from '../../tree/query.js';
import { slotsRead, substitute } from '../../tree/slots.js';
import { findExpression } from '../../tree/traverse.js';

/** For each FROM item, the conditions that may be applied to it alone without changing the query's answer. */
export function filtersBySource(query: Select, inherited: readonly Expression[]): Map<LeafSource, Expression[]> {
  const found = new Map<LeafSource, Expression[]>();
  function descend(source: Source, conditions: readonly Expression[]): void {
    if (source.kind !== 'join') {
      const own = new Set(source.columns.map((slot) => slot.id));
      const readsOnlyIt = (condition: Expression): boolean =>
        !findExpression(condition, (node) => 'query' in node) && freeSlots(condition).every((id) => own.has(id));
      found.set(source, conditions.filter(readsOnlyIt));
      return;
    }
    // A side that an outer join fills with NULLs may be filtered by ON alone; a side that it keeps, by WHERE alone.
    const on = conjuncts(source.condition);
    const both = [...conditions, ...on];
    const [left, right] = { inner: [both, both], left: [conditions, on], right: [on, conditions], full: [[], []] }[
      source.type
    ];
    descend(source.left, left);
    descend(source.right, right);
  }
  for (const source of query.from) descend(source, [...conjuncts(query.where), ...inherited]);
  return found;
}

/** The slots that an expression reads and does not itself define. */
export function freeSlots(expression: Expression): number[] {
  const read = slotsRead([expression]);
  findExpression(expression, (node) => {
    if (node.kind === 'anyValue') read.delete(node.element.id);
    if (node.kind === 'case' && node.subject) read.delete(node.subject.slot.id);
    return false;
  });
  return [...read];
}

/** Whether each row that passes WHERE gives one row of the result, by itself. */
export function keepsRows(query: Query): query is Select {
  if (query.kind !== 'select' || query.grouping || query.distinct) return false;
  const targets = allOf(query.targets.map((target) => target.expression));
  return !findExpression(
    targets,
    (node) => node.kind === 'window' || (node.kind === 'call' && node.routine.returnsSet),
  );
}

/** Conditions on a view or subquery, said of the FROM items inside it. */
export function filtersInside(source: LeafSource & { query: Query }, conditions: readonly Expression[]): Expression[] {
  const { query } = source;
  if (!keepsRows(query) || query.limit || query.offset) return [];
  const meanings = new Map(source.columns.map((slot, index) => [slot.id, query.targets[index].expression]));
  return conditions.map((condition) => substitute(condition, meanings));
}
