import { INLINE_STRING } from './physical-type.js';
import duckdb, { type Vector } from '@duckdb/node-bindings';
import { viewOfBytes } from '../types/byte-writer.js';

/** Two mapped addresses this close together have no unmapped page between them. */
const SAFE_GAP = 1024;

export interface ArrayClass<Items> {
  new (buffer: ArrayBuffer, offset: number, length: number): Items;
  readonly BYTES_PER_ELEMENT: number;
}

/** The first `count` items of a vector's memory. The view is good for as long as the vector's chunk is held. */
export function viewOf<Items>(vector: Vector, kind: ArrayClass<Items>, count: number): Items {
  if (count === 0) return new kind(new ArrayBuffer(0), 0, 0);
  const bytes = duckdb.vector_get_data(vector, count * kind.BYTES_PER_ELEMENT);
  return new kind(bytes.buffer as ArrayBuffer, bytes.byteOffset, count);
}

/** One bit a row, set when the row is not NULL. Null when no row is. */
export type Validity = Uint8Array | null;

export function validityOf(vector: Vector, count: number): Validity {
  return count === 0 ? null : duckdb.vector_get_validity(vector, Math.ceil(count / 64) * 8);
}

export function isValid(validity: Validity, row: number): boolean {
  return validity === null || (validity[row >> 3] & (1 << (row & 7))) !== 0;
}

/**
 * Finds the bytes of a vector's strings. A native call costs more than copying a string, and long strings mostly
 * lie one after another in the engine's heap, so each call maps a whole run of them.
 */
export class StringCursor {
  /** After `seek`, the string is `bytes[start .. start + length)`. */
  bytes: Buffer;
  /** Of the same bytes. */
  view: DataView;
  start = 0;
  length = 0;

  private readonly words: Uint32Array<ArrayBuffer>;
  private readonly slots: Buffer;
  private readonly slotsView: DataView;
  private run: Buffer;
  private runView: DataView;
  private runAddress = 0;
  private runEnd = 0;

  constructor(
    vector: Vector,
    private readonly count: number,
    private readonly validity: Validity,
  ) {
    this.words = viewOf(vector, Uint32Array, count * 4);
    this.slots = Buffer.from(this.words.buffer, this.words.byteOffset, count * 16);
    this.bytes = this.run = this.slots;
    this.view = this.runView = this.slotsView = viewOfBytes(this.slots);
  }

  /** The bytes of all the strings. */
  totalLength(): number {
    let total = 0;
    for (let row = 0; row < this.count; row++) if (isValid(this.validity, row)) total += this.words[row * 4];
    return total;
  }

  /** The row must not be NULL. */
  seek(row: number): void {
    this.length = this.words[row * 4];
    if (this.length <= INLINE_STRING) {
      this.bytes = this.slots;
      this.view = this.slotsView;
      this.start = row * 16 + 4;
      return;
    }
    const address = this.address(row);
    if (address < this.runAddress || address + this.length > this.runEnd) this.mapRun(row, address);
    this.bytes = this.run;
    this.view = this.runView;
    this.start = address - this.runAddress;
  }

  private address(row: number): number {
    return this.words[row * 4 + 2] + (this.words[row * 4 + 3] & 0xffff) * 2 ** 32;
  }

  /** The engine fills an uncompressed block from its end, so a run may go either way. */
  private mapRun(first: number, address: number): void {
    let lowestRow = first;
    let start = address;
    let end = address + this.length;
    for (let row = first + 1; row < this.count; row++) {
      const length = this.words[row * 4];
      if (length <= INLINE_STRING || !isValid(this.validity, row)) continue;
      const next = this.address(row);
      if (next + length < start - SAFE_GAP || next > end + SAFE_GAP || end - start + length > 2 ** 30) break;
      end = Math.max(end, next + length);
      if (next >= start) continue;
      start = next;
      lowestRow = row;
    }
    const run = duckdb.get_data_from_pointer(
      this.words.buffer,
      this.words.byteOffset + lowestRow * 16 + 8,
      end - start,
    );
    this.run = Buffer.from(run.buffer, run.byteOffset, run.length);
    this.runView = viewOfBytes(run);
    this.runAddress = start;
    this.runEnd = end;
  }
}
