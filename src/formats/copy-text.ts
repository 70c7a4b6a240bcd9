import { joinArray } from '../types/array-text.js';
import { ByteWriter } from '../types/byte-writer.js';
import { PgError } from '../types/pg-error.js';
import type { PgType } from '../types/pg-type.js';
import { CellKind, type CellBatch, type CellRow } from './cells.js';
import type { InferredColumn } from './file-table.js';
import { shown } from './messages.js';
import type { ValueConverter } from './values/convert-value.js';
import { MISSING } from './values/missing.js';
import { plainCharacters } from './values/numbers.js';
import { splitCell } from './values/split-cell.js';

/** A file's column on its way into a table's. */
export interface LoadedColumn extends InferredColumn {
  readonly type: PgType;
  readonly notNull?: boolean;
  /** Set when a mark such as NA stands for NULL. */
  readonly readsMissing?: boolean;
  /** For the type of one value. */
  readonly converter: ValueConverter;
}

const [TAB, LF, QUOTE, BACKSLASH] = [0x09, 0x0a, 0x22, 0x5c];
const NUL_MARK = 1;
/** The letter that follows the backslash, for each byte that COPY's text format escapes. */
const ESCAPES = new Uint8Array(256);
for (const [byte, letter] of ['\tt', '\nn', '\rr', '\\\\']) ESCAPES[byte.charCodeAt(0)] = letter.charCodeAt(0);
ESCAPES[0] = NUL_MARK;

/** Writes a file's rows in the text format of COPY. Values that need no conversion go from bytes to bytes. */
export class CopyText {
  private readonly out = new ByteWriter(1 << 19);
  private readonly asBytes: readonly boolean[];
  private readonly takesLiterals: readonly boolean[];
  private readonly separatorBytes: readonly number[];
  private readonly keepsEmptyText: readonly boolean[];
  private readonly constants: (Buffer | undefined)[] = [];
  private column = 0;

  constructor(private readonly columns: readonly LoadedColumn[]) {
    this.asBytes = columns.map(({ type, converter }) => converter.isNeedless && !type.element);
    this.takesLiterals = columns.map(
      ({ type, converter, separator }) => converter.isNeedless && type.element !== undefined && separator === undefined,
    );
    this.separatorBytes = columns.map(({ type, converter, separator = '' }) =>
      converter.isNeedless && type.element && Buffer.byteLength(separator) === 1 ? separator.charCodeAt(0) : -1,
    );
    this.keepsEmptyText = columns.map(({ type, quotesNulls }) => type.category === 'S' && !quotesNulls);
  }

  /** Adds a row, or else gives the reason why it cannot be loaded. */
  add(batch: CellBatch, row: CellRow): PgError | undefined {
    const { problem, line } = row;
    if (problem) return new PgError('bad_copy_file_format', `line ${line}: ${problem.message}`, { hint: problem.hint });
    const start = this.out.length;
    try {
      this.write(batch, row);
      return undefined;
    } catch (error) {
      if (!(error instanceof PgError)) throw error;
      this.out.length = start;
      const { name } = this.columns[this.column];
      const value = cellText(batch, row, this.columns[this.column]);
      const reason = error.message.replace(/: ".*"$/s, '').replace(/^value ".*" is/s, 'the value is');
      const hint = isMissing(value) ? `Give --null '${value}' to read it as NULL.` : error.fields.hint;
      const message = `line ${line}, column ${shown(name)}, value ${shown(value)}: ${reason}`;
      return new PgError({ code: error.code }, message, { hint, column: name });
    }
  }

  take(): Buffer {
    return this.out.take();
  }

  private write(batch: CellBatch, { first, count }: CellRow): void {
    const { columns, out } = this;
    const { bytes, starts, ends, kinds } = batch;
    for (let at = 0; at < columns.length; at++) {
      const column = columns[(this.column = at)];
      if (column.constant !== undefined) {
        this.writeConstant(column, at);
        continue;
      }
      const cell = first + column.position;
      const kind = column.position < count ? kinds[cell] : CellKind.empty;
      const start = starts[cell];
      const end = ends[cell];
      if (kind === CellKind.empty || (start === end && !this.keepsEmptyText[at])) this.writeNull(column);
      else if (column.readsMissing && isMissing(batch.text(cell))) this.writeNull(column);
      else if (this.asBytes[at] || (this.takesLiterals[at] && isLiteral(bytes, start, end, kind)))
        this.writeBytes(bytes, start, end);
      else if (this.separatorBytes[at] < 0 || kind === CellKind.list || !this.writeParts(bytes, start, end, at)) {
        const converted = Buffer.from(convert(column, batch.text(cell), kind));
        this.writeBytes(converted, 0, converted.length);
      }
      out.buffer[out.length++] = TAB;
    }
    out.buffer[out.length - 1] = LF;
  }

