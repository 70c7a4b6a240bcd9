/**
 * A scalar UDF spends about a microsecond a row on making JavaScript strings of its argument and bytes of its result.
 * A kernel does a routine's common case on the bytes themselves. A NULL in any argument gives NULL without a call.
 */

import type { ByteWriter } from '../types/byte-writer.js';
import { T } from '../types/builtin-types.js';
import type { PgType } from '../types/pg-type.js';
import type { Value } from '../types/value.js';
import type { PackedCells } from './packed-rows.js';
import { PackedSlots } from './packed-slots.js';
import { PackedStrings } from './packed-strings.js';
import { INLINE_STRING, storageOf } from './physical-type.js';
import type { StringCursor } from './vector-view.js';

/**
 * Reads `bytes[start .. end)`, and gives `results` one string, or the items of a list. For a list of pairs, it gives
 * the two strings of each in turn. It takes time in proportion to the bytes, and raises no error: with false, it
 * leaves the whole chunk to the routine's usual JavaScript.
 */
export type Kernel = (bytes: Buffer, start: number, end: number, results: KernelResults) => boolean;

/** A `Kernel` reads one string. This kind reads any arguments, and is made anew for each chunk. */
export interface RowKernel {
  /** Set for one that passes over most bytes quickly, and so can take a larger chunk. */
  readonly skims?: boolean;
  over(columns: KernelColumns): (row: number, results: KernelResults) => boolean;
}

/** The arguments that are not constants, by their position among those. */
export interface KernelColumns {
  strings(at: number): StringCursor;
  /** A float, an integer, or a decimal as a count of its least unit. It is exact below 2^53. */
  units(at: number): (row: number) => number;
  /** The units of decimals of over 18 digits: four words a row in two's complement, the lowest first. */
  wideUnits(at: number): Uint32Array;
}

export interface KernelResults {
  add(bytes: Buffer, start: number, end: number): void;
  addText(text: string | null): void;
  /** For a routine that gives a truth value, an integer or a float. */
  addScalar(value: boolean | number | null): void;
  /** For a routine that gives one string: room to write it after the writer's `length`. `addWritten` then takes it. */
  roomFor(length: number): ByteWriter;
  addWritten(length: number): void;
}

export function overOneString(kernel: Kernel): RowKernel {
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

/** Whether a list's items are records of two strings. */
export function isListOfPairs({ element }: PgType): boolean {
  return element?.fields?.length === 2 && element.fields.every(({ type }) => storageOf(type) === 'VARCHAR');
}

/** The results of one chunk. */
export class KernelChunk implements KernelResults {
  /** One, or two for pairs. */
  private readonly columns: PackedStrings[];
  /** For a list: where each row's items start, and how many they are. */
  private readonly lists: PackedSlots | undefined;
  private readonly scalars: (boolean | number | null)[] | undefined;
  private added = 0;
  private addedBeforeRow = 0;
  private rows = 0;
  private finished: PackedCells | undefined;

  constructor(
    private readonly returns: PgType,
    capacity: number,
  ) {
    this.columns = Array.from({ length: isListOfPairs(returns) ? 2 : 1 }, () => new PackedStrings(T.text, capacity));
    this.lists = returns.kind === 'array' ? new PackedSlots(16, capacity) : undefined;
    this.scalars = ['VARCHAR', 'LIST'].includes(storageOf(returns)) ? undefined : [];
  }

  addScalar(value: boolean | number | null): void {
    this.scalars!.push(value);
  }

  add(bytes: Buffer, start: number, end: number): void {
    const shift = this.columns.length - 1;
    this.columns[this.added & shift].read(this.added++ >> shift, bytes, start, end);
  }

  addText(text: string | null): void {
    const shift = this.columns.length - 1;
    this.columns[this.added & shift].set(this.added++ >> shift, text);
  }

  roomFor(length: number): ByteWriter {
    const { heap } = this.columns[0];
    heap.reserve(length + INLINE_STRING);
    return heap;
  }

  addWritten(length: number): void {
    this.columns[0].takeWritten(this.added++, length);
  }

  endRow(): void {
    const { lists, columns } = this;
    if (!lists) return;
    lists.reach(this.rows);
    lists.words[this.rows * 4] = this.addedBeforeRow / columns.length;
    lists.words[this.rows++ * 4 + 2] = (this.added - this.addedBeforeRow) / columns.length;
    this.addedBeforeRow = this.added;
  }

  addNullRow(): void {
    if (this.lists) this.lists.setNull(this.rows++);
    else if (this.scalars) this.scalars.push(null);
    else this.addText(null);
  }

  /** Empties it for another chunk. Its buffers stay, since the garbage collector is slow to free such. */
  clear(): this {
    for (const column of [...this.columns, this.lists]) column?.take(0);
    this.scalars?.splice(0);
    this.added = this.addedBeforeRow = this.rows = 0;
    this.finished = undefined;
    return this;
  }

  /** Writing them to a vector changes them, so that comes last. */
  get cells(): PackedCells {
    if (this.scalars) return { type: this.returns, values: this.scalars };
    if (this.finished) return this.finished;
    const count = this.added / this.columns.length;
    const fields = this.columns.map((column) => column.take(count));
    const cells = fields.length === 1 ? fields[0] : { fields };
    return (this.finished = this.lists ? { ...this.lists.take(this.rows), items: { count, cells } } : cells);
  }
}

/** The values of cells that a kernel has made. */
export function valuesOfCells(cells: PackedCells, count: number): Value[] {
  if ('values' in cells) return [...cells.values];
  if ('fields' in cells) {
    const fields = cells.fields.map((field) => valuesOfCells(field, count));
    return Array.from({ length: count }, (_, row) => fields.map((field) => field[row]));
  }
  const { slots, heap, items, nulls } = cells;
  const words = new Uint32Array(slots.buffer, slots.byteOffset, count * 4);
  const inline = Buffer.from(slots.buffer, slots.byteOffset, slots.length);
  const all = items && valuesOfCells(items.cells, items.count);
  const values = Array.from({ length: count }, (_, row): Value => {
    const [first, third] = [words[row * 4], words[row * 4 + 2]];
    if (all) return all.slice(first, first + third);
    if (first <= INLINE_STRING) return inline.toString('utf8', row * 16 + 4, row * 16 + 4 + first);
    return (heap as Buffer).toString('utf8', third, third + first);
  });
  for (const row of nulls) values[row] = null;
  return values;
}
