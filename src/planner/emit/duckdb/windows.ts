import { esql, joinSql, type EngineSql } from '../../../engine/engine-sql.js';
import type { Operand } from '../../../engine/operand.js';
import { decimalSql, scaleOfText, withoutTrailingZeros } from '../../../functions/lowering/numeric-forms.js';
import { isRepeatable } from '../../../functions/lowering/sql-facts.js';
import { formulaOf, type Formula } from '../../../functions/numeric/formula.js';
import type { AggregateRows } from '../../../functions/registry/routine.js';
import { T } from '../../../types/builtin-types.js';
import { PgError, unsupported } from '../../../types/pg-error.js';
import { MAX_DECIMAL_DIGITS } from '../../../types/pg-type.js';
import type { Expression, Frame, FrameBound, WindowCall } from '../../tree/expression.js';
import { transformer } from '../../tree/traverse.js';
import { aggregateInputs, lowerAggregate } from './aggregates.js';
import { raise, type Context } from './context.js';
import { emitExpression } from './descend.js';
import { groupKey, keyOf, sortSql } from './keys.js';
import { Layer, Steps, type Clauses } from './rows.js';

/** No partition has more rows, and sums of it cannot overflow. */
const FARTHEST_ROW = 2 ** 52;
/** The decimals kept of a RANGE frame's key when its own are not known. Those of most quotients fit. */
const RANGE_SCALE = 24;
const BAD_SIZE = 'invalid preceding or following size in window function';

/** Adds the window calls in `roots` to `input`, and makes them known to the expressions above. */
export function emitWindows(context: Context, roots: readonly Expression[], input: Clauses): Clauses {
  const calls = new Set<WindowCall>();
  const search = transformer({
    expression: (node) => (node.kind === 'window' ? (calls.add(node), node) : undefined),
    query: (node) => node,
  });
  for (const root of roots) search.expression(root);

  const below = new Layer(context);
  const steps = new Steps(context);
  const results = new Layer(context);
  const rows: AggregateRows = { distinct: false, hold: (sql) => steps.hold(sql), distinguishBy: () => undefined };
  for (const call of calls) {
    const { filter, input: emitInput } = aggregateInputs(context, call, below);
    const over = esql`${filter ? esql` FILTER (WHERE ${filter})` : ''} OVER (${windowSql(context, call, below)})`;
    const aggregate = (name: string, ...args: EngineSql[]): EngineSql =>
      results.add(esql`${name}(${joinSql(args)})${over}`);
    const args = { direct: [], inputs: call.args.map(emitInput) };
    context.remember(call, lowerAggregate(context, call, args, { aggregate, rows }));
  }
  return results.over(steps.over(below.over(input)));
}

function windowSql(context: Context, { partitionBy, orderBy, frame }: WindowCall, below: Layer): EngineSql {
  // Calls share a sort only when their keys are written alike, so keys stay inline where they can.
  // The engine takes no outer column inside OVER.
  const emit = (expression: Expression): Operand => {
    const operand = emitExpression(context, expression);
    return isRepeatable(operand.sql) && !operand.sql.is('correlated') ? operand : below.hold(operand);
  };
  const partition = partitionBy.map((key) => groupKey(context, emit(key)));
  const sorted = orderBy.map((key) => emit(key.expression));
  let order = orderBy.map((key, index) => sortSql(context, sorted[index], key));
  let frameText = esql``;
  if (frame) {
    const offsets = [frame.start, frame.end].flatMap((bound) => ('offset' in bound ? [emit(bound.offset)] : []));
    rejectNullOffsets(frame, offsets);
    let distances: EngineSql[];
    if (offsets.some(({ constant }) => String(constant) === 'Infinity')) throw unsupported('an infinite frame offset');
    if (frame.mode === 'range' && offsets.length > 0) {
      const [position, ...rest] = onOneAxis(context, sorted[0], offsets);
      order = [sortSql(context, { sql: position, type: T.int8 }, orderBy[0])];
      distances = rest.map((sql, index) => checkedDistance(context, sql, offsets[index]));
    } else {
      distances = offsets.map((offset, index) => rowCount(offset, edgeName(frame, index)));
    }
    frameText = frameSql(frame, distances);
  }
  return joinSql(
    [
      partition.length && esql`PARTITION BY ${joinSql(partition)}`,
      order.length && esql`ORDER BY ${joinSql(order)}`,
      frameText,
    ].filter(Boolean),
    ' ',
  );
}

function edgeName(frame: Frame, index: number): string {
  return index === 0 && 'offset' in frame.start ? 'starting' : 'ending';
}

