import type { Vector } from '@duckdb/node-bindings';
import { shapeOf } from './chunk-image.js';
import { isValid, validityOf, viewOf } from './vector-view.js';

/** With fewer repeats than this in a chunk, looking for them costs more than it saves. */
const LEAST_SHARE = 1 / 4;

/**
 * Marks each row whose slots hold the same bits as those of the row before, as after a window over a partition or a join
 * to a parent. Undefined when such rows are few, or the vectors do not show them.
 */
export function repeatedRows(vectors: readonly Vector[], count: number): Uint8Array | undefined {
  if (vectors.length === 0) return undefined;
  const repeats = new Uint8Array(count).fill(1, 1);
  let left = count - 1;
  for (const vector of vectors) {
    const width = shapeOf(vector).width / Int32Array.BYTES_PER_ELEMENT;
    if (width < 1) return undefined;
    const validity = validityOf(vector, count);
    const words = viewOf(vector, Int32Array, count * width);
    for (let row = 1; row < count; row++) {
      if (repeats[row] === 0) continue;
      let at = row * width;
      const end = at + width;
      while (at < end && words[at] === words[at - width]) at++;
      if (at === end && isValid(validity, row) === isValid(validity, row - 1)) continue;
      repeats[row] = 0;
      left--;
    }
    if (left < count * LEAST_SHARE) return undefined;
  }
  return repeats;
}
