import type { Column, Table } from '../../didgets/catalog.js';
import type { RowBatch } from '../../didgets/transaction.js';
import { PackedRows } from '../../engine/packed-rows.js';
import type { FormatContext } from '../../types/format-context.js';
import type { PgType } from '../../types/pg-type.js';
import { parseText } from '../../types/text-form.js';
import { applyTypmod } from '../../types/typmod.js';
import type { Row, Value } from '../../types/value.js';
import { badFormat, type RecordSink, type Splitter } from './binary-format.js';
import type { CopyOptions } from './options.js';
import type { PlainLine } from './plain-line.js';

export interface CopyInput {
  readonly table: Pick<Table, 'name'>;
  readonly columns: readonly Pick<Column, 'name'>[];
  readonly types: readonly PgType[];
  readonly options: CopyOptions;
  readonly format: FormatContext;
}

/** Parses records into batches: of values at first, and packed ones from the first plain line on. */
export class RowParser<Cell> implements RecordSink<Cell> {
  /** The column and value that an error is about, for its context. */
  place = '';
  private rows: Row[] = [];
  private packed: PackedRows | undefined;
  private onFull: ((batch: PackedRows) => void) | undefined;
  private full: PackedRows[] = [];
  /** Handed on, and so empty by the time that parsing goes on. Using them again spares the garbage collector. */
  private readonly spare: PackedRows[] = [];

  constructor(
    private readonly splitter: Splitter<Cell>,
    private readonly parse: (type: PgType, cell: Cell) => Value,
    private readonly input: CopyInput,
  ) {}

  cells(cells: (Cell | null)[]): void {
    const { columns, types, options } = this.input;
    if (options.header && this.splitter.line === 1)
      return options.header === 'match' ? checkHeader(cells, columns) : undefined;
    if (columns.length === 0 && cells.length === 1 && !cells[0]) cells.pop();
    if (cells.length > columns.length) throw badFormat('extra data after last expected column');
    if (cells.length < columns.length) throw badFormat(`missing data for column "${columns[cells.length].name}"`);
    const { packed } = this;
    const row: Value[] = [];
    let i = 0;
    try {
      for (; i < cells.length; i++) {
        const value = cells[i] === null ? null : applyTypmod(types[i], this.parse(types[i], cells[i]!), false);
        if (packed) packed.columns[i].set(packed.length, value);
        else row.push(value);
      }
    } catch (error) {
      this.blame(i, cells[i]);
      throw error;
    }
    if (packed) this.endPackedRow(packed);
    else this.rows.push(row);
  }

  plain(bytes: Buffer, { starts, ends }: PlainLine): void {
    const packed = this.packed ?? this.startPacking();
    const { columns, length: row } = packed;
    for (let i = 0; i < columns.length; i++) {
      if (starts[i] < 0) columns[i].set(row, null);
      else if (!columns[i].read(row, bytes, starts[i], ends[i]))
        this.parseInFull(packed, i, bytes.toString('utf8', starts[i], ends[i]));
    }
    this.endPackedRow(packed);
  }

  /** Packs every row from now on, and hands each batch over as soon as it is full. */
  packInto(onFull: (batch: PackedRows) => void): void {
    this.onFull = onFull;
    this.startPacking();
  }

  /** The batches that are full, in order. With `all`, also the one that is not. */
  take(all: boolean): RowBatch[] {
    if (all && this.packed) {
      this.full.push(this.packed);
      this.packed = undefined;
    }
    const batches = [this.rows, ...this.full];
    this.spare.push(...this.full);
    [this.rows, this.full] = [[], []];
    return batches.filter(({ length }) => length > 0);
  }

  private startPacking(): PackedRows {
    this.packed = this.spare.pop() ?? new PackedRows(this.input.types, this.input.format);
    this.packed.length = 0;
    return this.packed;
  }

  private parseInFull(packed: PackedRows, column: number, text: string): void {
    try {
      packed.columns[column].set(packed.length, parseText(this.input.types[column], text, this.input.format));
    } catch (error) {
      this.blame(column, text);
      throw error;
    }
  }

  private endPackedRow(packed: PackedRows): void {
    packed.length++;
    if (!packed.isFull) return;
    this.onFull?.(packed);
    (this.onFull ? this.spare : this.full).push(packed);
    this.startPacking();
  }

  private blame(column: number, cell: unknown): void {
    const value = typeof cell === 'string' ? `: "${cell.length > 100 ? `${cell.slice(0, 100)}...` : cell}"` : '';
    this.place = `, column ${this.input.columns[column].name}${value}`;
  }
}

function checkHeader(cells: readonly unknown[], columns: CopyInput['columns']): void {
  if (cells.length !== columns.length)
    throw badFormat(`wrong number of fields in header line: got ${cells.length}, expected ${columns.length}`);
  const at = columns.findIndex(({ name }, i) => name !== cells[i]);
  if (at >= 0)
    throw badFormat(
      `column name mismatch in header line field ${at + 1}: got "${String(cells[at])}", expected "${columns[at].name}"`,
    );
}
