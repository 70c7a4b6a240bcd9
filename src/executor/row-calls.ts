/**
 * Calls that the engine cannot make, such as `didgets.tag(id, ...)` or a function that writes, in a SELECT with many rows.
 *
 * The SELECT is cut in two at the call. The lower half is run and its rows are staged. The routine is called for each
 * of them, and its results are staged beside them. The upper half then reads that stage in place of the tables.
 */

import type { Expression } from '../planner/tree/expression.js';
import type { Cte, Query, Select } from '../planner/tree/query.js';
import { slotsReadBy } from '../planner/tree/slots.js';
import { findExpression, mapQuery, transformer, type Mapper } from '../planner/tree/traverse.js';
import { T } from '../types/builtin-types.js';
import { unsupported } from '../types/pg-error.js';
import {
  aggregatesOf,
  cutAfterGrouping,
  cutBeforeGrouping,
  hasRowCall,
  isSetCall,
  rowExpressions,
} from './row-call-cuts.js';
import { isRowCall, type RowRunner } from './staged-rows.js';

/** Cuts one SELECT at a time, from the innermost out, until no such call is left. */
export async function runRowCalls(given: Query, runner: RowRunner): Promise<Query> {
  let query = withoutUnreadCtes(given);
  for (let found = findCaller(query); found; found = findCaller(query)) {
    const { caller, ctes } = found;
    const replacement = await cutAtCalls(caller, ctes, runner);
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

function callsOnRows(node: Select): boolean {
  const parts = rowExpressions(node);
  if (![...parts, node.where, node.having].some(hasRowCall)) return false;

  // With no FROM there is one row, and a later pass makes its plain calls without a stage.
  const hasOneRow = node.from.length === 0 && !node.where && !node.limit;
  const needsQuery = (part: Expression): boolean => isSetCall(part) || 'query' in part;
  const isPlain = (part: Expression): boolean =>
    !hasRowCall(part) || (isRowCall(part) && !findExpression(part, needsQuery));
  if (hasOneRow && parts.every(isPlain)) return false;

  // A correlated subquery cannot be run by itself.
  const outerSlots = slotsReadBy({ kind: 'exists', type: T.bool, query: node });
  return outerSlots.size === 0;
}

function cutAtCalls(node: Select, outerCtes: readonly Cte[], runner: RowRunner): Promise<Select> {
  const ctes = [...outerCtes, ...node.ctes];
  const groupKeys = node.grouping?.keys.map(({ expression }) => expression) ?? [];
  if ([node.where, ...groupKeys, ...aggregatesOf(node)].some(hasRowCall)) return cutBeforeGrouping(node, ctes, runner);
  if (hasRowCall(node.having)) throw unsupported('calling this function in HAVING');
  return cutAfterGrouping(node, ctes, runner);
}
