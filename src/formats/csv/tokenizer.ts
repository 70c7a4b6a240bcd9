import { CellBatch, CellKind, type RowProblem } from '../cells.js';
import { badFile } from '../messages.js';

const [TAB, LF, CR, SPACE, QUOTE, END_OF_FILE_MARK] = [0x09, 0x0a, 0x0d, 0x20, 0x22, 0x1a];
const MAX_ROW_BYTES = 256 << 20;
const NEEDS_MORE = -1;
const NOT_QUOTED = -2;
const UNCLOSED: RowProblem = { message: 'a quote opens and is never closed' };

export interface Dialect {
  readonly delimiter: number;
  readonly escape?: number;
  readonly verbatim?: boolean;
  /** As in `ReadOptions`. */
  readonly quotes?: boolean;
  /** How many cells the rows have, once that is known. */
  readonly width?: number;
}

/** Cuts delimited text into rows and cells, a chunk at a time. Any of LF, CRLF and CR ends a row. */
export class CsvTokenizer {
  /** The first line with a cell that starts with a quote but is not a quoted cell. */
  strayQuoteLine: number | undefined;
  /** The first line with a quoted cell that looks like several rows, whose quotes may be text. */
  joinedLine: number | undefined;
  /** The first line with a cell that lost the spaces around it. */
  trimmedLine: number | undefined;

  private readonly stops = new Uint8Array(256);
  private readonly blanks = new Uint8Array(256);
  private rest: Buffer = Buffer.alloc(0);
  private line = 1;
  private capacity = 1024;
  /** Of the row being read: where it starts, the line ends inside its quotes, its cells that hold escapes, and its problem. */
  private rowStart = 0;
  private innerLines = 0;
  private readonly escaped: number[] = [];
  private problem: RowProblem | undefined;

  constructor(private readonly dialect: Dialect) {
    for (const stop of [dialect.delimiter, LF, CR]) this.stops[stop] = 1;
    for (const blank of [SPACE, TAB, 0, END_OF_FILE_MARK]) this.blanks[blank] = blank === dialect.delimiter ? 0 : 1;
  }

  /** The rows that end in this chunk, whose bytes it may change. With no chunk, the file's last row. */
  read(chunk?: Buffer): CellBatch {
    const parts = chunk ? [this.rest, chunk] : [this.rest, Buffer.of(LF)];
    const bytes = this.rest.length > 0 ? Buffer.concat(parts) : (chunk ?? this.rest);
    // Reading stops at a line end, so the loops over a cell's bytes need no other bound. A last CR may precede an LF.
    let limit = bytes.length - (chunk && bytes.at(-1) === CR ? 1 : 0);
    while (limit > 0 && bytes[limit - 1] !== LF && bytes[limit - 1] !== CR) limit--;
    const batch = new CellBatch(bytes, this.capacity);
    let at = 0;
    while (at < limit) {
      const next = this.row(batch, at, limit, !chunk);
      if (next === NEEDS_MORE) break;
      at = next;
    }
    this.capacity = batch.kinds.length;
    this.rest = bytes.subarray(at);
    if (this.rest.length > MAX_ROW_BYTES) {
      throw badFile(`the row on line ${this.line} is longer than 256 MB`, 'Look for a quote that is never closed.');
    }
    return batch;
  }

