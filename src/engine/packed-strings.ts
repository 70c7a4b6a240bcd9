import { JsonbNormalizer } from '../types/json/normalize-bytes.js';
import { INLINE_STRING } from './physical-type.js';
import { ByteWriter, viewOfBytes } from '../types/byte-writer.js';
import { TYPMOD_OFFSET, type PgType } from '../types/pg-type.js';
import { isCanonicalNumeric } from '../types/plain-forms.js';
import type { Value } from '../types/value.js';
import type { PackedCells, PackedColumn } from './packed-rows.js';
import { PackedSlots } from './packed-slots.js';

const LONGEST_PADDED = 4096;
const [SPACES, NON_ASCII] = [0x20202020, 0x80808080 | 0];
const [QUOTE, COMMA, BACKSLASH, OPEN, CLOSE] = [0x22, 0x2c, 0x5c, 0x7b, 0x7d];
/** Above this length a native copy beats a loop. */
const LOOP_COPY = 256;

/** By how many bytes of a word belong to a string. The rest must be zeros. */
const INLINE_MASKS = Int32Array.from({ length: INLINE_STRING + 1 }, (_, bytes) =>
  bytes < 4 ? 2 ** (8 * bytes) - 1 : -1,
);

export class PackedStrings implements PackedColumn {
  private readonly slots: PackedSlots;
  /** A caller may write a value after its `length`, and then call `takeWritten`. */
  readonly heap = new ByteWriter();
  /** The most bytes of a text that is sure to be its own value; -1 for types that must parse it. */
  private readonly longest: number;
  private readonly isNumeric: boolean;
  /** For char(n): its length in characters. Otherwise 0. */
  private readonly padded: number;
  /** Set for json and jsonb. */
  private readonly normalizer: JsonbNormalizer | undefined;
  private readonly keepsDocument: boolean;
  private source: Uint8Array = new Uint8Array(0);
  private sourceView = viewOfBytes(this.source);

  constructor({ kind, typmod }: PgType, capacity: number) {
    this.slots = new PackedSlots(16, capacity);
    this.isNumeric = kind === 'numeric' && typmod < 0;
    this.keepsDocument = kind === 'json';
    this.normalizer = kind === 'json' || kind === 'jsonb' ? new JsonbNormalizer() : undefined;
    const length = typmod - TYPMOD_OFFSET;
    this.padded = kind === 'bpchar' && typmod >= 0 && length <= LONGEST_PADDED ? length : 0;
    if (kind === 'text' || kind === 'varchar') this.longest = typmod < 0 ? 2 ** 30 : typmod - TYPMOD_OFFSET;
    else this.longest = this.isNumeric ? 1000 : -1;
  }

  read(row: number, bytes: Buffer, start: number, end: number): boolean {
    if (this.normalizer) return this.readDocument(this.normalizer, row, bytes, start, end);
    if (this.padded > 0) return this.readPadded(row, bytes, start, end);
    if (end - start > this.longest || (this.isNumeric && !isCanonicalNumeric(bytes, start, end))) return false;
    this.store(row, bytes, start, end - start);
    return true;
  }

  set(row: number, value: Value): void {
    if (value === null) return this.slots.setNull(row);
    const bytes = typeof value === 'string' ? Buffer.from(value) : (value as Uint8Array);
    this.heap.reserve(bytes.length + INLINE_STRING);
    this.heap.buffer.set(bytes, this.heap.length);
    this.takeWritten(row, bytes.length);
  }

  /** Makes a cell of the bytes that follow the heap's end. It must have room for a whole slot there. */
  takeWritten(row: number, length: number): void {
    this.slots.reach(row);
    const { words } = this.slots;
    const { view, length: start } = this.heap;
    const isInline = length <= INLINE_STRING;
    words[row * 4] = length;
    words[row * 4 + 1] = view.getUint32(start, true) & INLINE_MASKS[isInline ? length : 4];
    words[row * 4 + 2] = isInline ? view.getUint32(start + 4, true) & INLINE_MASKS[Math.max(length - 4, 0)] : start;
    words[row * 4 + 3] = isInline ? view.getUint32(start + 8, true) & INLINE_MASKS[Math.max(length - 8, 0)] : 0;
    if (!isInline) this.heap.length += length;
  }

