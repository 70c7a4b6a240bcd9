/** What the shipper needs to know of a query, beyond what pushdown asks of any source. */

import type { Routine } from '../../../functions/registry/routine.js';
import { routinesOf } from '../../../planner/rewrite/pushdown/built-in.js';
import { dependsOnZone } from '../../../planner/rewrite/pushdown/shippable.js';
import { conjuncts, constant } from '../../../planner/tree/build.js';
import type { Expression } from '../../../planner/tree/expression.js';
import type { Query } from '../../../planner/tree/query.js';
import { freshSlot } from '../../../planner/tree/slots.js';
import { findExpression, mapQuery, transformer, type Mapper } from '../../../planner/tree/traverse.js';
import { T } from '../../../types/builtin-types.js';
import { isEnum } from '../remote-types.js';

/** What the server does to an enum's labels as the pod does to its values. Their order is not among these. */
const ENUM_BLIND = /^(=|<>|@>|<@|&&|count|array_agg|cardinality|array_length|unnest|num_nonnulls|distinct_values)$/;

export function ordersEnum(node: Expression, routines: readonly Routine[]): boolean {
  if ('orderBy' in node && node.orderBy.some(({ expression }) => isEnum(expression.type))) return true;
  const operands =
    'args' in node ? node.args : 'operands' in node ? node.operands : 'operand' in node ? [node.operand] : [];
  if (!operands.some(({ type }) => isEnum(type))) return false;
  return ['greatest', 'least', 'row'].includes(node.kind) || routines.some(({ name }) => !ENUM_BLIND.test(name));
}

/** A column that depends on a grouped primary key is grouped too, since the server may not know of that key. */
export function withAllKeysWritten(query: Query): Query {
  const mapper: Mapper = transformer({
    query(node) {
      if (node.kind !== 'select' || !node.grouping) return undefined;
      const keys = node.grouping.keys.map((key) => ({ ...key, implied: false }));
      return mapQuery({ ...node, grouping: { ...node.grouping, keys } }, mapper);
    },
  });
  return mapper.query(query);
}

/** Whether it only compares and selects the columns of one table. Any server can run that, unasked. */
export function isPlainScan(query: Query): boolean {
  if (query.kind !== 'select' || query.from.length !== 1 || query.from[0].kind !== 'foreign') return false;
  if (query.grouping || query.distinct || query.withTies || query.ctes.length > 0) return false;
  const isPlain = (node: Expression): boolean =>
    node.kind === 'call'
      ? node.routine.kind === 'operator' && node.routine.volatility === 'immutable'
      : ['column', 'constant', 'and', 'or', 'not', 'is', 'quantified'].includes(node.kind);
  const parts = [...conjuncts(query.where), ...query.targets.map(({ expression }) => expression)];
  return (
    [query.limit, query.offset].every((count) => !count || count.kind === 'constant') &&
    !parts.some((part) => findExpression(part, (node) => !isPlain(node)))
  );
}

/** Whether a time zone or a style of printing may change its answer. */
export function dependsOnSettings(query: Query): boolean {
  let depends = dependsOnZone(query);
  transformer({
    expression(node) {
      const types = node.kind === 'cast' ? [node.type, node.operand.type].map((type) => type.element ?? type) : [];
      depends ||= types.length > 0 && !['N', 'S'].some((category) => types.every((type) => type.category === category));
      depends ||= routinesOf(node).some(({ volatility, name }) => volatility !== 'immutable' || /json|xml/.test(name));
    },
  }).query(query);
  return depends;
}

/** Citus plans such a subquery, and fails only when it comes to pass its rows between nodes. */
export function readsRowsOfNoColumns(query: Query): boolean {
  let found = false;
  transformer({
    source: (node) => void (found ||= node.kind !== 'join' && node.columns.length === 0),
    query: (node) => void (found ||= node.kind === 'setOperation' && node.columns.length === 0),
  }).query(query);
  return found;
}

/** For the same reason, a query under EXISTS is given a column if it has none. */
export function withColumnUnderExists(query: Query): Query {
  const mapper: Mapper = transformer({
    expression(node) {
      if (node.kind !== 'exists' || node.query.kind !== 'select' || node.query.columns.length > 0) return undefined;
      const slot = freshSlot(T.int4);
      const targets = [{ slot, expression: constant(1, T.int4) }, ...node.query.targets];
      return { ...node, query: mapper.query({ ...node.query, columns: [slot], targets }) };
    },
  });
  return mapper.query(query);
}
