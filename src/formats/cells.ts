import type { CellWriter } from '../engine/rows.js';
import { ByteWriter } from '../types/byte-writer.js';

/** What the file itself says about a cell. */
export const CellKind = {
  empty: 0,
  /** Text that may spell any type. */
  plain: 1,
  /** The same in quotes: its spaces count, and it may have no characters. */
  quoted: 2,
  /** Text in a format that has other ways to write numbers. */
  string: 3,
  /** A number as JSON writes it, whatever the file's decimal mark. */
  number: 4,
  /** A Postgres array literal. */
  list: 5,
} as const;
export type CellKind = (typeof CellKind)[keyof typeof CellKind];

export interface RowProblem {
  readonly message: string;
  readonly hint?: string;
}

export interface CellRow {
  /** The index of its first cell. */
  readonly first: number;
  count: number;
  /** Where it starts in the file, from 1. */
  readonly line: number;
  /** Why it cannot be loaded, whatever its cells hold. */
  problem?: RowProblem;
}

/** Some rows of a file, with each cell a range of UTF-8 bytes, so that most cells never become strings. */
export class CellBatch {
  rows: CellRow[] = [];
  starts: Int32Array;
  ends: Int32Array;
  kinds: Uint8Array;
  cellCount = 0;

  constructor(
    public bytes: Buffer,
    capacity = 1024,
  ) {
    this.starts = new Int32Array(capacity);
    this.ends = new Int32Array(capacity);
    this.kinds = new Uint8Array(capacity);
  }

  add(start: number, end: number, kind: CellKind): void {
    if (this.cellCount === this.kinds.length) this.grow();
    const cell = this.cellCount++;
    this.starts[cell] = start;
    this.ends[cell] = end;
    this.kinds[cell] = kind;
  }

  /** The same cells, of which only these rows count. */
  withRows(rows: CellRow[]): CellBatch {
    return Object.assign(new CellBatch(this.bytes, 0), this, { rows });
  }

  text(cell: number): string {
    return this.bytes.toString('utf8', this.starts[cell], this.ends[cell]);
  }

  texts({ first, count }: CellRow): string[] {
    return Array.from({ length: count }, (_, column) => this.text(first + column));
  }

  /** How many cells a row has up to its last one with any text. */
  extent({ first, count }: CellRow): number {
    while (count > 0 && this.starts[first + count - 1] === this.ends[first + count - 1]) count--;
    return count;
  }

  holds(cell: number, text: Buffer): boolean {
    const start = this.starts[cell];
    if (this.ends[cell] - start !== text.length) return false;
    for (let at = 0; at < text.length; at++) if (this.bytes[start + at] !== text[at]) return false;
    return true;
  }

  private grow(): void {
    const { starts, ends, kinds } = this;
    (this.starts = new Int32Array(kinds.length * 2)).set(starts);
    (this.ends = new Int32Array(kinds.length * 2)).set(ends);
    (this.kinds = new Uint8Array(kinds.length * 2)).set(kinds);
  }
}

const FULL_BYTES = 1 << 20;
const FULL_CELLS = 1 << 18;

/** Makes batches for the formats whose cells are not ranges of the file. */
export class BatchBuilder {
  private readonly out = new ByteWriter(1 << 16);
  private batch = new CellBatch(this.out.buffer);
  private first = 0;

  get isFull(): boolean {
    return this.out.length > FULL_BYTES || this.batch.cellCount > FULL_CELLS;
  }

  cell(text: string, kind: CellKind): void {
    const start = this.out.length;
    if (text !== '') this.out.text(text);
    this.batch.add(start, this.out.length, kind);
  }

  written(write: CellWriter, row: number, kind: CellKind): void {
    const start = this.out.length;
    const present = write(row, this.out);
    this.batch.add(start, this.out.length, present ? kind : CellKind.empty);
  }

  endRow(line: number, problem?: RowProblem): void {
    this.batch.rows.push({ first: this.first, count: this.batch.cellCount - this.first, line, problem });
    this.first = this.batch.cellCount;
  }

  take(): CellBatch {
    const { batch } = this;
    batch.bytes = this.out.take();
    this.batch = new CellBatch(this.out.buffer, batch.kinds.length);
    this.first = 0;
    return batch;
  }
}