  take(count: number): PackedCells {
    const heap = this.heap.buffer.subarray(0, this.heap.length);
    this.heap.length = 0;
    return { ...this.slots.take(count), heap };
  }

  private readDocument(normalizer: JsonbNormalizer, row: number, bytes: Buffer, start: number, end: number): boolean {
    const length = normalizer.normalize(bytes, start, end);
    if (length === undefined) return false;
    if (this.keepsDocument) this.store(row, bytes, start, end - start);
    else this.store(row, normalizer.out, 0, length);
    return true;
  }

  /** Takes only ASCII, whose length in characters is plain. */
  private readPadded(row: number, source: Buffer, start: number, end: number): boolean {
    const { heap, padded } = this;
    if (end - start > padded || (this.copy(source, start, end - start, padded) & NON_ASCII) !== 0) return false;
    for (let at = heap.length + end - start; at < heap.length + padded; at += 4) heap.view.setInt32(at, SPACES);
    this.takeWritten(row, padded);
    return true;
  }

  private store(row: number, source: Uint8Array, start: number, length: number): void {
    if (length > LOOP_COPY) {
      this.heap.reserve(length);
      this.heap.buffer.set(source.subarray(start, start + length), this.heap.length);
    } else {
      this.copy(source, start, length, length);
    }
    this.takeWritten(row, length);
  }

  /** Copies after the heap's end, four bytes at a time, and gives the OR of those. Some more may be copied and counted. */
  private copy(source: Uint8Array, start: number, length: number, room: number): number {
    const { heap } = this;
    heap.reserve(room + INLINE_STRING);
    if (source !== this.source) [this.source, this.sourceView] = [source, viewOfBytes(source)];
    const { view, length: offset } = heap;
    const { sourceView } = this;
    const inWords = start + length + 3 < source.length ? length : length & ~3;
    let bits = 0;
    let at = 0;
    for (; at < inWords; at += 4) {
      const word = sourceView.getInt32(start + at, true);
      view.setInt32(offset + at, word, true);
      bits |= word;
    }
    for (; at < length; at++) bits |= heap.buffer[offset + at] = source[start + at];
    return bits;
  }
}

export class PackedLists implements PackedColumn {
  private readonly slots: PackedSlots;
  private itemCount = 0;

  constructor(
    private readonly items: PackedColumn,
    capacity: number,
  ) {
    this.slots = new PackedSlots(16, capacity);
  }

  /** Reads `{a,"b c"}`, with no escapes, NULLs or loose spaces. Items of a list that it gives up on are overwritten. */
  read(row: number, bytes: Buffer, start: number, end: number): boolean {
    const last = end - 1;
    if (last <= start || bytes[start] !== OPEN || bytes[last] !== CLOSE) return false;
    let count = 0;
    for (let at = start + 1; start + 1 < last && at <= last; at++) {
      const quoted = bytes[at] === QUOTE;
      const from = quoted ? ++at : at;
      for (; at < last && bytes[at] !== (quoted ? QUOTE : COMMA); at++) {
        const byte = bytes[at];
        if (byte === BACKSLASH || (!quoted && (byte <= QUOTE || byte === OPEN || byte === CLOSE))) return false;
      }
      const to = at;
      if (quoted ? ++at > last : to === from || (to - from === 4 && (bytes[from] | 0x20) === 0x6e)) return false;
      if ((at < last && bytes[at] !== COMMA) || !this.items.read(this.itemCount + count++, bytes, from, to))
        return false;
    }
    this.close(row, count);
    return true;
  }

  set(row: number, value: Value): void {
    if (value === null) return this.slots.setNull(row);
    const values = value as readonly Value[];
    values.forEach((item, at) => this.items.set(this.itemCount + at, item));
    this.close(row, values.length);
  }

  take(count: number): PackedCells {
    const items = { count: this.itemCount, cells: this.items.take(this.itemCount) };
    this.itemCount = 0;
    return { ...this.slots.take(count), items };
  }

  private close(row: number, count: number): void {
    this.slots.reach(row);
    this.slots.words[row * 4] = this.itemCount;
    this.slots.words[row * 4 + 2] = count;
    this.itemCount += count;
  }
}
