import type { Call, Expression, Slot } from '../planner/tree/expression.js';
import type { Cte, Query, Select } from '../planner/tree/query.js';
import { allOf, conjuncts, reference, select } from '../planner/tree/build.js';
import { freshSlot, slotsRead, slotsReadBy } from '../planner/tree/slots.js';
import { findExpression, leafSources, mapQuery, transformer, type Mapper } from '../planner/tree/traverse.js';
import { unsupported } from '../types/pg-error.js';
import { isRowCall, StagedRows, type RowRunner } from './staged-rows.js';

const hasRowCall = (node: Expression | undefined): boolean => !!node && !!findExpression(node, isRowCall);

/**
 * Runs the routines that the engine cannot, such as `didgets.tag`, for each row of the SELECT that calls them: its rows
 * are staged, the routine is given all its calls at once, and the SELECT then reads the stage with the results.
 */
export async function runRowCalls(given: Query, runner: RowRunner): Promise<Query> {
  let query = withoutUnreadCtes(given);
  for (let found = findCaller(query); found; found = findCaller(query)) {
    const { caller, ctes } = found;
    const replacement = await rewrite(caller, ctes, runner);
    query = transformer({ query: (node) => (node === caller ? replacement : undefined) }).query(query);
  }
  return query;
}

/** A WITH query that nothing reads is not run. */
function withoutUnreadCtes(root: Query): Query {
  const read = new Set<number>();
  const mapper: Mapper = transformer({
    source: (node) => void (node.kind === 'cte' && read.add(node.cte)),
    query(node) {
      const body = mapQuery({ ...node, ctes: [] }, mapper);
      const ctes: Cte[] = [];
      for (const cte of node.ctes.toReversed())
        if (read.has(cte.id)) ctes.unshift({ ...cte, query: mapper.query(cte.query) });
      return { ...body, ctes };
    },
  });
  return mapper.query(root);
}

/** The innermost SELECT that has such calls, with the WITH queries that it can see. */
function findCaller(root: Query): { caller: Select; ctes: Cte[] } | undefined {
  let found: { caller: Select; ctes: Cte[] } | undefined;
  let visible: Cte[] = [];
  const mapper: Mapper = transformer({
    query(node) {
      const outer = visible;
      for (const cte of node.ctes) {
        if (!found && !cte.recursive) mapper.query(cte.query);
        visible = [...visible, cte];
      }
      if (!found) mapQuery({ ...node, ctes: [] }, mapper);
      if (!found && node.kind === 'select' && callsOnRows(node)) found = { caller: node, ctes: outer };
      visible = outer;
      return node;
    },
  });
  mapper.query(root);
  return found;
}

/** A query that reads an enclosing one's columns has no rows of its own, and one with no FROM has just the one. */
function callsOnRows(node: Select): boolean {
  const parts = [...node.targets, ...(node.grouping?.keys ?? [])].map(({ expression }) => expression);
  if (![...parts, node.where, node.having].some(hasRowCall)) return false;
  const alone = node.from.length === 0 && !node.where && !node.limit;
  if (alone && parts.every((part) => !hasRowCall(part) || (isRowCall(part) && !findExpression(part, needsQuery))))
    return false;
  return slotsReadBy({ kind: 'exists', type: parts[0]?.type ?? node.where!.type, query: node }).size === 0;
}

const isSetCall = (node: Expression): node is Call => node.kind === 'call' && node.routine.returnsSet;
const needsQuery = (node: Expression): boolean => isSetCall(node) || 'query' in node;
/** Worked out from many rows, or into many. */
const spansRows = (node: Expression): boolean =>
  ['aggregate', 'window', 'grouping'].includes(node.kind) || isSetCall(node);

function rewrite(node: Select, ctes: readonly Cte[], runner: RowRunner): Promise<Select> {
  const inAggregate = (part: Expression): boolean =>
    !!findExpression(part, (each) => each.kind === 'aggregate' && hasRowCall(each));
  const early =
    hasRowCall(node.where) ||
    node.grouping?.keys.some(({ expression }) => hasRowCall(expression)) ||
    node.targets.some(({ expression }) => inAggregate(expression));
  const scope = [...ctes, ...node.ctes];
  if (early) return beforeGrouping(node, scope, runner);
  if (hasRowCall(node.having)) throw unsupported('calling this function in HAVING');
  return afterGrouping(node, scope, runner);
}

