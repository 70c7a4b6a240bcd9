import { esql, joinSql, type EngineSql } from '../../../engine/engine-sql.js';
import { joinSqlOr } from '../../../engine/engine-sql.js';
import type { Operand } from '../../../engine/operand.js';
import { varyingScale, withDisplayScale } from '../../../functions/lowering/numeric-forms.js';
import { T } from '../../../types/builtin-types.js';
import { unsupported } from '../../../types/pg-error.js';
import type { AggregateCall, Expression, GroupingTest } from '../../tree/expression.js';
import type { Grouping, Query, Select } from '../../tree/query.js';
import { slotsProducedBy, slotsReadBy } from '../../tree/slots.js';
import { transformer } from '../../tree/traverse.js';
import { aggregateInputs, lowerAggregate } from './aggregates.js';
import type { Context } from './context.js';
import { emitExpression } from './descend.js';
import { groupKey, keyOf, sortSql } from './keys.js';
import { Layer, selectSql, type Clauses } from './rows.js';
import { expandSets } from './set-returning.js';

/** The engine aggregates whose result depends on the order of their input. */
const ORDER_SENSITIVE = new Set(['list', 'array_agg', 'string_agg', 'first', 'last', 'mode']);
const ASCENDING = { descending: false, nullsFirst: false };

/** The layers of one GROUP BY, from the bottom up. */
interface Stack {
  readonly inputs: Layer;
  /** Marks on the first row with each value, for DISTINCT that the engine cannot do itself. */
  readonly firsts: Layer;
  readonly results: Layer;
  /** What is grouped by, by the id of each key's slot. */
  readonly keys: Map<number, EngineSql>;
  readonly hasSets: boolean;
  /** For an input that a subquery has sorted: each row's place in it, since the engine's threads would mix the rows. */
  readonly arrival?: () => EngineSql;
}

/** Groups `input`, and makes the keys and aggregates of `select` known to the expressions above. */
export function emitGrouping(context: Context, select: Select, grouping: Grouping, rows: Clauses): Clauses {
  const input = expandSets(
    context,
    grouping.keys.map((key) => key.expression),
    rows,
  );
  const inputs = new Layer(context);
  let position: EngineSql | undefined;
  const stack: Stack = {
    inputs,
    arrival: readsSortedRows(context, select) ? () => (position ??= inputs.add(esql`row_number() OVER ()`)) : undefined,
    firsts: new Layer(context),
    results: new Layer(context),
    keys: new Map(),
    hasSets: grouping.sets !== undefined,
  };
  const calls = callsOf(context, select, grouping);
  const values = grouping.keys.map((key) => stack.inputs.earlier.column(emitExpression(context, key.expression)));
  grouping.keys.forEach((key, index) => context.bind(key.slot, emitKey(context, stack, key, values[index])));
  for (const call of calls) {
    context.remember(
      call,
      call.kind === 'grouping' ? emitGroupingTest(context, stack, call) : emitAggregate(context, stack, call),
    );
  }

  const list = (positions: readonly number[]): EngineSql => {
    const keys = positions.flatMap((position) => stack.keys.get(grouping.keys[position].slot.id) ?? []);
    return joinSql(keys.filter((key, at) => keys.findIndex((other) => other.equals(key)) === at));
  };
  const groups = grouping.sets
    ? esql`GROUPING SETS (${joinSql(grouping.sets.map((set) => esql`(${list(set)})`))})`
    : joinSql([...stack.keys.values()]);
  if (stack.results.items.length === 0) stack.results.add(esql`count(*)`);
  const sql = selectSql(stack.firsts.over(stack.inputs.over(input)), stack.results.items);
  return { from: esql`(${sql}${groups.text && esql` GROUP BY ${groups}`})` };
}

/** Whether the rows come from one sorted subquery, through nothing but filters and functions. */
function readsSortedRows(context: Context, { from: [first, ...others] }: Select): boolean {
  if (!first || others.some((source) => source.kind !== 'function')) return false;
  let query: Query | undefined;
  if (first.kind === 'cte') query = context.ctes.get(first.cte)?.query;
  if (first.kind === 'subquery' || first.kind === 'view') query = first.query;
  if (!query) return false;
  return query.orderBy.length > 0 || (query.kind === 'select' && !query.grouping && readsSortedRows(context, query));
}

function emitKey(context: Context, stack: Stack, key: Grouping['keys'][number], value: Operand): Operand {
  const { inputs, results } = stack;
  if (key.implied) return { sql: results.add(esql`any_value(${value.sql})`), type: value.type };
  const keySql = groupKey(context, value);
  const grouped = keySql.equals(value.sql) ? keySql : inputs.add(keySql);
  stack.keys.set(key.slot.id, grouped);
  const sample = (sql: EngineSql): EngineSql =>
    results.add(
      stack.hasSets ? esql`CASE WHEN grouping(${grouped}) = 0 THEN any_value(${sql}) END` : esql`any_value(${sql})`,
    );
  const scale = varyingScale(value);
  const sql = grouped.equals(value.sql) ? results.add(grouped) : sample(value.sql);
  return withDisplayScale({ sql, type: value.type }, scale && sample(scale));
}

