import duckdb, { type Type, type Vector } from '@duckdb/node-bindings';
import { type KernelChunk, overOneString, type Kernel, type KernelColumns, type RowKernel } from './kernel.js';
import { isValid, StringCursor, validityOf, viewOf, type ArrayClass } from './vector-view.js';

/** A kernel is not cut into time slices, so it takes no larger chunk. */
const MOST_BYTES = { usual: 2 ** 21, skimmed: 2 ** 23 };

const NUMBER_ARRAYS = new Map<Type, ArrayClass<ArrayLike<number>>>([
  [duckdb.Type.SMALLINT, Int16Array],
  [duckdb.Type.INTEGER, Int32Array],
  [duckdb.Type.FLOAT, Float32Array],
  [duckdb.Type.DOUBLE, Float64Array],
]);

/** Fills `results` for one chunk. False when the kernel has left it to the routine's usual JavaScript. */
export function runKernel(
  kernel: Kernel | RowKernel,
  vectors: readonly Vector[],
  count: number,
  results: KernelChunk,
): boolean {
  const validities = vectors.map((vector) => validityOf(vector, count));
  const masks = validities.filter((validity) => validity !== null);
  let bytes = 0;
  const columns: KernelColumns = {
    strings(at) {
      const cursor = new StringCursor(vectors[at], count, validities[at]);
      bytes += cursor.totalLength();
      return cursor;
    },
    units: (at) => unitsReader(vectors[at], count),
    wideUnits: (at) => viewOf(vectors[at], Uint32Array, count * 4),
  };
  const rowKernel = typeof kernel === 'function' ? overOneString(kernel) : kernel;
  const run = rowKernel.over(columns);
  if (bytes > (rowKernel.skims ? MOST_BYTES.skimmed : MOST_BYTES.usual)) return false;

  for (let row = 0; row < count; row++) {
    if (masks.length > 0 && !masks.every((mask) => isValid(mask, row))) results.addNullRow();
    else if (run(row, results)) results.endRow();
    else return false;
  }
  return true;
}

function unitsReader(vector: Vector, count: number): (row: number) => number {
  const logical = duckdb.vector_get_column_type(vector);
  const declared = duckdb.get_type_id(logical);
  const storage = declared === duckdb.Type.DECIMAL ? duckdb.decimal_internal_type(logical) : declared;
  const kind = NUMBER_ARRAYS.get(storage);
  if (kind) {
    const items = viewOf(vector, kind, count);
    return (row) => items[row];
  }
  const width = storage === duckdb.Type.BIGINT ? 2 : 4;
  const words = viewOf(vector, Int32Array, count * width);
  const lowHalf = (at: number): number => words[at + 1] * 2 ** 32 + (words[at] >>> 0);
  if (width === 2) return (row) => lowHalf(row * 2);
  return (row) => {
    const sign = words[row * 4 + 1] >> 31;
    return words[row * 4 + 2] === sign && words[row * 4 + 3] === sign ? lowHalf(row * 4) : Infinity;
  };
}
