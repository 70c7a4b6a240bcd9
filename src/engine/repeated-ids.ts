import { T } from '../types/builtin-types.js';
import type { FormatContext } from '../types/format-context.js';
import type { PackedFixed } from './packed-fixed.js';
import { PackedRows } from './packed-rows.js';
import type { RowStream } from './rows.js';
import type { VectorBatch } from './vector-batch.js';

/** Bitmaps are made a page at a time, so that a few ids far apart cost little. */
const PAGE_BITS = 16;
const PAGE_WORDS = 2 ** PAGE_BITS / 32;

/**
 * The ids that occur `times` times in an engine result of one UINTEGER column that has no NULL.
 * Of several lists without repeats, that is the intersection, which bitmaps find for less than a hash join.
 */
export async function repeatedIds(stream: RowStream, times: number): Promise<number[]> {
  const pages: (Uint32Array | undefined)[] = [];
  const found: number[] = [];
  for (let batch = await stream.next(); batch; batch = await stream.next())
    tally((batch as VectorBatch).words(0), times - 1, pages, found);
  return found;
}

/** An id's nth occurrence sets its bit in the nth layer, and one that finds all layers set is the last. */
function tally(ids: Uint32Array, layers: number, pages: (Uint32Array | undefined)[], found: number[]): void {
  const size = PAGE_WORDS * layers;
  for (const id of ids) {
    const page = (pages[id >>> PAGE_BITS] ??= new Uint32Array(size));
    const bit = 1 << id;
    let word = (id >>> 5) & (PAGE_WORDS - 1);
    while (word < size && (page[word] & bit) !== 0) word += PAGE_WORDS;
    if (word < size) page[word] |= bit;
    else found.push(id);
  }
}

/** Ids as rows of one int8 column, ready to load. */
export function* packedIds(ids: readonly number[], format: FormatContext): Generator<PackedRows> {
  for (let at = 0; at < ids.length;) {
    const rows = new PackedRows([T.int8], format);
    const column = rows.columns[0] as PackedFixed;
    while (!rows.isFull && at < ids.length) column.setNumber(rows.length++, ids[at++]);
    yield rows;
  }
}
