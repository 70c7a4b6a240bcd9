import { esql } from '../../engine/engine-sql.js';
import { checkElementCount, checkResultLength, sizeOf } from '../../types/limits.js';
import { PgError } from '../../types/pg-error.js';
import type { Value } from '../../types/value.js';
import { aggregate, fn, operator } from '../registry/define.js';
import type { Computation, RegistryEntry, Traits } from '../registry/routine.js';
import { otherLowerBound, severalDimensions } from './shape.js';

type List = Value[] | null;
type Body = Computation & Traits;

function joined(a: Value[], b: Value[]): Value[] {
  checkElementCount(a.length + b.length);
  return a.concat(b);
}

const append: Body = {
  strict: false,
  evaluate: (array: List, value: Value) => joined(array ?? [], [value]),
  lower: ([array, value]) => esql`list_concat(${array.sql}, [${value.sql}])`,
};

const prepend: Body = {
  strict: false,
  evaluate: (value: Value, array: List) => joined([value], array ?? []),
  lower: ([value, array]) => esql`list_concat([${value.sql}], ${array.sql})`,
};

const concatenate: Body = {
  strict: false,
  evaluate: (a: List, b: List) => (a && b ? joined(a, b) : (a ?? b)),
  lower: ([a, b]) =>
    esql`(CASE WHEN ${a.sql} IS NOT NULL OR ${b.sql} IS NOT NULL THEN list_concat(${a.sql}, ${b.sql}) END)`,
};

function fill(value: Value, lengths: (number | null)[] | null, bounds?: (number | null)[] | null): Value[] {
  if (lengths === null || bounds === null) {
    throw new PgError('null_value_not_allowed', 'dimension array or low bound array cannot be null');
  }
  if ([...lengths, ...(bounds ?? [])].includes(null))
    throw new PgError('null_value_not_allowed', 'dimension values cannot be null');
  if (bounds && bounds.length !== lengths.length)
    throw new PgError('array_subscript_error', 'wrong number of array subscripts');
  for (const length of lengths) checkElementCount(length! < 0 ? Infinity : length!);
  if (lengths.length === 0 || lengths.includes(0)) return [];
  if (lengths.length > 1) throw severalDimensions();
  if (bounds && bounds[0] !== 1) throw otherLowerBound();
  checkResultLength(sizeOf(value) * lengths[0]!);
  return Array<Value>(lengths[0]!).fill(value);
}

function trim(array: Value[], count: number): Value[] {
  if (count >= 0 && count <= array.length) return array.slice(0, array.length - count);
  throw new PgError('array_subscript_error', `number of elements to trim must be between 0 and ${array.length}`);
}

/** Assignment past the end fills the gap with NULLs. */
function setSlice(array: List, lower: number | null, upper: number | null, source: List): List {
  if (lower === null || upper === null) {
    throw new PgError('null_value_not_allowed', 'array subscript in assignment must not be null');
  }
  if (source === null) return array;
  if (lower > upper) throw new PgError('array_subscript_error', 'upper bound cannot be less than lower bound');
  if (source.length <= upper - lower) throw new PgError('array_subscript_error', 'source array too small');
  checkElementCount(upper);
  if (lower < 1 || (!array?.length && lower > 1)) throw otherLowerBound();
  return Array.from({ length: Math.max(array?.length ?? 0, upper) }, (_, i) =>
    i + 1 >= lower && i < upper ? source[i + 1 - lower] : (array?.[i] ?? null),
  );
}

export function buildingEntries(): RegistryEntry[] {
  return [
    fn('array_append(anycompatiblearray, anycompatible) -> anycompatiblearray', append),
    operator('anycompatiblearray || anycompatible -> anycompatiblearray', append),
    fn('array_prepend(anycompatible, anycompatiblearray) -> anycompatiblearray', prepend),
    operator('anycompatible || anycompatiblearray -> anycompatiblearray', prepend),
    fn('array_cat(anycompatiblearray, anycompatiblearray) -> anycompatiblearray', concatenate),
    operator('anycompatiblearray || anycompatiblearray -> anycompatiblearray', concatenate),
    fn('array_fill(anyelement, int4[]) -> anyarray', { strict: false, evaluate: fill }),
    fn('array_fill(anyelement, int4[], int4[]) -> anyarray', { strict: false, evaluate: fill }),
    fn('trim_array(anyarray, int4) -> anyarray', { evaluate: trim }),
    fn('array_set_slice(anyarray, int4, int4, anyarray) -> anyarray', {
      internal: true,
      strict: false,
      evaluate: setSlice,
    }),
    fn('array_set_element(anyarray, int4, anyelement) -> anyarray', {
      internal: true,
      strict: false,
      evaluate: (array: List, index: number | null, value: Value) => setSlice(array, index, index, [value]),
    }),
    aggregate('array_agg(anynonarray) -> anyarray', {
      lower: ([value], lowering) => lowering.aggregate('list', value.sql),
    }),
    aggregate('array_agg(anyarray) -> anyarray', {
      evaluate: (arrays: List[]) => {
        if (arrays.length === 0) return null;
        if (arrays[0] === null) throw new PgError('null_value_not_allowed', 'cannot accumulate null arrays');
        if (arrays[0].length === 0) throw new PgError('array_subscript_error', 'cannot accumulate empty arrays');
        throw severalDimensions();
      },
    }),
  ];
}