  private writeConstant(column: LoadedColumn, at: number): void {
    if (column.constant === null) this.writeNull(column);
    else {
      const bytes = (this.constants[at] ??= Buffer.from(convert(column, column.constant!, CellKind.plain)));
      this.writeBytes(bytes, 0, bytes.length);
    }
    this.out.buffer[this.out.length++] = TAB;
  }

  private writeNull({ notNull }: LoadedColumn): void {
    if (notNull) throw new PgError('not_null_violation', 'the column must not be null');
    const { out } = this;
    out.reserve(3);
    out.buffer[out.length++] = BACKSLASH;
    out.buffer[out.length++] = 0x4e;
  }

  /** Like the other writers, it leaves room for one more byte. */
  private writeBytes(bytes: Buffer, start: number, end: number): void {
    const { out } = this;
    out.reserve((end - start) * 2 + 1);
    const { buffer } = out;
    let { length } = out;
    for (let at = start; at < end; at++) {
      const byte = bytes[at];
      const letter = ESCAPES[byte];
      if (letter === 0) buffer[length++] = byte;
      else if (letter === NUL_MARK)
        throw new PgError('character_not_in_repertoire', 'text cannot hold a NUL character');
      else {
        buffer[length++] = BACKSLASH;
        buffer[length++] = letter;
      }
    }
    out.length = length;
  }

  /** Writes a cell's parts as an array. It gives false for a cell with anything to escape or trim but spaces. */
  private writeParts(bytes: Buffer, start: number, end: number, column: number): boolean {
    const { out } = this;
    const separator = this.separatorBytes[column];
    out.reserve((end - start) * 3 + 6);
    const { buffer } = out;
    let { length } = out;
    buffer[length++] = 0x7b;
    for (let at = start; at < end; at++) {
      if (bytes[at] === separator || bytes[at] === 0x20) continue;
      if (bytes[at] > 0x7f) return false;
      if (length > out.length + 1) buffer[length++] = 0x2c;
      buffer[length++] = QUOTE;
      for (; at < end && bytes[at] !== separator; at++) {
        const byte = bytes[at];
        if (byte < 0x20 || byte === QUOTE || byte === BACKSLASH) return false;
        buffer[length++] = byte;
      }
      while (buffer[length - 1] === 0x20) length--;
      if (buffer[length - 1] > 0x7f) return false;
      buffer[length++] = QUOTE;
    }
    buffer[length++] = 0x7d;
    out.length = length;
    return true;
  }
}

const isMissing = (text: string): boolean => MISSING.test(plainCharacters(text));

/** A column's value in a row, as the file spells it. */
export function cellText(batch: CellBatch, row: CellRow, { position, constant }: InferredColumn): string {
  if (constant !== undefined) return constant ?? '';
  return position < row.count ? batch.text(row.first + position) : '';
}

/** The rows in what `take` gave. */
export function copiedCells(bytes: Buffer): (string | null)[][] {
  const unescape = (cell: string): string =>
    cell.replace(/\\(.)/g, (_, letter: string) => String.fromCharCode(ESCAPES.indexOf(letter.charCodeAt(0))));
  const lines = bytes.toString().split('\n').slice(0, -1);
  return lines.map((line) => line.split('\t').map((cell) => (cell === '\\N' ? null : unescape(cell))));
}

/** Whether a cell is written as a Postgres array of one dimension, which the pod can check for itself. */
function isLiteral(bytes: Buffer, start: number, end: number, kind: number): boolean {
  return kind !== CellKind.string && bytes[start] === 0x7b && bytes[start + 1] !== 0x7b && bytes[end - 1] === 0x7d;
}

function convert({ type, converter, separator, many, readsMissing }: LoadedColumn, text: string, kind: number): string {
  if (!type.element) {
    if (kind !== CellKind.list) return converter.convert(text, kind);
    const values = splitCell(text, kind, separator);
    if (values.length === 1 && values[0] !== null) return converter.convert(values[0], kind);
    throw new PgError('datatype_mismatch', `a column of type ${type.displayName} holds one value, not a list`);
  }
  const values = many || kind === CellKind.list ? splitCell(text, kind, separator) : [text];
  const isBlank = (value: string): boolean =>
    (value === '' && type.element!.category !== 'S') || (readsMissing === true && isMissing(value));
  return joinArray(values.map((value) => (value === null || isBlank(value) ? null : converter.convert(value, kind))));
}
