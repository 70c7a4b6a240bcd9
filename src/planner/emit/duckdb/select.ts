import { esql, joinSql, type EngineSql } from '../../../engine/engine-sql.js';
import type { Operand } from '../../../engine/operand.js';
import { relabel } from '../../../functions/lowering/numeric-forms.js';
import { formulaOf } from '../../../functions/numeric/formula.js';
import { integerKey } from '../../../functions/numeric/integer-keys.js';
import { operandOf, valueOfKey } from '../../../functions/numeric/operands.js';
import { computationOf } from '../../../functions/registry/implementation.js';
import { T } from '../../../types/builtin-types.js';
import { allOf, conjuncts, reference } from '../../tree/build.js';
import type { Expression, Slot } from '../../tree/expression.js';
import type { Select, Target } from '../../tree/query.js';
import { freshSlot, slotsRead } from '../../tree/slots.js';
import { findExpression, isVolatileCall } from '../../tree/traverse.js';
import { emitCondition } from './conditions.js';
import type { Context } from './context.js';
import { emitExpression } from './descend.js';
import { inOrderOfEffects } from './effects.js';
import { emitGrouping } from './grouping.js';
import { groupKey, sortSql } from './keys.js';
import { applyPaging } from './paging.js';
import { enclose, Layer, selectSql, Steps, type Clauses, type Rows } from './rows.js';
import { expandSets, returnsSet } from './set-returning.js';
import { emitFrom } from './sources.js';
import { emitWindows } from './windows.js';

/** Those whose numeric result is rounded to a scale that Postgres chooses for each row. */
const INEXACT_ROUTINES = /^([/^]|avg|var\w+|stddev\w*|sqrt|exp|ln|log\d*|pow(er)?)$/;

/** The steps of a SELECT in Postgres's order. Each adds a layer only if the query needs it. */
export function emitSelect(context: Context, written: Select): Rows {
  const select = withOrderOfSet(written);
  if (select.barrier) context.hasBarrier = true;
  const roots = select.targets.map((target) => target.expression);
  const filters = new Set(conjuncts(select.where));
  let clauses: Clauses = { from: emitFrom(context, select.from, filters) };
  if (filters.size > 0) clauses = { ...clauses, where: emitCondition(context, allOf([...filters])) };
  if (select.grouping) clauses = emitGrouping(context, select, select.grouping, clauses);
  if (select.having) clauses = { ...clauses, where: emitCondition(context, select.having) };
  clauses = emitWindows(context, roots, clauses);
  if (select.distinct === true) return emitDistinct(context, select, expandSets(context, roots, clauses));

  const distinctOn = select.distinct || [];
  const keySlots = new Set([...select.orderBy.map((key) => key.slot.id), ...distinctOn.map((slot) => slot.id)]);
  const keyTargets = select.targets.filter((target) => keySlots.has(target.slot.id));
  const hasSet = (targets: readonly Target[]): boolean =>
    targets.some((target) => findExpression(target.expression, returnsSet));
  if (hasSet(keyTargets)) clauses = expandSets(context, roots, clauses);

  const keys = new Layer(context);
  const steps = new Steps(context);
  const values = new Map<number, Operand>();
  const integerKeys = new Map<number, Operand>();
  for (const { slot, expression } of keyTargets) {
    const emitted = emitExpression(context, expression);
    const value = emitted.sql.isName ? emitted : keys.column(emitted);
    const key = integerKey(value, (sql) => steps.hold(sql), context);
    if (key) integerKeys.set(slot.id, { sql: key, type: T.int8 });
    // With such a key the sort does not need the text, which can wait until after a limit.
    values.set(slot.id, key ? relabel(operandOf(formulaOf(value), context), value.type) : value);
  }
  const valueOf = (slot: Slot): Operand => integerKeys.get(slot.id) ?? values.get(slot.id) ?? context.read(slot);
  clauses = steps.over(keys.over(clauses));
  const sortKeys = select.orderBy.length
    ? select.orderBy
    : distinctOn.map((slot) => ({ slot, descending: false, nullsFirst: false }));
  const orderBy = sortKeys.map((key) => sortSql(context, valueOf(key.slot), key));
  if (distinctOn.length > 0) {
    const partition = joinSql(distinctOn.map((slot) => groupKey(context, valueOf(slot))));
    clauses = enclose({
      ...clauses,
      qualify: esql`row_number() OVER (PARTITION BY ${partition} ORDER BY ${joinSql(orderBy)}) = 1`,
    });
  }

  // Sets and volatile calls that the sort does not need come after it, so that they follow its order.
  const rest = select.targets.filter((target) => !values.has(target.slot.id));
  if (hasSet(rest) && !hasSet(keyTargets)) {
    const sorted = orderBy.length ? enclose({ ...clauses, orderBy }) : clauses;
    clauses = applyPaging(context, select, expandSets(context, roots, sorted), orderBy);
  } else {
    clauses = applyPaging(context, select, { ...clauses, orderBy }, orderBy);
    const limited = clauses.limit !== undefined;
    const defers = (limited && integerKeys.size > 0) || rest.some((target) => isDeferred(target.expression, limited));
    // The engine would join a subquery to all the rows before it took the first few.
    const hasSubquery = limited && rest.some((target) => findExpression(target.expression, (node) => 'query' in node));
    if ((orderBy.length > 0 && defers) || hasSubquery) {
      clauses = enclose(clauses);
      if (!rest.some((target) => isDeferred(target.expression, false))) clauses = { ...clauses, orderBy };
    }
  }
  clauses = inOrderOfEffects(
    context,
    rest.map((target) => target.expression),
    clauses,
  );
  const columns = select.targets
    .slice(0, select.columns.length)
    .map(({ slot, expression }) => values.get(slot.id) ?? emitExpression(context, expression));
  return { ...clauses, columns };
}

