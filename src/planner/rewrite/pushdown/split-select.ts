/** Cuts a SELECT that a source cannot run whole into a part that it can, and the rest, which runs here on its rows. */

import { routinesNamed, routineWithSignature } from '../../../functions/registry/registry.js';
import { T } from '../../../types/builtin-types.js';
import { allOf, constant, reference, select } from '../../tree/build.js';
import type { AggregateCall, Expression, Slot } from '../../tree/expression.js';
import type { Select, Source, Target } from '../../tree/query.js';
import { sameExpression } from '../../tree/same-expression.js';
import { freshSlot, slotsReadByQuery } from '../../tree/slots.js';
import { findExpression, leafSources, mapExpression, type Mapper } from '../../tree/traverse.js';
import { keepsRows } from './filters.js';

const MAX_LIMIT = 2n ** 63n - 1n;

export interface Split {
  readonly remote: Select;
  /** The slots by which `local` reads the remote part's columns. */
  readonly slots: readonly Slot[];
  /** Its FROM is empty, for the caller to fill. */
  readonly local: Select;
}

export function whereOf(conditions: readonly Expression[]): Expression | undefined {
  return conditions.length > 0 ? allOf(conditions) : undefined;
}

function target(expression: Expression, name = 'value'): Target {
  return { slot: { ...freshSlot(expression.type), name }, expression };
}

/** A SELECT of these slots. When only the number of rows matters it has one column that means nothing. */
export function scanOf(from: readonly Source[], slots: readonly Slot[]): Pick<Split, 'remote' | 'slots'> {
  const targets =
    slots.length > 0 ? slots.map((slot) => target(reference(slot), slot.name)) : [target(constant(1, T.int4))];
  return { remote: select(targets, { from }), slots: slots.length > 0 ? slots : [freshSlot(T.int4)] };
}

/** The source joins and filters by `sent`. The conditions that are `kept`, and all else, are left for here. */
export function splitRows(query: Select, sent: readonly Expression[], kept: readonly Expression[]): Split {
  const local = { ...query, from: [], where: whereOf(kept) };
  const used = slotsReadByQuery(local);
  const columns = query.from.flatMap(leafSources).flatMap((leaf) => leaf.columns);
  const { remote, slots } = scanOf(
    query.from,
    columns.filter(({ id }) => used.has(id)),
  );
  return { remote: { ...remote, where: whereOf(sent) }, slots, local };
}

/** The most rows that a query's LIMIT and OFFSET look at, if that is known. */
export function rowsWanted(query: Select, fold: Mapper): bigint | undefined {
  if (!query.limit || query.withTies || query.barrier) return undefined;
  const [limit, offset] = [query.limit, query.offset ?? constant(0n, T.int8)].map((count) => {
    const folded = fold.expression(count);
    return folded.kind === 'constant' && typeof folded.value === 'bigint' ? folded.value : -1n;
  });
  return limit < 0n || offset < 0n || limit + offset > MAX_LIMIT ? undefined : limit + offset;
}

/** The remote part of `splitRows`, cut to the rows that the query's ORDER BY and LIMIT can keep. */
export function withTop({ remote, local }: Split, fold: Mapper): Select | undefined {
  const count = rowsWanted(local, fold);
  if (count === undefined || local.where || !keepsRows(local)) return undefined;
  const keys = local.orderBy.map((key) =>
    target(local.targets.find(({ slot }) => slot.id === key.slot.id)!.expression),
  );
  const orderBy = local.orderBy.map((key, at) => ({ ...key, slot: keys[at].slot }));
  return { ...remote, targets: [...remote.targets, ...keys], orderBy, limit: constant(count, T.int8) };
}

/** The source joins, filters and aggregates. HAVING and what is computed from the aggregates are left for here. */
export function splitGroups(query: Select): Split | undefined {
  const { grouping, from, where, having } = query;
  const parts = [...query.targets.map(({ expression }) => expression), ...(having ? [having] : [])];
  const staysGrouped = (node: Expression): boolean =>
    node.kind === 'grouping' || (node.kind === 'aggregate' && node.outer === true);
  if (!grouping || grouping.sets || parts.some((part) => findExpression(part, staysGrouped, true))) return undefined;

  const outputs: Target[] = grouping.keys.map(({ slot }) => ({ slot, expression: reference(slot) }));
  const fetched = (call: AggregateCall): Expression => {
    const output = outputs.find(({ expression }) => sameExpression(expression, call)) ?? target(call);
    if (!outputs.includes(output)) outputs.push(output);
    return reference(output.slot);
  };
  const mapper: Mapper = {
    expression: (node) =>
      node.kind === 'aggregate' ? (average(node, fetched) ?? fetched(node)) : mapExpression(node, mapper),
    query: (node) => node,
    source: (node) => node,
  };
  const targets = query.targets.map(({ slot, expression }) => ({ slot, expression: mapper.expression(expression) }));
  const local = {
    ...query,
    from: [],
    targets,
    where: having && mapper.expression(having),
    grouping: undefined,
    having: undefined,
  };
  if (outputs.length === 0) return undefined;
  const remote = select(
    outputs.map(({ slot, expression }) => target(expression, slot.name || undefined)),
    { from, where, grouping },
  );
  return { remote, slots: outputs.map(({ slot }) => slot), local };
}

/** An exact average is its sum over its count, divided here so that it has Postgres's digits. */
export function average(call: AggregateCall, fetched: (call: AggregateCall) => Expression): Expression | undefined {
  if (call.routine.name !== 'avg' || call.type.kind !== 'numeric') return undefined;
  const sum = routinesNamed('sum').find(({ args }) => args[0].oid === call.routine.args[0].oid);
  const count = routinesNamed('count').find(({ args }) => args.length === 1);
  if (!sum || !count) return undefined;
  const args = [sum, count].map((routine): Expression => {
    const operand = fetched({ ...call, routine, type: routine.returns });
    return operand.type.kind === 'numeric' ? operand : { kind: 'cast', type: T.numeric, operand, explicit: false };
  });
  return { kind: 'call', type: T.numeric, routine: routineWithSignature('numeric / numeric'), args };
}
