import { T } from '../../../types/builtin-types.js';
import { conjuncts, constant } from '../../tree/build.js';
import type { Expression } from '../../tree/expression.js';
import type { Query, Select } from '../../tree/query.js';
import { slotsReadBy } from '../../tree/slots.js';
import { findExpression, isVolatileCall, mapQuery, transformer, type Mapper } from '../../tree/traverse.js';
import { conditionsInside, conditionsOnResult, hasSubquery, keepsRows } from './filters.js';
import { foreignSources } from './foreign-sources.js';
import { rowsWanted, whereOf } from './split-select.js';

/** Gives a LIMIT to the queries over foreign tables of which only some rows are used: under EXISTS, or under a LIMIT. */
export function pushLimits(query: Query, fold: Mapper): Query {
  const mapper: Mapper = transformer({
    expression: (node) => {
      if (
        node.kind !== 'exists' ||
        node.query.limit ||
        slotsReadBy(node).size > 0 ||
        foreignSources(node.query).length === 0
      )
        return undefined;
      return { ...node, query: mapper.query({ ...node.query, limit: constant(1n, T.int8) }) };
    },
    query: (node) => (keepsRows(node) && node.limit ? mapQuery(limitInside(node, fold) ?? node, mapper) : undefined),
  });
  return mapper.query(query);
}

/** Repeats a SELECT's WHERE, ORDER BY and LIMIT inside the view or subquery that is all of its FROM. */
function limitInside(outer: Select, fold: Mapper): Select | undefined {
  const [source] = outer.from;
  if (outer.from.length !== 1 || !('query' in source) || foreignSources(source.query).length === 0) return undefined;
  const [inner, count] = [source.query, rowsWanted(outer, fold)];
  if (count === undefined || !keepsRows(inner) || inner.limit || inner.offset) return undefined;
  const given = conjuncts(outer.where);
  const conditions = conditionsInside(inner, conditionsOnResult(inner, source.columns, given));
  const isRepeatable = (node: Expression): boolean => !hasSubquery(node) && !findExpression(node, isVolatileCall);
  if (conditions.length < given.length || !conditions.every(isRepeatable)) return undefined;
  const keys = outer.orderBy.flatMap((key) => {
    const { expression } = outer.targets.find(({ slot }) => slot.id === key.slot.id)!;
    const at = source.columns.findIndex(({ id }) => expression.kind === 'column' && expression.slot.id === id);
    return at < 0 ? [] : [{ ...key, slot: inner.columns[at] }];
  });
  if (keys.length < outer.orderBy.length) return undefined;
  const where = whereOf([...conjuncts(inner.where), ...conditions]);
  const query = { ...inner, where, orderBy: keys.length > 0 ? keys : inner.orderBy, limit: constant(count, T.int8) };
  return { ...outer, from: [{ ...source, query }] };
}
