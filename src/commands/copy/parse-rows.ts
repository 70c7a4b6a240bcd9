import type { Column, Table } from '../../didgets/catalog.js';
import type { RowBatch } from '../../didgets/transaction.js';
import { PackedRows } from '../../engine/packed-rows.js';
import type { FormatContext } from '../../types/format-context.js';
import { PgError } from '../../types/pg-error.js';
import type { PgType } from '../../types/pg-type.js';
import { parseText } from '../../types/text-form.js';
import { applyTypmod } from '../../types/typmod.js';
import type { Row, Value } from '../../types/value.js';
import { badFormat, type RecordSink, type Splitter } from './binary-format.js';
import type { CopyOptions } from './options.js';
import type { PlainLine } from './plain-line.js';

const MAX_RECORD_BYTES = 256 * 2 ** 20;

export interface CopyInput {
  readonly table: Table;
  readonly columns: readonly Column[];
  readonly types: readonly PgType[];
  readonly options: CopyOptions;
  readonly format: FormatContext;
}

/** Parses records into batches: of values at first, and packed ones from the first plain line on. */
class RowParser<Cell> implements RecordSink<Cell> {
  /** The column and value that an error is about, for its context. */
  place = '';
  private rows: Row[] = [];
  private packed: PackedRows | undefined;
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
    const packed = (this.packed ??= new PackedRows(this.input.types, this.input.format));
    const { columns, length: row } = packed;
    for (let i = 0; i < columns.length; i++) {
      if (starts[i] < 0) columns[i].set(row, null);
      else if (!columns[i].read(row, bytes, starts[i], ends[i]))
        this.parseInFull(packed, i, bytes.toString('utf8', starts[i], ends[i]));
    }
    this.endPackedRow(packed);
  }

  /** The batches that are ready, in order. */
  take(isLast: boolean): RowBatch[] {
    const batches = [this.rows, ...this.full, ...(isLast && this.packed ? [this.packed] : [])];
    this.spare.push(...this.full);
    [this.rows, this.full] = [[], []];
    return batches.filter(({ length }) => length > 0);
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
    this.full.push(packed);
    this.packed = this.spare.pop() ?? new PackedRows(this.input.types, this.input.format);
    this.packed.length = 0;
  }

  private blame(column: number, cell: unknown): void {
    const value = typeof cell === 'string' ? `: "${cell.length > 100 ? `${cell.slice(0, 100)}...` : cell}"` : '';
    this.place = `, column ${this.input.columns[column].name}${value}`;
  }
}

export async function* parseRows<Cell>(
  chunks: AsyncIterable<Buffer>,
  splitter: Splitter<Cell>,
  parse: (type: PgType, cell: Cell) => Value,
  input: CopyInput,
): AsyncIterable<RowBatch> {
  const parser = new RowParser(splitter, parse, input);
  const split = (bytes: Buffer, isLast: boolean): Buffer => {
    try {
      const rest = bytes.subarray(splitter.split(bytes, isLast, parser));
      if (rest.length > MAX_RECORD_BYTES)
        throw new PgError('program_limit_exceeded', `a row of COPY is longer than ${MAX_RECORD_BYTES} bytes`);
      return rest;
    } catch (error) {
      if (!(error instanceof PgError)) throw error;
      const where = `COPY ${input.table.name}, line ${splitter.line}${parser.place}`;
      throw new PgError(error, error.message, { ...error.fields, where });
    }
  };
  let waiting: Buffer[] = [];
  let [size, unsplit] = [0, 0];
  for await (const chunk of chunks) {
    waiting.push(chunk);
    size += chunk.length;
    // A long record is looked at again only when it has doubled.
    if (size < unsplit * 2) continue;
    const rest = split(waiting.length === 1 ? chunk : Buffer.concat(waiting), false);
    waiting = rest.length > 0 ? [rest] : [];
    size = unsplit = rest.length;
    yield* parser.take(false);
  }
  split(Buffer.concat(waiting), true);
  yield* parser.take(true);
}

function checkHeader(cells: readonly unknown[], columns: readonly Column[]): void {
  if (cells.length !== columns.length)
    throw badFormat(`wrong number of fields in header line: got ${cells.length}, expected ${columns.length}`);
  const at = columns.findIndex(({ name }, i) => name !== cells[i]);
  if (at >= 0)
    throw badFormat(
      `column name mismatch in header line field ${at + 1}: got "${String(cells[at])}", expected "${columns[at].name}"`,
    );
}
