import { T } from '../types/builtin-types.js';
import type { FormatContext } from '../types/format-context.js';
import type { PackedFixed } from './packed-fixed.js';
import { PackedRows } from './packed-rows.js';
import type { RowStream } from './rows.js';
import type { VectorBatch } from './vector-batch.js';

/** Bitmaps are made a page at a time, so that a few ids far apart cost little. */
const PAGE_BITS = 16;
const PAGE_WORDS = 2 ** PAGE_BITS / 32;

/** A set of Didget ids. */
export class IdBitmap {
  private constructor(
    private readonly pages: readonly (Uint32Array | undefined)[],
    /** The memory that it takes. */
    readonly bytes: number,
  ) {}

  /** From an engine result of one UINTEGER column that has no NULL. */
  static async read(stream: RowStream): Promise<IdBitmap> {
    const pages: (Uint32Array | undefined)[] = [];
    for (let batch = await stream.next(); batch; batch = await stream.next())
      setBits((batch as VectorBatch).words(0), pages);
    return new IdBitmap(pages, pages.filter(Boolean).length * PAGE_WORDS * Uint32Array.BYTES_PER_ELEMENT);
  }

  /** The ids that are in all of one or more bitmaps, in order. */
  static intersect(bitmaps: readonly IdBitmap[]): number[] {
    const ids: number[] = [];
    for (let number = 0; number < bitmaps[0].pages.length; number++) {
      const pages = bitmaps.flatMap((bitmap) => bitmap.pages[number] ?? []);
      if (pages.length === bitmaps.length) addCommonBits(pages, number * 2 ** PAGE_BITS, ids);
    }
    return ids;
  }

  has(id: number): boolean {
    const page = this.pages[id >>> PAGE_BITS];
    return page !== undefined && (page[wordOf(id)] & (1 << id)) !== 0;
  }
}

const wordOf = (id: number): number => (id >>> 5) & (PAGE_WORDS - 1);

function setBits(ids: Uint32Array, pages: (Uint32Array | undefined)[]): void {
  for (const id of ids) (pages[id >>> PAGE_BITS] ??= new Uint32Array(PAGE_WORDS))[wordOf(id)] |= 1 << id;
}

function addCommonBits(pages: readonly Uint32Array[], firstId: number, ids: number[]): void {
  for (let word = 0; word < PAGE_WORDS; word++) {
    let bits = -1;
    for (const page of pages) bits &= page[word];
    // `bits & -bits` is the lowest bit that is set.
    for (; bits !== 0; bits &= bits - 1) ids.push(firstId + word * 32 + 31 - Math.clz32(bits & -bits));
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
