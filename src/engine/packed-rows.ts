import duckdb, { type DataChunk, type Vector } from '@duckdb/node-bindings';
import type { FormatContext } from '../types/format-context.js';
import type { PgType } from '../types/pg-type.js';
import type { Value } from '../types/value.js';
import { PackedFixed } from './packed-fixed.js';
import { PackedLists, PackedStrings } from './packed-strings.js';
import { storageOf } from './physical-type.js';
import { writeVector } from './vector-writer.js';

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
  /** Copies the cells to a vector, and starts again with none. */
  write(vector: Vector, count: number): void;
}

const CAPACITY = duckdb.vector_size();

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

  write(vector: Vector): void {
    writeVector(vector, this.type, this.values.splice(0));
  }
}

function packedColumn(type: PgType, format: FormatContext, capacity: number): PackedColumn {
  const storage = storageOf(type);
  if (storage === 'VARCHAR' || storage === 'BLOB') return new PackedStrings(type, capacity);
  if (storage === 'LIST' && !type.vector)
    return new PackedLists(packedColumn(type.element!, format, capacity), capacity);
  return PackedFixed.holds(type) ? new PackedFixed(type, format, capacity) : new PackedValues(type);
}

/** Up to one chunk of rows on their way into the engine, whose cells need never be JavaScript values. */
export class PackedRows {
  readonly columns: readonly PackedColumn[];
  length = 0;

  constructor(types: readonly PgType[], format: FormatContext) {
    this.columns = types.map((type) => packedColumn(type, format, CAPACITY));
  }

  get isFull(): boolean {
    return this.length === CAPACITY;
  }

  /** Moves the rows to a chunk, after which `length` may be set to 0 to fill it again. */
  moveTo(chunk: DataChunk): void {
    this.columns.forEach((column, at) => column.write(duckdb.data_chunk_get_vector(chunk, at), this.length));
    duckdb.data_chunk_set_size(chunk, this.length);
  }
}
