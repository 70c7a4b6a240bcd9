import type { RowBatch } from '../didgets/transaction.js';
import { PackedRows, type PackedColumn } from '../engine/packed-rows.js';
import { DEFAULT_FORMAT } from '../types/format-context.js';
import type { PgType } from '../types/pg-type.js';
import type { Row, Value } from '../types/value.js';
import type { CellReader } from './cell-reader.js';

/** A result this small is cheaper as values, which the engine can be given as constants. */
const FEW_ROWS = 16;
const BATCH_BYTES = 4 << 20;
const VALUE_ROWS = 512;

/** Puts a cell straight into the engine's layout. False when it has no common form, and must be read as a value. */
export type CellPacker = (column: PackedColumn, row: number, bytes: Buffer, start: number, end: number) => boolean;

export interface CellCodec {
  readonly type: PgType;
  readonly read: CellReader;
  readonly pack?: CellPacker;
}

/** For a cell whose bytes are Postgres's text, in valid UTF-8. */
export const packText: CellPacker = (column, row, bytes, start, end) => column.read(row, bytes, start, end);

/** Gathers a driver's cells into batches. Most cells of a long result never become JavaScript values. */
export class BatchBuilder {
  /** The columns for which the source has sent a NULL. */
  readonly sentNull: boolean[] = [];
  private few: Value[][] | undefined = [[]];
  private packed?: PackedRows;
  private bytes = 0;
  private readonly spare: PackedRows[] = [];

  constructor(
    private readonly codecs: readonly CellCodec[],
    private readonly onBatch: (batch: RowBatch) => void,
    /** For rows that go to a client, and not into the engine. */
    private readonly asValues = false,
  ) {}

  addNull(index: number): void {
    this.sentNull[index] = true;
    if (this.packed) this.packed.columns[index].set(this.packed.length, null);
    else this.few!.at(-1)!.push(null);
  }

  add(index: number, bytes: Buffer, start: number, end: number): void {
    const { read, pack } = this.codecs[index];
    if (!this.packed) return void this.few!.at(-1)!.push(read(bytes, start, end));
    const column = this.packed.columns[index];
    const row = this.packed.length;
    if (pack?.(column, row, bytes, start, end)) return;
    const value = read(bytes, start, end);
    if (column.setNumber && Number.isFinite(value)) column.setNumber(row, value as number);
    else column.set(row, value);
  }

  endRow(bytes: number): void {
    this.bytes += bytes;
    if (this.packed) this.packed.length++;
    const mostValues = this.asValues ? VALUE_ROWS : FEW_ROWS;
    const isFull = this.few ? this.few.push([]) > mostValues + 1 : this.packed!.isFull;
    if (isFull || this.bytes >= BATCH_BYTES) this.flush();
  }

  /** Takes back a batch that the engine has copied. Making new ones would keep the garbage collector busy. */
  reuse(batch: RowBatch): void {
    if (batch instanceof PackedRows) this.spare.push(Object.assign(batch, { length: 0 }));
  }

  /** Gives out the rows so far. After the `last`, no room is made for more. */
  flush(last = false): void {
    const batch: readonly Row[] | PackedRows = this.packed ?? this.few!.slice(0, -1);
    const keepsValues = this.asValues || last;
    this.few = keepsValues ? [[]] : undefined;
    this.packed = keepsValues ? undefined : (this.spare.pop() ?? this.newPacked());
    this.bytes = 0;
    if (batch.length > 0) this.onBatch(batch);
  }

  private newPacked(): PackedRows {
    const types = this.codecs.map(({ type }) => type);
    return new PackedRows(types, DEFAULT_FORMAT);
  }
}