/** Under a correlation the engine's LIMIT takes any rows, where the first of a set are meant. */
function withOrderOfSet(select: Select): Select {
  const [source, ...others] = select.from;
  if (!(select.limit ?? select.offset) || select.orderBy.length > 0 || select.grouping || select.distinct)
    return select;
  if (others.length > 0 || source?.kind !== 'function' || slotsRead(source.calls).size === 0) return select;
  const columns = source.ordinality ? source.columns : [...source.columns, freshSlot(T.int8)];
  const position = { slot: freshSlot(T.int8), expression: reference(columns[columns.length - 1]) };
  return {
    ...select,
    from: [{ ...source, ordinality: true, columns }],
    targets: [...select.targets, position],
    orderBy: [{ slot: position.slot, descending: false, nullsFirst: false }],
  };
}

/** Volatile calls, and under a limit also calls that run in JavaScript. */
function isDeferred(expression: Expression, limited: boolean): boolean {
  return (
    findExpression(expression, (node) => isVolatileCall(node) || (limited && runsInJavaScript(node))) !== undefined
  );
}

function runsInJavaScript(node: Expression): boolean {
  if (node.kind !== 'call' && node.kind !== 'aggregate') return false;
  const printsInJavaScript = node.type.kind === 'numeric' && INEXACT_ROUTINES.test(node.routine.name);
  const { lower, kernel } = computationOf(node.routine);
  return printsInJavaScript || (node.kind === 'call' && (!lower || kernel !== undefined));
}

function emitDistinct(context: Context, select: Select, input: Clauses): Rows {
  const values = select.targets.map((target) => emitExpression(context, target.expression));
  const { from, columns } = distinctRows(context, { ...input, columns: values });
  const position = (slot: Slot): number => select.targets.findIndex((target) => target.slot.id === slot.id);
  const orderBy = select.orderBy.map((key) => sortSql(context, columns[position(key.slot)], key));
  return {
    ...applyPaging(context, select, { from, orderBy }, orderBy),
    columns: columns.slice(0, select.columns.length),
  };
}

/** One row for each set of values that Postgres takes as equal. */
export function distinctRows(context: Context, rows: Rows): Rows {
  const [below, results] = [new Layer(context), new Layer(context)];
  const keys: EngineSql[] = [];
  const columns = rows.columns.map((column) => {
    const value = below.column(column);
    const key = groupKey(context, value);
    keys.push(key);
    return valueOfKey(
      value,
      key,
      () => results.add(key),
      (sql) => results.add(esql`any_value(${sql})`),
    );
  });
  if (keys.length === 0) keys.push(below.add(esql`true`));
  const from = esql`(${selectSql(rows, below.items)})`;
  return { from: esql`(${selectSql({ from }, results.items)} GROUP BY ${joinSql(keys)})`, columns };
}
