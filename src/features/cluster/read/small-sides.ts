/** For a join to a table in the pod, the small side travels: its rows are read first, and go with the statement. */

import type { Stage } from '../../../didgets/change-set.js';
import { queryRows, stageQuery } from '../../../executor/run-query.js';
import type { StatementContext } from '../../../executor/statement.js';
import { isRepeatable } from '../../../planner/rewrite/pushdown/key-filters.js';
import { standsAlone } from '../../../planner/rewrite/pushdown/key-filters.js';
import type { PrintedSource } from '../../../planner/emit/postgres/printer.js';
import { conditionsBySource, hasSubquery } from '../../../planner/rewrite/pushdown/filters.js';
import { scanOf, whereOf } from '../../../planner/rewrite/pushdown/split-select.js';
import { constant, select } from '../../../planner/tree/build.js';
import type { Expression } from '../../../planner/tree/expression.js';
import type { LeafSource, Query, Select, Source, StageSource } from '../../../planner/tree/query.js';
import { slotsReadBy, slotsReadByQuery } from '../../../planner/tree/slots.js';
import { findExpression, isVolatileCall, mapQuery, transformer } from '../../../planner/tree/traverse.js';
import { T } from '../../../types/builtin-types.js';
import { quoteIdentifier } from '../../../types/identifiers.js';
import type { Row } from '../../../types/value.js';
import { isComputable } from '../remote-types.js';
import { rowsColumn, rowsSql, selectSlots } from '../write/send-rows.js';
import { remoteSources } from './foreign-tables.js';

/** The most rows that travel. More are worth sending when the answer is aggregates, and not the joined rows. */
const MOST_ROWS = { joined: 1000, aggregated: 50_000 };

const travelling = new WeakMap<Stage, readonly Row[]>();

export function travellingRows(stage: Stage): readonly Row[] | undefined {
  return travelling.get(stage);
}

export function travellingSource({ stage, columns, alias }: StageSource, isBrief: boolean): PrintedSource {
  const types = columns.map(({ type }) => type);
  return {
    sql: () => (isBrief ? `(the rows of ${quoteIdentifier(alias)})` : rowsSql(types, travelling.get(stage)!)),
    columns: columns.map((_, at) => rowsColumn(at)),
  };
}

export function sentDetails(query: Query): Record<string, string> {
  const sent: string[] = [];
  transformer({
    source: (node) =>
      void (node.kind === 'stage' && sent.push(`${node.stage.rowCount} of ${quoteIdentifier(node.alias)}`)),
  }).query(query);
  return sent.length > 0 ? { 'Rows Sent': sent.join(', ') } : {};
}

/** Puts a stage that can travel in the place of each small side. With `isWrite`, no joined row comes back at all. */
export async function withSmallSides(query: Query, context: StatementContext, isWrite = false): Promise<Query> {
  const sides = sidesOf(query);
  if (sides.size === 0) return query;
  let isAggregated = isWrite;
  transformer({
    query: (node) =>
      void (isAggregated ||= node.kind === 'select' && !!(node.grouping ?? node.limit) && readsServer(node)),
  }).query(query);

  const used = slotsReadByQuery(query);
  const staged = new Map<Source, StageSource>();
  const most = isAggregated ? MOST_ROWS.aggregated : MOST_ROWS.joined;
  for (const [side, conditions] of sides) {
    const stage = await stageIfSmall(side, conditions, used, most, context);
    if (stage) staged.set(side, stage);
  }
  return transformer({ source: (node) => staged.get(node) }).query(query);
}

const readsServer = (query: Query): boolean => remoteSources(query).length > 0;
const over = (source: LeafSource): Select => select([], { from: [source] });

/** The largest FROM items that read only the pod's tables and stand beside a table on a server, each with its own filters. */
function sidesOf(root: Query): Map<LeafSource, Expression[]> {
  const sides = new Map<LeafSource, Expression[]>();
  const seen = new Set<LeafSource>();
  function visit(query: Query, isBeside: boolean): void {
    const joins = query.kind === 'select' && (isBeside || readsServer(query));
    for (const [leaf, conditions] of joins ? conditionsBySource(query, []) : []) {
      // A node that stands in two places may have other filters in each.
      if (seen.has(leaf)) sides.delete(leaf);
      else if (isOwnSide(leaf))
        sides.set(
          leaf,
          conditions.filter((condition) => isFilterOf(leaf, condition)),
        );
      seen.add(leaf);
    }
    const children = transformer({
      source: (node) => (node.kind !== 'join' && sides.has(node) ? node : undefined),
      query: (child) => (visit(child, joins || isBeside), child),
    });
    mapQuery(query, children);
  }
  visit(root, false);
  return sides;
}

function isOwnSide(leaf: LeafSource): boolean {
  const kinds = new Set<string>();
  transformer({ source: (node) => void kinds.add(node.kind) }).source(leaf);
  if (!kinds.has('table') || kinds.has('foreign') || readsServer(over(leaf))) return false;
  return standsAlone(leaf) && isRepeatable(leaf, () => false);
}

function isFilterOf({ columns }: LeafSource, condition: Expression): boolean {
  const readsOnlyIt = [...slotsReadBy(condition)].every((id) => columns.some((slot) => slot.id === id));
  return readsOnlyIt && !hasSubquery(condition) && !findExpression(condition, isVolatileCall);
}

async function stageIfSmall(
  side: LeafSource,
  conditions: readonly Expression[],
  used: ReadonlySet<number>,
  most: number,
  context: StatementContext,
): Promise<StageSource | undefined> {
  const wanted = [...side.columns, ...(side.kind === 'table' ? [side.rowKey] : [])].filter(({ id }) => used.has(id));
  if (!wanted.every(({ type }) => isComputable(type))) return undefined;
  const { remote: scan, slots } = scanOf([side], wanted);
  const limit = constant(BigInt(most + 1), T.int8);
  const stage = await stageQuery({ ...scan, where: whereOf(conditions), limit }, context);
  if (stage.rowCount > most) return undefined;
  const source: StageSource = { kind: 'stage', alias: side.alias, columns: slots, stage };
  travelling.set(stage, await queryRows(selectSlots(source, slots), context));
  return source;
}