function rejectNullOffsets(frame: Frame, offsets: readonly Operand[]): void {
  const index = offsets.findIndex((offset) => offset.constant === null);
  if (index >= 0)
    throw new PgError('null_value_not_allowed', `frame ${edgeName(frame, index)} offset must not be null`);
}

function rowCount({ sql, constant }: Operand, edge: string): EngineSql {
  const message = `frame ${edge} offset must not be negative`;
  if (constant === undefined) {
    const refusal = raise('invalid_preceding_or_following_size', message);
    return esql`(CASE WHEN ${sql} < 0 THEN ${refusal} ELSE least(${sql}, ${FARTHEST_ROW}) END)`;
  }
  if (Number(constant) < 0) throw new PgError('invalid_preceding_or_following_size', message);
  return esql`${Math.min(Number(constant), FARTHEST_ROW)}`;
}

function checkedDistance(context: Context, sql: EngineSql, offset: Operand): EngineSql {
  const size = offset.type.kind === 'interval' ? keyOf(context, offset, 'order') : esql`CAST(${offset.sql} AS DOUBLE)`;
  const refusal = raise('invalid_preceding_or_following_size', BAD_SIZE);
  if (offset.constant !== undefined && offset.type.kind !== 'interval' && Number(offset.constant) >= 0) return sql;
  return esql`(CASE WHEN ${size} < 0 OR isnan(CAST(${size} AS DOUBLE)) THEN ${refusal} ELSE ${sql} END)`;
}

/** The sort key and the offsets of a RANGE frame, in types that the engine adds without overflow or wrapping. */
function onOneAxis(context: Context, key: Operand, offsets: readonly Operand[]): EngineSql[] {
  const all = [key, ...offsets];
  const as = (type: string): EngineSql[] => all.map(({ sql }) => esql`CAST(${sql} AS ${type})`);
  const spans = (): EngineSql[] => offsets.map((offset) => keyOf(context, offset, 'order'));
  switch (key.type.kind) {
    case 'int2':
    case 'int4':
    case 'int8':
      return as(all.some(({ type }) => type.kind === 'int8') ? 'HUGEINT' : 'BIGINT');
    case 'float4':
    case 'float8':
      return as('DOUBLE');
    case 'numeric':
      return asWideDecimals(all);
    case 'interval':
      return [keyOf(context, key, 'order'), ...spans()];
    case 'time':
      return [esql`CAST(epoch_us(${key.sql}) AS HUGEINT)`, ...spans()];
    case 'date':
    case 'timestamp':
    case 'timestamptz':
      return [esql`CAST(${key.sql} AS TIMESTAMP)`, ...offsets.map((offset) => offset.sql)];
    default:
      throw new PgError(
        'feature_not_supported',
        `RANGE with an offset is not supported for type ${key.type.displayName}`,
      );
  }
}

/** Numerics as decimals of one scale. One that has more decimals is refused, since rounding could move it past a bound. */
function asWideDecimals(operands: readonly Operand[]): EngineSql[] {
  const formulas = operands.map(formulaOf);
  const scaleOf = (formula: Formula): number => {
    if (formula.kind === 'fixed') return formula.scale;
    return (formula.kind === 'text' ? formula.digits?.scale : undefined) ?? RANGE_SCALE;
  };
  const form = {
    precision: MAX_DECIMAL_DIGITS,
    scale: Math.min(Math.max(...formulas.map(scaleOf)), MAX_DECIMAL_DIGITS),
  };
  const refusal = raise('feature_not_supported', `RANGE with an offset is not supported past ${form.scale} decimals`);
  return formulas.map((formula, at) => {
    if (formula.kind === 'fixed') return decimalSql(formula.value.sql, form);
    const { sql } = operands[at];
    const isTooFine = esql`${scaleOfText(withoutTrailingZeros(sql))} > ${form.scale}`;
    return esql`(CASE WHEN ${isTooFine} THEN ${refusal} ELSE ${decimalSql(sql, form)} END)`;
  });
}

function frameSql(frame: Frame, distances: readonly EngineSql[]): EngineSql {
  let next = 0;
  const edge = (bound: FrameBound): EngineSql =>
    esql`${'offset' in bound ? esql`${distances[next++]} ` : ''}${bound.kind.toUpperCase()}`;
  const exclusion = frame.exclude ? ` EXCLUDE ${frame.exclude.toUpperCase()}` : '';
  return esql`${frame.mode.toUpperCase()} BETWEEN ${edge(frame.start)} AND ${edge(frame.end)}${exclusion}`;
}
