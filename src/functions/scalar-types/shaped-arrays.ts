/** The array routines that work on arrays of several dimensions. Any other takes its argument as a plain array. */

import { ORDER_TESTS, orderTestOf } from '../../types/order-tests.js';
import { compareValues } from '../../types/compare.js';
import { DEFAULT_FORMAT } from '../../types/format-context.js';
import type { PgType } from '../../types/pg-type.js';
import { boundsText, flatType, type Dimension, type Shaped } from '../../types/shaped-array.js';
import { parseShaped } from '../../types/text-form.js';
import type { Value } from '../../types/value.js';
import { fn } from '../registry/define.js';
import { computed, javaScriptOf } from '../registry/implementation.js';
import type { Computation, Routine } from '../registry/routine.js';

const read = (type: PgType, held: Value): Shaped<Value> => parseShaped(flatType(type), held as string, DEFAULT_FORMAT);

function ofDimension(measure: (dimension: Dimension) => Value, absent: Value = null) {
  return (dimensions: readonly Dimension[], number: number, reverse?: boolean): Value => {
    const result = number >= 1 && number <= dimensions.length ? measure(dimensions[number - 1]) : absent;
    return reverse ? (result as Value[]).toReversed() : result;
  };
}

const OF_SHAPE: Readonly<Record<string, ReturnType<typeof ofDimension> | undefined>> = {
  array_ndims: (dimensions) => dimensions.length || null,
  array_dims: (dimensions) => boundsText(dimensions) || null,
  array_length: ofDimension(({ count }) => count),
  array_lower: ofDimension(({ low }) => low),
  array_upper: ofDimension(({ low, count }) => low + count - 1),
  generate_subscripts: ofDimension(({ low, count }) => Array.from({ length: count }, (_, at) => low + at), []),
};

/** These see only the elements. */
const OF_ELEMENTS = new Set(['unnest', 'cardinality', 'array_to_string', '@>', '<@', '&&']);

function computation(routine: Routine): Computation {
  const { name } = routine;
  const ofShape = OF_SHAPE[name];
  return {
    prepare(site) {
      const types = site.argTypes;
      if (ofShape)
        return (held: Value, number: number, reverse?: boolean) =>
          ofShape(read(types[0], held).dimensions, number, reverse);
      const holds = orderTestOf(name);
      if (holds) return (left: Value, right: Value) => holds(compareValues(types[0], left, right));
      const plain = javaScriptOf(routine, { ...site, argTypes: types.map(flatType) })!;
      return (...args: Value[]) => {
        const arrays = args.map((arg, at) => (types[at].flat && arg !== null ? read(types[at], arg) : undefined));
        return plain(...args.map((arg, at) => arrays[at]?.items ?? arg));
      };
    },
  };
}

/** One variant serves each routine, since expressions are compared by their routines' identity. */
const VARIANTS = new WeakMap<Routine, Routine>();

/** The routine to call when its array arguments are shaped. Undefined when it has no such variant. */
export function onShapedArrays(routine: Routine): Routine | undefined {
  const { name, schema, args } = routine;
  if (
    schema !== 'pg_catalog' ||
    args.at(0)?.name !== 'anyarray' ||
    !(name in OF_SHAPE || name in ORDER_TESTS || OF_ELEMENTS.has(name))
  )
    return undefined;
  if (!VARIANTS.has(routine)) VARIANTS.set(routine, { ...routine, implementation: computed(computation(routine)) });
  return VARIANTS.get(routine);
}

/** `array[i][j]`, which is NULL unless there is a subscript within bounds for each dimension. */
export const shapedSubscript = fn('pg_subscript(any, variadic int4) -> anyelement', {
  internal: true,
  prepare:
    (site) =>
    (held: string, ...subscripts: number[]) => {
      const { dimensions, items } = read(site.argTypes[0], held);
      if (dimensions.length !== subscripts.length) return null;
      let position = 0;
      for (const [at, { low, count }] of dimensions.entries()) {
        const offset = subscripts[at] - low;
        if (offset < 0 || offset >= count) return null;
        position = position * count + offset;
      }
      return items[position];
    },
});
