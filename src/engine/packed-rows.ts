/** Nothing here loads the engine, so worker threads can pack rows too. */

import type { FormatContext } from '../types/format-context.js';
import type { PgType } from '../types/pg-type.js';
import type { Value } from '../types/value.js';
import { PackedFixed } from './packed-fixed.js';
import { PackedLists, PackedStrings } from './packed-strings.js';
import { storageOf } from './physical-type.js';

/** The cells of one column, laid out as the engine holds them. Each row is given once, in order. */
export interface PackedColumn {
  /**
   * Reads a value's Postgres text from valid UTF-8, if it has a common form. Otherwise it gives false, and the
   * caller parses the text in full and calls `set`.
   */
  read(row: number, bytes: Buffer, start: number, end: number): boolean;
  set(row: number, value: Value): void;
  /** A faster `set` for a finite double, or for a safe integer: a whole number, days, microseconds or a truth value. */
  setNumber?(row: number, value: number): void;
  /** Gives the cells, which hold until the next is added, and starts again with none. */
  take(count: number): PackedCells;
}

/** Plain data, so that it can pass between threads. */
export type PackedCells =
  | { readonly type: PgType; readonly values: readonly Value[] }
  /** Records, none of which is NULL. */
  | { readonly fields: readonly PackedCells[] }
  | {
      readonly slots: Uint8Array<ArrayBuffer>;
      /** The rows that are NULL. */
      readonly nulls: readonly number[];
      /** The long strings, whose slots have their offsets in it. */
      readonly heap?: Uint8Array;
      /** The items of lists. */
      readonly items?: { readonly count: number; readonly cells: PackedCells };
    };

/** Up to one chunk of rows on their way into the engine. */
export interface PackedBatch {
  readonly length: number;
  /** By column. It can be called once. */
  take(): readonly PackedCells[];
}

/** The rows of one of the engine's chunks. */
const CAPACITY = 2048;

/** For types that have no layout of their own here. */
class PackedValues implements PackedColumn {
  private readonly values: Value[] = [];

  constructor(private readonly type: PgType) {}

  read(): boolean {
    return false;
  }

  set(row: number, value: Value): void {
    this.values[row] = value;
  }

  take(): PackedCells {
    return { type: this.type, values: this.values.splice(0) };
  }
}

function packedColumn(type: PgType, format: FormatContext, capacity: number): PackedColumn {
  const storage = storageOf(type);
  if (storage === 'VARCHAR' || storage === 'BLOB') return new PackedStrings(type, capacity);
  if (storage === 'LIST' && !type.vector)
    return new PackedLists(packedColumn(type.element!, format, capacity), capacity);
  return PackedFixed.holds(type) ? new PackedFixed(type, format, capacity) : new PackedValues(type);
}

/** Builds a batch whose cells need never be JavaScript values. */
export class PackedRows implements PackedBatch {
  readonly columns: readonly PackedColumn[];
  length = 0;

  constructor(types: readonly PgType[], format: FormatContext) {
    this.columns = types.map((type) => packedColumn(type, format, CAPACITY));
  }

  get isFull(): boolean {
    return this.length === CAPACITY;
  }

  /** Afterwards `length` may be set to 0, to fill it again. */
  take(): PackedCells[] {
    return this.columns.map((column) => column.take(this.length));
  }
}
