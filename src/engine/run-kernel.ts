import duckdb, { type Vector } from '@duckdb/node-bindings';
import type { PgType } from '../types/pg-type.js';
import { KernelChunk, type Kernel, type KernelColumns, type RowKernel } from './kernel.js';
import type { PackedCells } from './packed-rows.js';
import { isValid, StringCursor, validityOf, viewOf } from './vector-view.js';

/** A kernel is not cut into time slices, so it takes no larger chunk. */
const MOST_KERNEL_BYTES = 2 ** 21;

/** The results for one chunk. Undefined when the kernel has left it to the routine's usual JavaScript. */
export function runKernel(
  kernel: Kernel | RowKernel,
  vectors: readonly Vector[],
  count: number,
  returns: PgType,
): PackedCells | undefined {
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
  };
  const run = (typeof kernel === 'function' ? overOneString(kernel) : kernel).over(columns);
  if (bytes > MOST_KERNEL_BYTES) return undefined;

  const results = new KernelChunk(returns, count);
  for (let row = 0; row < count; row++) {
    if (masks.length > 0 && !masks.every((mask) => isValid(mask, row))) results.addNullRow();
    else if (run(row, results)) results.endRow();
    else return undefined;
  }
  return results.cells;
}

function overOneString(kernel: Kernel): RowKernel {
  return {
    over(columns) {
      const cursor = columns.strings(0);
      return (row, results) => {
        cursor.seek(row);
        return kernel(cursor.bytes, cursor.start, cursor.start + cursor.length, results);
      };
    },
  };
}

function unitsReader(vector: Vector, count: number): (row: number) => number {
  const logical = duckdb.vector_get_column_type(vector);
  const declared = duckdb.get_type_id(logical);
  const storage = declared === duckdb.Type.DECIMAL ? duckdb.decimal_internal_type(logical) : declared;
  if (storage === duckdb.Type.SMALLINT || storage === duckdb.Type.INTEGER) {
    const items =
      storage === duckdb.Type.SMALLINT ? viewOf(vector, Int16Array, count) : viewOf(vector, Int32Array, count);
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
