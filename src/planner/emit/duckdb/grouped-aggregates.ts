import { esql, joinSql, joinSqlOr, type EngineSql } from '../../../engine/engine-sql.js';
import type { Operand } from '../../../engine/operand.js';
import type { AggregateRows } from '../../../functions/registry/routine.js';
import type { AggregateCall } from '../../tree/expression.js';
import { aggregateInputs, lowerAggregate } from './aggregates.js';
import type { Context } from './context.js';
import { emitExpression } from './descend.js';
import { directionSql, groupKey, keyOf } from './keys.js';
import { Layer, Steps } from './rows.js';
import { overSortedList, type ListKey } from './sorted-lists.js';

/** The engine aggregates whose result depends on the order of their input. */
const ORDER_SENSITIVE = new Set(['list', 'string_agg', 'mode']);
const ASCENDING = { descending: false, nullsFirst: false };

/** The layers of one GROUP BY, from the bottom up. */
export interface Stack {
  readonly inputs: Layer;
  /** What aggregates work out from their inputs for each row. */
  readonly steps: Steps;
  /** Marks on the first row with each value, for DISTINCT that the engine cannot do itself. */
  readonly firsts: Layer;
  readonly results: Layer;
  /** With GROUP BY, or in a correlated subquery, which the engine runs as a group for each outer row. */
  readonly hasManyGroups: boolean;
  /** What is grouped by, by the id of each key's slot. */
  readonly keys: Map<number, EngineSql>;
  /** For GROUPING SETS: the slot ids of the keys in each. */
  readonly sets?: readonly (readonly number[])[];
  /** For an input that a subquery has sorted: each row's place in it, since the engine's threads would mix the rows. */
  readonly arrival?: () => EngineSql;
}

/** An aggregate call, with its DISTINCT, ORDER BY and FILTER, as engine aggregates in the top layer of the stack. */
export function emitAggregate(context: Context, stack: Stack, node: AggregateCall): Operand {
  const { filter, input } = aggregateInputs(context, node, stack.inputs);
  const orderedSet = node.routine.directArgs !== undefined;
  const direct = orderedSet ? node.args.map((arg) => emitExpression(context, arg)) : [];
  const sorted = node.orderBy.map((key) => ({ ...key, value: input(key.expression) }));
  const inputs = orderedSet ? sorted.map((key) => key.value) : node.args.map(input);
  const varying = inputs.filter((value) => value.constant === undefined);
  // Postgres finds distinct values by sorting, and people rely on that order.
  const implied = node.distinct ? varying.map((value) => ({ ...ASCENDING, value })) : [];
  const order = [...sorted, ...implied].filter((key) => key.value.constant === undefined);
  const filters = filter ? [filter] : [];
  let identity: readonly EngineSql[] | undefined;
  let overFirstRows: FirstRows | undefined;

  const aggregate = (name: string, ...given: EngineSql[]): EngineSql => {
    let args = given;
    const keys = ORDER_SENSITIVE.has(name) ? order : [];
    const listKey = (value: Operand, key: typeof ASCENDING): ListKey => ({
      sql: keyOf(context, value, 'order'),
      direction: directionSql(key),
    });
    let sortKeys = keys.map((key) => listKey(key.value, key));
    if (ORDER_SENSITIVE.has(name) && order.length === 0 && !node.distinct && stack.arrival)
      sortKeys = [{ sql: stack.arrival(), direction: directionSql(ASCENDING) }];
    const call = (quantifier: string, conditions: readonly EngineSql[]): EngineSql => {
      const filtering = conditions.length ? esql` FILTER (WHERE ${joinSql(conditions, ' AND ')})` : '';
      if (sortKeys.length > 0 && stack.hasManyGroups && !quantifier)
        return overSortedList(name, args, sortKeys, (value) => esql`list(${value})${filtering}`);
      const terms = sortKeys.map(({ sql, direction }) => esql`${sql} ${direction}`);
      const ordering = terms.length ? esql` ORDER BY ${joinSql(terms)}` : '';
      return esql`${name}(${quantifier}${joinSql(args)}${ordering})${filtering}`;
    };
    if (!node.distinct || /^(arg_)?(min|max)$/.test(name)) return stack.results.add(call('', filters));

    // The engine's own DISTINCT serves when the arguments are the keys of the values.
    const isArgument = (value: Operand): boolean => {
      const key = keyOf(context, value, keys.length ? 'order' : 'equality');
      return given.some((sql) => sql.equals(key));
    };
    if (name === 'count' && inputs.length === 1 && given[0].equals(inputs[0].sql)) {
      args = [groupKey(context, inputs[0])];
    } else if (!varying.every(isArgument)) {
      identity ??= varying.map((value) => groupKey(context, value));
      overFirstRows ??= firstRows(stack, [...filters, ...identity]);
      const overFirst = (isFirst: EngineSql): EngineSql =>
        // The engine's FILTER copies every input of the query, once for each aggregate that has one.
        name === 'sum' && !filter
          ? esql`sum(CASE WHEN ${isFirst} THEN ${given[0]} END)`
          : call('', [...filters, isFirst]);
      return stack.results.add(overFirstRows(overFirst));
    } else if (keys.length > 0 && varying.length === 1) {
      sortKeys = [listKey(varying[0], keys[0])];
    }
    return stack.results.add(call('DISTINCT ', filters));
  };
  const rows: AggregateRows = {
    distinct: node.distinct,
    hold: (sql) => stack.steps.hold(sql),
    distinguishBy: (keys) => void (identity ??= keys),
  };
  return lowerAggregate(context, node, { direct, inputs }, { aggregate, rows });
}

/** Gives an aggregate over only the first row with each value. `call` writes it, for a test of that. */
type FirstRows = (call: (isFirst: EngineSql) => EngineSql) => EngineSql;

function firstRows({ keys, sets, firsts }: Stack, values: readonly EngineSql[]): FirstRows {
  const markWithin = (group: readonly EngineSql[]): EngineSql =>
    firsts.add(esql`row_number() OVER (PARTITION BY ${joinSqlOr([...group, ...values], 'NULL')}) = 1`);
  if (!sets || keys.size === 0) {
    const isFirst = markWithin([...keys.values()]);
    return (call) => call(isFirst);
  }
  // Each grouping set has first rows of its own.
  const marks = sets.map((set) => {
    const group = set.flatMap((id) => keys.get(id) ?? []);
    const tests = [...keys.values()].map(
      (key) => esql`grouping(${key}) = ${group.some((own) => own.equals(key)) ? 0 : 1}`,
    );
    return { isSet: joinSql(tests, ' AND '), isFirst: markWithin(group) };
  });
  return (call) => {
    const branches = marks.map(({ isSet, isFirst }) => esql`WHEN ${isSet} THEN ${call(isFirst)}`);
    return esql`CASE ${joinSql(branches, ' ')} END`;
  };
}