/** The aggregates that belong to this query, which include those in its subqueries that read only its columns. */
function callsOf(context: Context, select: Select, grouping: Grouping): Set<AggregateCall | GroupingTest> {
  const own = new Set([...select.from.flatMap(slotsProducedBy), ...grouping.keys.map((key) => key.slot.id)]);
  const calls = new Set<AggregateCall | GroupingTest>();
  const readsOnlyKnown = (node: Expression): boolean =>
    [...slotsReadBy(node)].every((id) => own.has(id) || context.isBound(id));
  const search = (nested: boolean): ReturnType<typeof transformer> =>
    transformer({
      expression: (node) => {
        if ((node.kind !== 'aggregate' && node.kind !== 'grouping') || context.computed.has(node)) return undefined;
        if (nested && !(node.outer && readsOnlyKnown(node))) return undefined;
        calls.add(node);
        return node;
      },
      query: (node) => (nested ? undefined : search(true).query(node)),
    });
  const roots: Expression[] = select.targets.map((target) => target.expression);
  for (const root of select.having ? [...roots, select.having] : roots) search(false).expression(root);
  return calls;
}

function emitGroupingTest(context: Context, stack: Stack, node: GroupingTest): Operand {
  if (!stack.hasSets) return context.literal(0, T.int4);
  const bits = node.args.map((arg, index) => {
    const key = arg.kind === 'column' ? stack.keys.get(arg.slot.id) : undefined;
    return key ? esql`grouping(${key}) * ${2 ** (node.args.length - 1 - index)}` : '0';
  });
  return { sql: stack.results.add(esql`CAST(${joinSql(bits, ' + ')} AS INTEGER)`), type: T.int4 };
}

function emitAggregate(context: Context, stack: Stack, node: AggregateCall): Operand {
  const { filter, input } = aggregateInputs(context, node, stack.inputs);
  const orderedSet = node.routine.directArgs !== undefined;
  const direct = orderedSet ? node.args.map((arg) => emitExpression(context, arg)) : [];
  const sorted = node.orderBy.map((key) => ({ ...key, value: input(key.expression) }));
  const inputs = orderedSet ? sorted.map((key) => key.value) : node.args.map(input);
  const varying = inputs.filter((value) => value.constant === undefined);
  // Postgres finds distinct values by sorting, and people rely on that order.
  const implied = node.distinct ? varying.map((value) => ({ ...ASCENDING, value })) : [];
  const order = [...sorted, ...implied].filter((key) => key.value.constant === undefined);

  let firstMark: EngineSql | undefined;
  const firstRows = (): EngineSql => {
    if (stack.hasSets) throw unsupported(`${node.routine.name}(DISTINCT ...) on this type with grouping sets`);
    const parts = [
      ...stack.keys.values(),
      ...(filter ? [filter] : []),
      ...varying.map((value) => groupKey(context, value)),
    ];
    return (firstMark ??= stack.firsts.add(esql`row_number() OVER (PARTITION BY ${joinSqlOr(parts, 'NULL')}) = 1`));
  };

  const aggregate = (name: string, ...given: EngineSql[]): EngineSql => {
    let args = given;
    const keys = ORDER_SENSITIVE.has(name) ? order : [];
    let orderSql = keys.map((key) => sortSql(context, key.value, key));
    if (ORDER_SENSITIVE.has(name) && order.length === 0 && !node.distinct && stack.arrival)
      orderSql = [stack.arrival()];
    const filters = filter ? [filter] : [];
    let distinct = node.distinct && name !== 'min' && name !== 'max';
    if (distinct && name === 'count' && inputs.length === 1 && given[0].equals(inputs[0].sql)) {
      args = [groupKey(context, inputs[0])];
    } else if (distinct) {
      const plain = (value: Operand): boolean =>
        keyOf(context, value, keys.length ? 'order' : 'equality').equals(value.sql);
      if (
        !varying.every(plain) ||
        !(varying.every((value) => given.some((sql) => sql.equals(value.sql))) || (stack.hasSets && !keys.length))
      ) {
        filters.push(firstRows());
        distinct = false;
      } else if (keys.length > 0) {
        orderSql = varying.length === 1 ? [sortSql(context, varying[0], keys[0])] : orderSql;
      }
    }
    const call = esql`${name}(${distinct ? 'DISTINCT ' : ''}${joinSql(args)}${orderSql.length ? esql` ORDER BY ${joinSql(orderSql)}` : ''})`;
    return stack.results.add(filters.length ? esql`${call} FILTER (WHERE ${joinSql(filters, ' AND ')})` : call);
  };
  return lowerAggregate(context, node, { direct, inputs }, aggregate);
}
