/**
 * Citus has no ROLLUP, CUBE or GROUPING SETS. So the shards group by all the keys at once, and the sets are made from
 * those groups. That is exact for the aggregates that can be combined from parts.
 */

import { routinesNamed } from '../../../functions/registry/registry.js';
import { hasSubquery } from '../../../planner/rewrite/pushdown/filters.js';
import { average } from '../../../planner/rewrite/pushdown/split-select.js';
import { conjuncts, constant, reference, select } from '../../../planner/tree/build.js';
import type { AggregateCall, Expression, Slot } from '../../../planner/tree/expression.js';
import type { Query, Select, Source, Target } from '../../../planner/tree/query.js';
import { freshSlot } from '../../../planner/tree/slots.js';
import { mapQuery, transformer, type Mapper } from '../../../planner/tree/traverse.js';
import { copyOf } from '../../../planner/tree/barrier.js';
import { remoteSources } from './foreign-tables.js';

export function withGroupsBeforeSets(query: Query): Query {
  const mapper: Mapper = transformer({
    query(node) {
      const split =
        node.kind === 'select' && node.grouping?.sets && remoteSources(node).length > 0 ? inTwoSteps(node) : undefined;
      return split && mapQuery(split, mapper);
    },
  });
  return mapper.query(query);
}

/** The aggregate that combines the parts of each. */
const COMBINERS: Readonly<Record<string, string | undefined>> = {
  count: 'sum',
  sum: 'sum',
  min: 'min',
  max: 'max',
  bool_and: 'bool_and',
  bool_or: 'bool_or',
};

function inTwoSteps(query: Select): Select | undefined {
  const { from, where, having } = query;
  const { keys, sets } = query.grouping!;
  const results = [...query.targets.map(({ expression }) => expression), ...conjuncts(having)];
  if (results.some(hasSubquery)) return undefined;

  const innerKeys = keys.map(({ expression }) => ({ slot: freshSlot(expression.type), expression }));
  const parts: Target[] = [];
  const columns: Slot[] = [];
  const part = (expression: Expression): Expression => {
    const slot = { ...freshSlot(expression.type), name: `part${parts.length + 1}` };
    parts.push({ slot, expression });
    columns.push(copyOf(slot));
    return reference(columns.at(-1)!);
  };
  const outerKeys = keys.map(({ slot }, at) => ({ slot, expression: part(reference(innerKeys[at].slot)) }));

  let isExact = true;
  const combined = (call: AggregateCall): Expression => {
    const whole = combine(call, part);
    isExact &&= whole !== undefined;
    return whole ?? call;
  };
  const mapper = transformer({
    expression: (node) => (node.kind === 'aggregate' ? (average(node, combined) ?? combined(node)) : undefined),
  });
  const targets = query.targets.map(({ slot, expression }) => ({ slot, expression: mapper.expression(expression) }));
  const outerHaving = having && mapper.expression(having);
  if (!isExact || parts.length === 0) return undefined;

  const groups = select(parts, { from, where, grouping: { keys: innerKeys } });
  const source: Source = { kind: 'subquery', alias: 'groups', query: groups, columns, lateral: false };
  return {
    ...query,
    from: [source],
    where: undefined,
    grouping: { keys: outerKeys, sets },
    having: outerHaving,
    targets,
  };
}

function combine(call: AggregateCall, part: (expression: Expression) => Expression): Expression | undefined {
  const { routine, type, distinct, outer } = call;
  const name = routine.schema === 'pg_catalog' && !distinct && !outer ? COMBINERS[routine.name] : undefined;
  const combiner = name === undefined ? undefined : routinesNamed(name).find(({ args }) => args[0].oid === type.oid);
  if (!combiner) return undefined;
  const returns = name === 'sum' ? combiner.returns : type;
  const whole: Expression = {
    kind: 'aggregate',
    type: returns,
    routine: combiner,
    args: [part(call)],
    distinct: false,
    orderBy: [],
  };
  const typed: Expression = returns.oid === type.oid ? whole : { kind: 'cast', type, operand: whole, explicit: true };
  return routine.name === 'count' ? { kind: 'coalesce', type, args: [typed, constant(0n, type)] } : typed;
}
