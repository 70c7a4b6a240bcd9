import { allOf, anyOf, conjuncts, reference } from '../../tree/build.js';
import type { Expression, Slot } from '../../tree/expression.js';
import type { LeafSource, Query, Select, Source } from '../../tree/query.js';
import { slotsReadBy, substitute } from '../../tree/slots.js';
import { findExpression } from '../../tree/traverse.js';

/**
 * For each FROM item, the conditions that read it and that each of its rows must be able to meet to count in the
 * query's answer. They may read other items and enclosing queries too.
 */
export function conditionsBySource(query: Select, inherited: readonly Expression[]): Map<LeafSource, Expression[]> {
  const found = new Map<LeafSource, Expression[]>();
  function descend(source: Source, conditions: readonly Expression[]): void {
    if (source.kind !== 'join') {
      found.set(
        source,
        conditions.filter((condition) => readsAny(condition, source.columns) || slotsReadBy(condition).size === 0),
      );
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

export function readsAny(expression: Expression, slots: readonly Slot[]): boolean {
  const read = slotsReadBy(expression);
  return slots.some(({ id }) => read.has(id));
}

export function hasSubquery(expression: Expression): boolean {
  return findExpression(expression, (node) => 'query' in node) !== undefined;
}

function makesOrSeesOtherRows({ targets }: Select): boolean {
  const all = allOf(targets.map((target) => target.expression));
  return !!findExpression(all, (node) => node.kind === 'window' || (node.kind === 'call' && node.routine.returnsSet));
}

/** Whether each row that passes WHERE gives one row of the result, by itself. */
export function keepsRows(query: Query): query is Select {
  return query.kind === 'select' && !query.grouping && !query.distinct && !makesOrSeesOtherRows(query);
}

/** Subqueries keep their identity, by which the planner knows them. One that reads a replaced slot cannot. */
function restate(
  conditions: readonly Expression[],
  slots: readonly Slot[],
  meanings: readonly Expression[],
): Expression[] {
  const replacements = new Map(slots.map((slot, at) => [slot.id, meanings[at]]));
  const operand = (node: Expression): Expression | undefined => {
    if (!hasSubquery(node)) return substitute(node, replacements);
    return readsAny(node, slots) ? undefined : node;
  };
  return conditions.flatMap((condition): Expression[] => {
    const parts =
      condition.kind === 'call'
        ? condition.args
        : condition.kind === 'quantifiedSubquery'
          ? condition.operands
          : [condition];
    const restated = parts.map(operand);
    if (!restated.every((part) => part !== undefined)) return [];
    if (condition.kind === 'call') return [{ ...condition, args: restated }];
    return condition.kind === 'quantifiedSubquery' ? [{ ...condition, operands: restated }] : restated;
  });
}

/** Conditions on the slots by which a query's result is read, said of the query's own columns. */
export function conditionsOnResult(
  query: Query,
  slots: readonly Slot[],
  conditions: readonly Expression[],
): Expression[] {
  return restate(conditions, slots, query.columns.map(reference));
}

/**
 * Conditions on a query's columns, said of the FROM items inside it. Nothing goes below a LIMIT, and so nothing goes
 * below a security barrier.
 */
export function conditionsInside(query: Select, conditions: readonly Expression[]): Expression[] {
  const { columns, targets, grouping, distinct, limit, offset } = query;
  if (conditions.length === 0 || limit || offset || Array.isArray(distinct) || makesOrSeesOtherRows(query)) return [];
  const inside = restate(
    conditions,
    columns,
    targets.map(({ expression }) => expression),
  );
  if (!grouping) return inside;
  if (grouping.sets) return [];
  const keys = grouping.keys.map(({ slot }) => slot);
  const isOnKeys = (condition: Expression): boolean =>
    readsAny(condition, keys) &&
    !findExpression(condition, (node) => node.kind === 'aggregate' || node.kind === 'grouping');
  return restate(
    inside.filter(isOnKeys),
    keys,
    grouping.keys.map(({ expression }) => expression),
  );
}

/** The condition if it is accepted, or else a looser one that is: it holds wherever the given one does. */
export function acceptedPart(condition: Expression, accepts: (part: Expression) => boolean): Expression | undefined {
  if (accepts(condition)) return condition;
  if (condition.kind !== 'and' && condition.kind !== 'or') return undefined;
  const parts = condition.args.flatMap((arg) => acceptedPart(arg, accepts) ?? []);
  if (condition.kind === 'or') return parts.length === condition.args.length ? anyOf(parts) : undefined;
  return parts.length > 0 ? allOf(parts) : undefined;
}
