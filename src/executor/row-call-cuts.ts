/** The two places at which `row-calls.ts` cuts a SELECT. Each runs the lower half and gives the upper. */

import { allOf, conjuncts, reference, select } from '../planner/tree/build.js';
import type { Expression, Slot } from '../planner/tree/expression.js';
import type { Cte, Select, Target } from '../planner/tree/query.js';
import { freshSlot, slotsRead, substitute } from '../planner/tree/slots.js';
import { findExpression, leafSources, transformer } from '../planner/tree/traverse.js';
import { unsupported } from '../types/pg-error.js';
import { isRowCall, StagedRows, type RowRunner } from './staged-rows.js';

export function hasRowCall(node: Expression | undefined): boolean {
  return node !== undefined && findExpression(node, isRowCall) !== undefined;
}

export function isSetCall(node: Expression): boolean {
  return node.kind === 'call' && node.routine.returnsSet;
}

/** The select list and the group keys. */
export function rowExpressions({ targets, grouping }: Select): Expression[] {
  return [...targets, ...(grouping?.keys ?? [])].map(({ expression }) => expression);
}

export function aggregatesOf({ targets }: Select): Expression[] {
  const found = new Set<Expression>();
  const collect = (part: Expression): boolean => {
    if (part.kind === 'aggregate') found.add(part);
    return false;
  };
  for (const { expression } of targets) findExpression(expression, collect);
  return [...found];
}

function slotsOfFrom({ from }: Select): Slot[] {
  return from
    .flatMap(leafSources)
    .flatMap((leaf) => (leaf.kind === 'table' ? [...leaf.columns, leaf.rowKey] : leaf.columns));
}

/** For calls in WHERE, in group keys and in aggregates' arguments. The lower half is FROM and the rest of WHERE. */
export async function cutBeforeGrouping(node: Select, ctes: readonly Cte[], runner: RowRunner): Promise<Select> {
  const callingFilters = conjuncts(node.where).filter(hasRowCall);
  const plainFilters = conjuncts(node.where).filter((filter) => !hasRowCall(filter));
  const needed = slotsRead([...callingFilters, ...rowExpressions(node), ...(node.having ? [node.having] : [])]);
  const columns = slotsOfFrom(node)
    .filter(({ id }) => needed.has(id))
    .map((slot) => ({ slot, expression: reference(slot) }));
  const rows = await StagedRows.of(select(columns, { ctes, from: node.from, where: allOf(plainFilters) }), runner);

  // The other calls are made only for the rows that pass WHERE.
  const where = callingFilters.length > 0 ? await rows.resolve(allOf(callingFilters)) : undefined;
  const resolve = (expression: Expression): Promise<Expression> => rows.resolve(expression, where ? [where] : []);
  const keys = [];
  for (const key of node.grouping?.keys ?? []) keys.push({ ...key, expression: await resolve(key.expression) });
  const aggregates = new Map<Expression, Expression>();
  for (const aggregate of aggregatesOf(node)) aggregates.set(aggregate, await resolve(aggregate));

  const replacer = transformer({ expression: (part) => aggregates.get(part) });
  return {
    ...node,
    from: [rows.source],
    where,
    grouping: node.grouping && { ...node.grouping, keys },
    targets: node.targets.map((target) => ({ ...target, expression: replacer.expression(target.expression) })),
  };
}

/** The columns of a lower half, gathered as the upper half's expressions ask for them. */
class LowerColumns {
  readonly targets: Target[] = [];
  /** What the upper half calls each of `targets`. */
  readonly stagedAs: Slot[] = [];
  private readonly copies = new Map<number, Expression>();

  /** `own` are the slots that only the lower half can read. */
  constructor(private readonly own: readonly Slot[]) {}

  add(target: Target): Expression {
    const staged = freshSlot(target.slot.type);
    this.targets.push(target);
    this.stagedAs.push(staged);
    return reference(staged);
  }

  /** Leaves the calls in an expression, and moves what they read to the lower half. */
  split(expression: Expression): Expression {
    const moved = transformer({
      expression: (part) => {
        const spansRows = ['aggregate', 'window', 'grouping'].includes(part.kind) || isSetCall(part);
        if (!spansRows) return undefined;
        if (hasRowCall(part)) throw unsupported('calling this function inside a window or set-returning function');
        return this.add({ slot: freshSlot(part.type), expression: part });
      },
      query: (inner) => inner,
    }).expression(expression);

    const read = slotsRead([moved]);
    for (const slot of this.own) {
      if (read.has(slot.id) && !this.copies.has(slot.id))
        this.copies.set(slot.id, this.add({ slot: freshSlot(slot.type), expression: reference(slot) }));
    }
    return substitute(moved, this.copies);
  }
}

/** For calls in the select list. As in Postgres, they come after ORDER BY and LIMIT unless those need their results. */
export async function cutAfterGrouping(node: Select, ctes: readonly Cte[], runner: RowRunner): Promise<Select> {
  const { from, where, grouping, having, orderBy, limit, offset, withTies, distinct } = node;
  const paging = { orderBy, limit, offset, withTies, distinct };
  const calling = node.targets.filter(({ expression }) => hasRowCall(expression));
  const pagesAbove = distinct !== false || orderBy.some((key) => calling.some(({ slot }) => slot.id === key.slot.id));

  const columns = new LowerColumns(grouping ? grouping.keys.map(({ slot }) => slot) : slotsOfFrom(node));
  const unresolved = node.targets.map((target) => ({
    slot: target.slot,
    expression: calling.includes(target) ? columns.split(target.expression) : columns.add(target),
  }));
  const lower = select(columns.targets, { ctes, from, where, grouping, having, ...(pagesAbove ? {} : paging) });
  const rows = await StagedRows.of(lower, runner, columns.stagedAs);

  const targets = [];
  for (const { slot, expression } of unresolved) targets.push({ slot, expression: await rows.resolve(expression) });
  const upper = { ctes: node.ctes, columns: node.columns, from: [rows.source] };
  if (pagesAbove) return select(targets, { ...upper, ...paging });

  // The lower half has sorted the rows, and their numbers keep that order.
  const number = { slot: freshSlot(rows.number.type), expression: reference(rows.number) };
  return select([...targets, number], {
    ...upper,
    orderBy: [{ slot: number.slot, descending: false, nullsFirst: false }],
  });
}
