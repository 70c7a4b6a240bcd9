import { CellKind, type CellBatch, type CellRow } from './cells.js';
import type { ColumnRules } from './column-rules.js';
import type { FileTable, Survey } from './file-table.js';
import { Footnotes, type Doubt } from './footnotes.js';
import { GridInference } from './grid-inference.js';
import {
  findLayout,
  looksLikeTotals,
  looksLikeUnits,
  namesYears,
  typedColumns,
  wordsAboveValues,
  type TopRow,
} from './layout.js';
import { badFile, badOption, counted, shown, type Notify } from './messages.js';
import type { ReadOptions } from './options.js';
import { MISSING } from './values/missing.js';

/** Rows of cells with no names yet: delimited text, or a worksheet. */
export interface Grid {
  /** Unset for a worksheet, whose rows end at their last value. */
  readonly delimiter?: string;
  batches(): AsyncIterable<CellBatch>;
  close?(): Promise<void>;
}

const TOP_ROWS = 100;
const EARLY_ROWS = 10_000;
const CODE_FENCE = /^```\w*$/;

/** The table in a grid: without its titles, notes, empty rows and repeated headers. */
export class GridTable implements FileTable {
  private headings: readonly string[] = [];
  private headingBytes: readonly Buffer[] = [];
  private width = 0;
  /** The columns of numbers or dates, in a table that is wide enough to tell notes by them. */
  private typed: readonly number[] = [];
  /** Whether it has several such columns, and no gap in them between its first rows. */
  private isDense = false;
  private firstLine = 1;
  private firstEmptyLine: number | undefined;
  private readonly skipped: Set<number>;
  private readonly nulls: readonly Buffer[];

  constructor(
    private readonly grid: Grid,
    private readonly options: ReadOptions,
    private readonly rules: ColumnRules,
    private readonly notify: Notify,
  ) {
    this.skipped = new Set(options.skipLines);
    this.nulls = (options.nulls ?? []).map((text) => Buffer.from(text));
  }

  async survey(early: boolean): Promise<Survey> {
    await this.findHeader();
    const { delimiter } = this.grid;
    const named = this.headings.length > 0;
    for (;;) {
      const { width } = this;
      const seen = new GridInference(
        Array.from({ length: width }, (_, at) => this.headings[at] ?? ''),
        this.rules,
      );
      const extend = (batch?: CellBatch): Survey => {
        if (batch) seen.add(batch);
        else if (seen.rowCount > 1 && looksLikeTotals(seen.last!)) this.suspect(seen.last!, 'totals');
        return { columns: seen.columns(named), rowCount: seen.rowCount, named, delimiter };
      };
      for await (const batch of this.batches()) {
        if (early && delimiter && seen.rowCount >= EARLY_ROWS) return { ...extend(batch), extend };
        seen.add(batch);
      }
      // A sheet has no fixed width, so a value beyond the header adds a column, and the survey starts again.
      if (width === this.width) return extend();
    }
  }

  async *batches(): AsyncGenerator<CellBatch> {
    const footnotes = new Footnotes();
    let previousLine = this.firstLine - 1;
    for await (const batch of this.grid.batches()) {
      const kept: CellRow[] = [];
      for (const row of batch.rows) {
        if (row.line < this.firstLine || (this.skipped.size > 0 && this.skipped.has(row.line))) continue;
        if (this.width === 1 && this.holdsBlanks(batch, row, previousLine, footnotes)) continue;
        if (!this.isData(batch, row)) continue;
        if (row.count !== this.width) this.checkWidth(batch, row);
        const standsApart = row.line > previousLine + 1;
        if (standsApart && !footnotes.isEmpty && !footnotes.lineOf('note'))
          yield* this.released(footnotes, batch, kept);
        const doubt = footnotes.isFull ? undefined : this.doubtAbout(batch, row, standsApart, footnotes);
        previousLine = row.line;
        if (doubt) {
          footnotes.hold(batch, row, doubt);
          continue;
        }
        if (!footnotes.isEmpty) yield* this.released(footnotes, batch, kept);
        kept.push(row);
      }
      if (kept.length > 0) yield this.withNulls(batch.withRows(kept));
    }
    if (footnotes.lineOf('blank')) {
      this.notify(
        `empty lines at the end, from line ${footnotes.firstLine}, were left out (--verbatim reads them as NULL)`,
      );
    } else if (footnotes.lineOf('note')) {
      this.notify(`the notes below the table, from line ${footnotes.firstLine}, were left out (--all-rows keeps them)`);
    } else yield* this.released(footnotes);
  }

  private released(footnotes: Footnotes, current?: CellBatch, kept?: CellRow[]): CellBatch[] {
    const blankLine = footnotes.lineOf('blank');
    if (blankLine && (this.firstEmptyLine ??= blankLine) === blankLine) {
      this.notify(`empty lines were read as NULL, first line ${blankLine} (--skip-lines leaves lines out)`);
    }
    return footnotes.release(current, kept).map((batch) => this.withNulls(batch));
  }

  /** In a table of one column, an empty line is a NULL. True when the row itself is one. */
  private holdsBlanks(batch: CellBatch, row: CellRow, previousLine: number, footnotes: Footnotes): boolean {
    if (!this.grid.delimiter) {
      // A sheet does not store its empty rows.
      for (let line = previousLine + 1; line < row.line; line++)
        if (!this.skipped.has(line)) footnotes.hold(batch, { first: row.first, count: 0, line }, 'blank');
      return false;
    }
    const isBlank = !this.options.verbatim && row.count === 1 && batch.kinds[row.first] === CellKind.empty;
    if (isBlank) footnotes.hold(batch, row, 'blank');
    return isBlank;
  }

  /** Whether a row could be a note below the table. */
  private doubtAbout(batch: CellBatch, row: CellRow, standsApart: boolean, footnotes: Footnotes): Doubt | undefined {
    if (this.options.allRows) return undefined;
    if (row.problem) return row.count === 1 && (standsApart || !footnotes.isEmpty) ? 'note' : undefined;
    if (this.typed.length === 0) return undefined;
    const lead = row.first + this.typed[0];
    const leadByte =
      this.typed[0] < row.count && batch.starts[lead] < batch.ends[lead] ? batch.bytes[batch.starts[lead]] : 0;
    if (leadByte >= 0x30 && leadByte <= 0x39) return undefined;
    const cells = batch.texts(row);
    const inTyped = this.typed.map((column) => cells[column] ?? '').filter((cell) => cell !== '');
    const isSparse = cells.filter((cell) => cell !== '').length * 2 <= this.width;
    if (!isSparse || typedColumns([{ line: row.line, cells }]).length > 0) return undefined;
    const hasWordsAmongValues = inTyped.some((cell) => !MISSING.test(cell));
    // People write below a table on a sheet, and seldom in a delimited file.
    const filled = cells.filter((cell) => cell !== '').length;
    const isOutOfPlace = this.isDense && filled === 1 && (!this.grid.delimiter || cells[0] === '');
    return standsApart || hasWordsAmongValues || isOutOfPlace ? 'note' : 'sparse';
  }

  async close(): Promise<void> {
    await this.grid.close?.();
  }

  private async findHeader(): Promise<void> {
    const { header } = this.options;
    const rows = await this.topRows(header || 1);
    if (rows.length === 0 && !header) throw badFile('the file is empty');
    if (header && rows[0]?.line !== header) throw badOption(`line ${header} has no column names`);
    const ragged = this.grid.delimiter === undefined;
    const { start, named } = header === undefined ? findLayout(rows) : { start: 0, named: header !== false };
    const top = rows[start];
    if (start > 0) {
      const what = `${counted(start, 'row')} above the table, from ${shown(rows[0].cells.find((cell) => cell !== '')!)},`;
      this.notify(`${what} left out as a title (--header names the line with the column names)`);
    }
    if (!named && header === undefined) {
      this.notify(
        `line ${top.line} looks like data, so the columns are numbered (--header ${top.line} reads it as names)`,
      );
    }
    this.firstLine = named ? top.line + 1 : top.line;
    this.headings = named ? top.cells : [];
    this.headingBytes = this.headings.map((heading) => Buffer.from(heading));
    this.width = ragged ? Math.max(...rows.slice(start).map(({ cells }) => cells.length)) : top.cells.length;
    const below = rows.slice(named ? start + 1 : start);
    this.typed = this.width >= 3 ? typedColumns(below) : [];
    const isWhole = ({ cells }: TopRow): boolean => [0, ...this.typed].every((column) => cells[column]);
    this.isDense = this.typed.length > 1 && below.slice(0, below.findLastIndex(isWhole)).every(isWhole);
    if (named && header === undefined && (below.length === 0 || namesYears(top, below))) {
      this.notify(`line ${top.line} was read as the column names (--no-header reads it as data)`);
    }
    if (named && rows[start + 1] && looksLikeUnits(rows[start + 1])) this.suspect(rows[start + 1], 'units');
    else if (named && header === undefined && wordsAboveValues(rows, start + 1).length > 0) {
      const { line } = rows[start + 1];
      this.notify(`line ${line} has words above numbers or dates (--header ${line} reads it as the column names)`);
    }
  }

  private async topRows(fromLine: number): Promise<TopRow[]> {
    const rows: TopRow[] = [];
    for await (const batch of this.grid.batches()) {
      for (const row of batch.rows) {
        if (row.line < fromLine || this.skipped.has(row.line) || batch.extent(row) === 0) continue;
        const cells = batch.texts(row);
        if (cells.length === 1 && CODE_FENCE.test(cells[0])) continue;
        if (rows.push({ line: row.line, cells }) === TOP_ROWS) return rows;
      }
    }
    return rows;
  }

  private suspect({ line }: TopRow, what: string): void {
    this.notify(`line ${line} looks like a row of ${what}, but was read as data (--skip-lines ${line} leaves it out)`);
  }

  private isData(batch: CellBatch, row: CellRow): boolean {
    if (batch.extent(row) === 0) return this.keepsEmpty(batch, row);
    if (this.options.allRows) return true;
    const lead = batch.kinds[row.first] === CellKind.plain ? batch.bytes[batch.starts[row.first]] : 0;
    if (lead === 0x60 && row.count === 1 && CODE_FENCE.test(batch.text(row.first))) return false;
    if (
      lead === 0x23 &&
      row.count !== this.width &&
      /^#( |$|\p{L})/u.test(batch.text(row.first)) &&
      this.grid.delimiter
    ) {
      this.notify('lines that start with # and do not fit the table were left out as comments (--all-rows keeps them)');
      return false;
    }
    // Files that were joined end to end each bring their byte-order mark.
    if (lead === 0xef && batch.text(row.first).startsWith('\ufeff')) batch.starts[row.first] += 3;
    const { headingBytes } = this;
    if (headingBytes.length < 2 || row.count !== headingBytes.length) return true;
    for (let at = 0; at < row.count; at++) if (!batch.holds(row.first + at, headingBytes[at])) return true;
    this.notify('rows that repeat the header were left out (--all-rows keeps them)');
    return false;
  }

  /** A row with no text is data when it says so: by a `""` where other cells have no quotes, or as its only cell. */
  private keepsEmpty({ kinds }: CellBatch, { first, count, line }: CellRow): boolean {
    if (count !== this.width) return false;
    const quoted = kinds.subarray(first, first + count).filter((kind) => kind === CellKind.quoted).length;
    if (this.options.verbatim || (quoted > 0 && (quoted < count || count === 1))) return true;
    if (count > 1 && (this.firstEmptyLine ??= line) === line) {
      this.notify(`rows with no values were left out, first on line ${line} (--verbatim keeps them)`);
    }
    return false;
  }

  private checkWidth(batch: CellBatch, row: CellRow): void {
    if (!this.grid.delimiter) return void (this.width = Math.max(this.width, row.count));
    const { width } = this;
    const short = row.count < width;
    // A delimiter after the last name makes the header one cell wider than its table.
    const needed = this.headings.length > 0 ? this.headings.findLastIndex((heading) => heading !== '') + 1 : width;
    if (short ? this.options.fill || this.options.allRows || row.count >= needed : batch.extent(row) <= width) {
      row.count = Math.min(row.count, width);
      return;
    }
    const detail = short
      ? `column ${shown(this.headings[row.count] || String(row.count + 1))} is missing`
      : `${shown(batch.text(row.first + batch.extent(row) - 1))} has no column`;
    row.problem ??= {
      message: `the row has ${counted(row.count, 'field')} and the table has ${width}: ${detail}`,
      hint: short ? 'Give --fill to read missing fields as NULL.' : 'Quote a value that holds the delimiter.',
    };
  }

  private withNulls(batch: CellBatch): CellBatch {
    if (this.nulls.length === 0) return batch;
    for (const { first, count } of batch.rows) {
      for (let cell = first; cell < first + count; cell++) {
        if (!this.nulls.some((text) => batch.holds(cell, text))) continue;
        batch.kinds[cell] = CellKind.empty;
      }
    }
    return batch;
  }
}