  private row(batch: CellBatch, from: number, limit: number, last: boolean): number {
    const { bytes } = batch;
    const { stops, blanks } = this;
    const first = batch.cellCount;
    const readsQuotes = this.dialect.quotes !== false;
    this.rowStart = from;
    this.innerLines = 0;
    this.problem = undefined;
    let at = from;
    for (; ; at++) {
      const outer = at;
      while (blanks[bytes[at]] === 1) at++;
      const afterQuotes = bytes[at] === QUOTE && readsQuotes ? this.quoted(batch, at + 1, limit, last) : NOT_QUOTED;
      if (afterQuotes === NEEDS_MORE) {
        this.escaped.length = 0;
        return NEEDS_MORE;
      }
      if (afterQuotes !== NOT_QUOTED) at = afterQuotes;
      else {
        const start = at;
        while (stops[bytes[at]] === 0) at++;
        if (start === outer && (at === start || blanks[bytes[at - 1]] === 0)) {
          batch.add(start, at, at === start ? CellKind.empty : CellKind.plain);
        } else this.padded(batch, outer, start, at);
      }
      if (bytes[at] === LF || bytes[at] === CR) break;
    }
    while (this.escaped.length > 0) this.unescape(batch, this.escaped.pop()!);
    batch.rows.push({ first, count: batch.cellCount - first, line: this.line, problem: this.problem });
    this.line += 1 + this.innerLines;
    return bytes[at] === CR && bytes[at + 1] === LF ? at + 2 : at + 1;
  }

  private padded(batch: CellBatch, outer: number, start: number, end: number): void {
    if (this.dialect.verbatim) return batch.add(outer, end, CellKind.plain);
    while (end > start && this.blanks[batch.bytes[end - 1]] === 1) end--;
    if (end > start) this.trimmedLine ??= this.line;
    batch.add(start, end, end > start ? CellKind.plain : CellKind.empty);
  }

  /** Adds the cell whose text starts at `start`, and gives the position of the delimiter or line end after it. */
  private quoted(batch: CellBatch, start: number, limit: number, last: boolean): number {
    const { bytes } = batch;
    const { escape = QUOTE } = this.dialect;
    let lines = 0;
    let escapes = false;
    for (let at = start; at < limit; at++) {
      const byte = bytes[at];
      if (byte === LF) lines++;
      else if (byte === QUOTE ? bytes[at + 1] === QUOTE : byte === escape) {
        escapes = true;
        at++;
      } else if (byte === QUOTE) {
        let after = at + 1;
        while (this.blanks[bytes[after]] === 1) after++;
        if (this.stops[bytes[after]] === 0) {
          if (lines > 0 && this.dialect.delimiter !== TAB) this.problem = UNCLOSED;
          else this.strayQuoteLine ??= this.line;
          return NOT_QUOTED;
        }
        if (lines > 0 && this.spansWholeRows(bytes, after, lines)) {
          // Many programs write tab-separated text with no quoting at all.
          if (this.dialect.delimiter === TAB) {
            this.strayQuoteLine ??= this.line;
            return NOT_QUOTED;
          }
          this.joinedLine ??= this.line;
        }
        if (escapes) this.escaped.push(batch.cellCount);
        this.innerLines += lines;
        batch.add(start, at, CellKind.quoted);
        return after;
      }
    }
    if (!last) return NEEDS_MORE;
    if (this.dialect.delimiter === TAB) this.strayQuoteLine ??= this.line;
    else this.problem = UNCLOSED;
    return NOT_QUOTED;
  }

  /** Whether each line from the row's start to the one that holds `end` has just the delimiters of a whole row. */
  private spansWholeRows(bytes: Buffer, end: number, lines: number): boolean {
    const { delimiter, quotes, width = 0 } = this.dialect;
    if (quotes || width < (delimiter === TAB || lines > 1 ? 2 : 3)) return false;
    let cells = 1;
    for (let at = this.rowStart; at < bytes.length; at++) {
      if (bytes[at] === delimiter) cells++;
      if (bytes[at] !== LF) continue;
      if (cells !== width || at >= end) break;
      cells = 1;
    }
    return cells === width;
  }

  private unescape({ bytes, starts, ends }: CellBatch, cell: number): void {
    const { escape = QUOTE } = this.dialect;
    let end = starts[cell];
    for (let at = end; at < ends[cell]; at++) {
      if (bytes[at] === QUOTE || (bytes[at] === escape && (bytes[at + 1] === QUOTE || bytes[at + 1] === escape))) at++;
      bytes[end++] = bytes[at];
    }
    ends[cell] = end;
  }
}
