import { esql, joinSql, type EngineSql } from '../../../engine/engine-sql.js';
import type { Operand } from '../../../engine/operand.js';
import { integerKey, sampledValue } from '../../../functions/numeric/integer-keys.js';
import { valueOfKey } from '../../../functions/numeric/operands.js';
import { T } from '../../../types/builtin-types.js';
import type { AggregateCall, Expression, GroupingTest } from '../../tree/expression.js';
import type { Grouping, Query, Select } from '../../tree/query.js';
import { slotsProducedBy, slotsReadBy } from '../../tree/slots.js';
import { transformer } from '../../tree/traverse.js';
import type { Context } from './context.js';
import { emitExpression } from './descend.js';
import { emitAggregate, type Stack } from './grouped-aggregates.js';
import { groupKey } from './keys.js';
import { Layer, selectSql, Steps, type Clauses } from './rows.js';
import { expandSets } from './set-returning.js';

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
    steps: new Steps(context),
    firsts: new Layer(context),
    results: new Layer(context),
    hasManyGroups: grouping.keys.length > 0 || [input.from, input.where].some((sql) => sql?.is('correlated')),
    keys: new Map(),
    sets: grouping.sets?.map((set) => set.map((position) => grouping.keys[position].slot.id)),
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
  const sql = selectSql(stack.firsts.over(stack.steps.over(stack.inputs.over(input))), stack.results.items);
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
  const { steps, results } = stack;
  if (key.implied) return { sql: results.add(esql`any_value(${value.sql})`), type: value.type };
  const integer = integerKey(value, (sql) => steps.hold(sql), context);
  const keySql = integer ?? groupKey(context, value);
  const grouped = steps.hold(keySql);
  stack.keys.set(key.slot.id, grouped);
  const sample = (sql: EngineSql): EngineSql =>
    results.add(
      stack.sets ? esql`CASE WHEN grouping(${grouped}) = 0 THEN any_value(${sql}) END` : esql`any_value(${sql})`,
    );
  return integer ? sampledValue(value, sample, context) : valueOfKey(value, keySql, () => results.add(grouped), sample);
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
  if (!stack.sets) return context.literal(0, T.int4);
  const bits = node.args.map((arg, index) => {
    const key = arg.kind === 'column' ? stack.keys.get(arg.slot.id) : undefined;
    return key ? esql`grouping(${key}) * ${2 ** (node.args.length - 1 - index)}` : '0';
  });
  return { sql: stack.results.add(esql`CAST(${joinSql(bits, ' + ')} AS INTEGER)`), type: T.int4 };
}