function sourceSlots({ from }: Select): Slot[] {
  return from
    .flatMap(leafSources)
    .flatMap((leaf) => [...leaf.columns, ...(leaf.kind === 'table' ? [leaf.rowKey] : [])]);
}

/** Calls in WHERE, in group keys and in aggregates' arguments see the rows of FROM that the rest of WHERE lets by. */
async function beforeGrouping(node: Select, ctes: readonly Cte[], runner: RowRunner): Promise<Select> {
  const late = conjuncts(node.where).filter(hasRowCall);
  const where = allOf(conjuncts(node.where).filter((part) => !late.includes(part)));
  const parts = [...node.targets, ...(node.grouping?.keys ?? [])].map(({ expression }) => expression);
  const read = slotsRead([...late, ...parts, ...(node.having ? [node.having] : [])]);
  const targets = sourceSlots(node)
    .filter(({ id }) => read.has(id))
    .map((slot) => ({ slot, expression: reference(slot) }));
  const rows = await StagedRows.of(select(targets, { ctes, from: node.from, where }), runner);

  const passed = late.length > 0 ? [await rows.resolve(allOf(late))] : [];
  const keys = [];
  for (const key of node.grouping?.keys ?? [])
    keys.push({ ...key, expression: await rows.resolve(key.expression, passed) });
  const aggregates = new Map<Expression, Expression>();
  for (const { expression } of node.targets)
    findExpression(expression, (part) => (part.kind === 'aggregate' && !!aggregates.set(part, part), false));
  for (const aggregate of aggregates.keys()) aggregates.set(aggregate, await rows.resolve(aggregate, passed));
  const replacer = transformer({ expression: (part) => aggregates.get(part) });
  return {
    ...node,
    from: [rows.source],
    where: passed[0],
    grouping: node.grouping && { ...node.grouping, keys },
    targets: node.targets.map((target) => ({ ...target, expression: replacer.expression(target.expression) })),
  };
}

/** As in Postgres, calls in the select list come after ORDER BY and LIMIT unless those need their results. */
async function afterGrouping(node: Select, ctes: readonly Cte[], runner: RowRunner): Promise<Select> {
  const calling = node.targets.filter(({ expression }) => hasRowCall(expression));
  const sortsLast =
    node.distinct !== false || node.orderBy.some((key) => calling.some(({ slot }) => slot.id === key.slot.id));

  const inputs = node.targets.filter((target) => !calling.includes(target));
  const lifter = transformer({
    expression(part) {
      if (!spansRows(part)) return undefined;
      if (hasRowCall(part)) throw unsupported('calling this function inside a window or set-returning function');
      inputs.push({ slot: freshSlot(part.type), expression: part });
      return reference(inputs.at(-1)!.slot);
    },
    query: (inner) => inner,
  });
  const lifted = new Map(calling.map((target) => [target, lifter.expression(target.expression)]));
  const read = slotsRead([...lifted.values()]);
  const own = node.grouping ? node.grouping.keys.map(({ slot }) => slot) : sourceSlots(node);
  const copies = new Map<number, Expression>();
  for (const slot of own.filter(({ id }) => read.has(id))) {
    inputs.push({ slot: freshSlot(slot.type), expression: reference(slot) });
    copies.set(slot.id, reference(inputs.at(-1)!.slot));
  }

  const { orderBy, limit, offset, withTies, distinct } = node;
  const paging = { orderBy, limit, offset, withTies, distinct };
  const { from, where, grouping, having } = node;
  const lower = select(inputs, { ctes, from, where, grouping, having, ...(sortsLast ? {} : paging) });
  const staged = new Map(
    inputs.map(({ slot }) => [slot, node.targets.some((each) => each.slot === slot) ? freshSlot(slot.type) : slot]),
  );
  const rows = await StagedRows.of(lower, runner, [...staged.values()]);

  const copier = transformer({ expression: (part) => (part.kind === 'column' ? copies.get(part.slot.id) : undefined) });
  const targets = [];
  for (const target of node.targets) {
    const expression = lifted.get(target);
    targets.push({
      slot: target.slot,
      expression: expression ? await rows.resolve(copier.expression(expression)) : reference(staged.get(target.slot)!),
    });
  }
  const upper = { ctes: node.ctes, columns: node.columns, from: [rows.source] };
  if (sortsLast) return select(targets, { ...upper, ...paging });
  const place = { slot: freshSlot(rows.number.type), expression: reference(rows.number) };
  return select([...targets, place], {
    ...upper,
    orderBy: [{ slot: place.slot, descending: false, nullsFirst: false }],
  });
}
