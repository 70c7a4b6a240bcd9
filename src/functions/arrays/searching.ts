import { esql, joinSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { compareValues } from '../../types/compare.js';
import { checkInterrupt } from '../../types/interrupts.js';
import { checkValueSize, sizeOf } from '../../types/limits.js';
import { PgError } from '../../types/pg-error.js';
import type { Value } from '../../types/value.js';
import { fn, operator } from '../registry/define.js';
import type { CallSite, Computation, Lowering, RegistryEntry } from '../registry/routine.js';
import { lowerBound } from './shape.js';

type List = Value[] | null;
/** The engine does not check how much a list grows. */
const SHORT_REPLACEMENT = 64;
/** Each becomes a branch of the engine's SQL. */
const MOST_THRESHOLDS = 50;

/** NULL is the same as NULL. */
type Same = (a: Value, b: Value) => boolean;

function sameness({ argTypes: [array] }: CallSite): Same {
  return (a, b) => {
    checkInterrupt(10);
    return compareValues(array.element!, a, b) === 0;
  };
}

/** Whether the engine's own equality of these elements is Postgres's. */
function comparesNatively(array: Operand, lowering: Lowering): boolean {
  const element = { sql: lowering.variable(), type: array.type.element! };
  const nestedOrUnequal = ['record', 'array', 'json'].includes(element.type.kind);
  return !nestedOrUnequal && lowering.comparable([element], 'equality')[0].equals(element.sql);
}

function containment(outer: 0 | 1): Computation {
  return {
    prepare: (site) => {
      const same = sameness(site);
      return (...arrays: Value[][]) =>
        arrays[1 - outer].every((value) => value !== null && arrays[outer].some((held) => same(held, value)));
    },
    lower: (arrays, lowering) => {
      if (!comparesNatively(arrays[0], lowering)) return undefined;
      const [whole, part] = [arrays[outer].sql, arrays[1 - outer].sql];
      const noNulls = esql`list_position(${part}, NULL) IS NULL`;
      return esql`(CASE WHEN ${whole} IS NOT NULL THEN list_has_all(${whole}, ${part}) AND ${noNulls} END)`;
    },
  };
}

function positions(site: CallSite): (array: Value[], value: Value) => number[] {
  const [same, first] = [sameness(site), lowerBound(site.argTypes[0])];
  return (array, value) => array.flatMap((held, i) => (same(held, value) ? [i + first] : []));
}

function position(site: CallSite): (array: List, value: Value, start?: number | null) => number | null {
  const find = positions(site);
  return (array, value, start = -Infinity) => {
    if (!array?.length || (value === null && !array.includes(null))) return null;
    if (start === null) throw new PgError('null_value_not_allowed', 'initial position must not be null');
    return find(array, value).find((at) => at >= start) ?? null;
  };
}

export function searchingEntries(): RegistryEntry[] {
  return [
    operator('anyarray @> anyarray -> bool', containment(0)),
    operator('anyarray <@ anyarray -> bool', containment(1)),
    operator('anyarray && anyarray -> bool', {
      prepare: (site) => {
        const same = sameness(site);
        return (a: Value[], b: Value[]) => a.some((value) => value !== null && b.some((held) => same(held, value)));
      },
      lower: ([a, b], lowering) => (comparesNatively(a, lowering) ? esql`list_has_any(${a.sql}, ${b.sql})` : undefined),
    }),
    fn('array_position(anycompatiblearray, anycompatible) -> int4', {
      strict: false,
      prepare: position,
      lower: ([array, value], lowering) =>
        comparesNatively(array, lowering)
          ? esql`(CAST(list_position(${array.sql}, ${value.sql}) AS INTEGER) - ${1 - lowerBound(array.type)})`
          : undefined,
    }),
    fn('array_position(anycompatiblearray, anycompatible, int4) -> int4', { strict: false, prepare: position }),
    fn('array_positions(anycompatiblearray, anycompatible) -> int4[]', {
      strict: false,
      prepare: (site) => (array: List, value: Value) => array && positions(site)(array, value),
      lower: ([array, value], lowering) => {
        if (!comparesNatively(array, lowering)) return undefined;
        const [held, at] = [lowering.variable(), lowering.variable()];
        const place = esql`CASE WHEN ${held} IS NOT DISTINCT FROM ${value.sql} THEN CAST(${at} - ${1 - lowerBound(array.type)} AS INTEGER) END`;
        return esql`list_filter(list_transform(${array.sql}, lambda ${held}, ${at}: ${place}), lambda ${at}: ${at} IS NOT NULL)`;
      },
    }),
    fn('array_remove(anycompatiblearray, anycompatible) -> anycompatiblearray', {
      strict: false,
      prepare: (site) => (array: List, value: Value) => array && array.filter((held) => !sameness(site)(held, value)),
      lower: ([array, value], lowering) => {
        if (!comparesNatively(array, lowering)) return undefined;
        const held = lowering.variable();
        return esql`list_filter(${array.sql}, lambda ${held}: ${held} IS DISTINCT FROM ${value.sql})`;
      },
    }),
    fn('array_replace(anycompatiblearray, anycompatible, anycompatible) -> anycompatiblearray', {
      strict: false,
      prepare: (site) => (array: List, from: Value, to: Value) =>
        array && checkValueSize(array.map((held) => (sameness(site)(held, from) ? to : held))),
      lower: ([array, from, to], lowering) => {
        const isSmall = to.constant !== undefined ? sizeOf(to.constant) <= SHORT_REPLACEMENT : to.type.length > 0;
        if (!isSmall || !comparesNatively(array, lowering)) return undefined;
        const held = lowering.variable();
        const item = esql`CASE WHEN ${held} IS NOT DISTINCT FROM ${from.sql} THEN ${to.sql} ELSE ${held} END`;
        return esql`list_transform(${array.sql}, lambda ${held}: ${item})`;
      },
    }),
    fn('width_bucket(anycompatible, anycompatiblearray) -> int4', {
      prepare: (site) => (value: Value, thresholds: Value[]) => {
        if (thresholds.includes(null))
          throw new PgError('null_value_not_allowed', 'thresholds array must not contain NULLs');
        let [low, high] = [0, thresholds.length];
        while (low < high) {
          const middle = (low + high) >> 1;
          if (compareValues(site.argTypes[0], value, thresholds[middle]) < 0) high = middle;
          else low = middle + 1;
        }
        return low;
      },
      lower: ([value, { constant, type }], lowering) => {
        const thresholds = Array.isArray(constant) ? (constant as Value[]) : [];
        const rises = thresholds.every(
          (one, at) => one !== null && (at === 0 || compareValues(value.type, thresholds[at - 1], one) <= 0),
        );
        if (thresholds.length === 0 || thresholds.length > MOST_THRESHOLDS || !rises) return undefined;
        const cases = thresholds.map((one, at) => {
          const [left, right] = lowering.comparable([value, lowering.literal(one, type.element!)], 'order');
          return esql`WHEN ${left} < ${right} THEN ${at}`;
        });
        return esql`(CASE ${joinSql(cases, ' ')} WHEN ${value.sql} IS NOT NULL THEN ${thresholds.length} END)`;
      },
    }),
  ];
}
