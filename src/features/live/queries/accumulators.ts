import { scaleOf } from '../../../functions/numeric/exact-functions.js';
import { routineWithSignature } from '../../../functions/registry/registry.js';
import type { AggregateCall, Call, Expression } from '../../../planner/tree/expression.js';
import { T } from '../../../types/builtin-types.js';
import { compareValues } from '../../../types/compare.js';
import { isFiniteNumeric, numericAdd, numericDivide, numericSubtract } from '../../../types/numeric/index.js';
import { baseType } from '../../../types/pg-type.js';
import type { Row, Value } from '../../../types/value.js';

/** How one aggregate of a group follows the rows that the group loses and gains. */
export interface Accumulator {
  /** What is computed over a set of rows. Their values are its state, and the first is the aggregate itself. */
  readonly calls: readonly AggregateCall[];
  /** Undefined when the group must be computed again. */
  merge(state: Row, removed: Row | undefined, added: Row | undefined): Row | undefined;
  result?(state: Row): Value;
}

/**
 * Subtracting from a float sum does not undo adding to it. So a small group, whose exact digits people compare, is
 * always summed again, and a large one when the rounding errors so far may have reached this share of its sum.
 */
const FLOAT_SUM = { smallGroup: 1000n, drift: 1e-12 };

export function accumulatorOf(call: AggregateCall): Accumulator {
  const { name, schema } = call.routine;
  const kind = call.args.length === 1 ? call.args[0].type.kind : undefined;
  if (schema !== 'pg_catalog') return recomputed(call);
  if (name === 'min' || name === 'max') return extreme(call, name === 'min' ? -1 : 1);
  if (call.distinct) return recomputed(call);
  if (name === 'count') {
    return { calls: [call], merge: ([count], removed, added) => [net(count, removed?.[0], added?.[0])] };
  }
  if (name !== 'sum' && name !== 'avg') return recomputed(call);
  if (kind === 'float8') return floatTotal(call);
  return kind === 'numeric' || kind === 'int2' || kind === 'int4' || kind === 'int8'
    ? exactTotal(call)
    : recomputed(call);
}

const net = (count: Value, removed?: Value, added?: Value): bigint =>
  (count as bigint) - ((removed ?? 0n) as bigint) + ((added ?? 0n) as bigint);

function recomputed(call: AggregateCall): Accumulator {
  return { calls: [call], merge: () => undefined };
}

/** The aggregate itself, the count of its values and their sum. */
function totalCalls(call: AggregateCall): AggregateCall[] {
  const sum = routineWithSignature(`sum(${baseType(call.args[0].type).name})`);
  const count = { ...call, routine: routineWithSignature('count(any)'), type: T.int8 };
  return call.routine.name === 'sum' ? [call, count] : [call, count, { ...call, routine: sum, type: sum.returns }];
}

/** The least or greatest scale among some values. Absent where their type says that they all have the same. */
function scaleCallOf(name: 'min' | 'max', value: Expression, filter?: Expression): AggregateCall | undefined {
  if (value.type.kind !== 'numeric' || value.type.typmod >= 0) return undefined;
  const scale: Call = { kind: 'call', type: T.int4, routine: routineWithSignature('scale(numeric)'), args: [value] };
  const routine = routineWithSignature(`${name}(int4)`);
  return { kind: 'aggregate', type: T.int4, routine, args: [scale], distinct: false, orderBy: [], filter };
}

/**
 * A numeric key prints as one of its group's rows has it: 1.5 or 1.50. This has a group that holds both computed again
 * when it loses a row. Undefined for a key that always prints alike.
 */
export function keyScaleAccumulator(key: Expression): Accumulator | undefined {
  const [least, most] = (['min', 'max'] as const).map((name) => scaleCallOf(name, key));
  if (!least || !most) return undefined;
  return {
    calls: [least, most],
    merge(state, removed, added = state) {
      const scales = [...state, ...added] as number[];
      const [low, high] = [Math.min(...scales), Math.max(...scales)];
      return removed && low !== high ? undefined : [low, high];
    },
  };
}

function exactTotal(call: AggregateCall): Accumulator {
  const totals = totalCalls(call);
  const at = totals.length === 2 ? 0 : 2;
  const scaleCall = scaleCallOf('min', call.args[0], call.filter);
  const leastScaleOf = (state: Row | undefined): number =>
    (scaleCall && (state?.[totals.length] as number | null)) ?? Infinity;
  return {
    calls: scaleCall ? [...totals, scaleCall] : totals,
    merge(state, removed, added) {
      const count = net(state[1], removed?.[1], added?.[1]);
      // Removals may have raised the least scale, so this is only a lower bound.
      const leastScale = Math.min(leastScaleOf(state), leastScaleOf(added));
      const sums = [state, removed, added].map((part) => part?.[at] ?? null);
      const addUp = totals[at].type.kind === 'int8' ? netInteger : netNumeric;
      const sum = count === 0n ? null : addUp(sums, leastScale);
      return sum === undefined ? undefined : [sum, count, sum, leastScale].toSpliced(2, 3 - totals.length);
    },
    result: (state) => (at === 0 || state[1] === 0n ? state[0] : numericDivide(String(state[at]), String(state[1]))),
  };
}

function netInteger([held, lost, gained]: readonly Value[]): bigint | undefined {
  const sum = net(held ?? 0n, lost, gained);
  return BigInt.asIntN(64, sum) === sum ? sum : undefined;
}

/** A sum prints with the greatest scale of its values. Undefined when the last value with that scale may have gone. */
function netNumeric(sums: readonly Value[], leastScale: number): string | undefined {
  const [held, lost, gained] = sums.map((sum) => (sum ?? '0') as string);
  if (![held, lost, gained].every(isFiniteNumeric)) return undefined;
  const sum = numericAdd(numericSubtract(held, lost), gained);
  const scale = scaleOf(sum);
  const isScaleKept = scaleOf(lost) < scale || scaleOf(gained) === scale || leastScale >= scale || !sum.endsWith('0');
  return isScaleKept ? sum : undefined;
}

function floatTotal(call: AggregateCall): Accumulator {
  const calls = totalCalls(call);
  const at = calls.length === 2 ? 0 : 2;
  return {
    calls,
    merge(state, removed, added) {
      const count = net(state[1], removed?.[1], added?.[1]);
      const [held, lost, gained] = [state, removed, added].map((part) => (part?.[at] ?? 0) as number);
      const touched = net(0n, 0n, removed?.[1]) + net(0n, 0n, added?.[1]);
      if (touched === 0n || (touched === 2n && count === state[1] && lost === gained)) return state;
      const sum = held - lost + gained;
      const drift = ((state[3] ?? 0) as number) + Number.EPSILON * (Math.abs(held) + Math.abs(lost) + Math.abs(gained));
      if (count < FLOAT_SUM.smallGroup || !Number.isFinite(sum) || drift > FLOAT_SUM.drift * Math.abs(sum))
        return undefined;
      return [at === 0 ? sum : sum / Number(count), count, sum, drift];
    },
  };
}

function extreme(call: AggregateCall, direction: 1 | -1): Accumulator {
  const reaches = (value: Value, held: Value): boolean =>
    value !== null && (held === null || direction * compareValues(call.type, value, held) >= 0);
  return {
    calls: [call],
    merge([held], removed, added) {
      if (added && reaches(added[0], held)) return added;
      return removed && reaches(removed[0], held) ? undefined : [held];
    },
  };
}
