import { PgError } from '../types/pg-error.js';
import { CellKind, type CellBatch, type CellRow } from './cells.js';
import type { ColumnRules } from './column-rules.js';
import type { InferredColumn } from './file-table.js';
import type { TopRow } from './layout.js';
import { ColumnStatistics } from './values/column-statistics.js';
import { splitCell } from './values/split-cell.js';

/** Gathers what a grid's rows show about its columns. */
export class GridInference {
  rowCount = 0;
  last: TopRow | undefined;
  private readonly all: readonly InferredColumn[];
  private quotesNulls = true;

  constructor(headings: readonly string[], rules: ColumnRules) {
    this.all = rules.names(headings).map((name, position) => {
      const separator = rules.separatorOf(name);
      const many = separator !== undefined || rules.typeOf(name)?.element !== undefined;
      return { name, heading: headings[position], position, evidence: new ColumnStatistics(), many, separator };
    });
  }

  /** Rows that were added before are passed over. */
  add(batch: CellBatch): void {
    const seen = this.last?.line ?? 0;
    const rows = batch.rows.filter(({ problem, line }) => !problem && line > seen);
    if (rows.length === 0) return;
    this.rowCount += rows.length;
    this.quotesNulls &&= rows.every(({ first, count }) =>
      batch.kinds.subarray(first, first + count).every((kind) => kind === CellKind.quoted),
    );
    for (const column of this.all) (column.many ? observeMany : observe)(batch, rows, column);
    this.last = { line: rows.at(-1)!.line, cells: batch.texts(rows.at(-1)!) };
  }

  /** Those with no name and no value are left out, but for ones that keep later numbered columns in their places. */
  columns(named: boolean): InferredColumn[] {
    const isUsed = ({ heading, evidence }: InferredColumn): boolean =>
      heading !== '' || evidence.count > 0 || evidence.missing.size > 0;
    const used = named ? this.all.filter(isUsed) : this.all.slice(0, this.all.findLastIndex(isUsed) + 1);
    return used.map((column) => ({ ...column, quotesNulls: this.quotesNulls }));
  }
}

function observe(batch: CellBatch, rows: readonly CellRow[], { position, evidence }: InferredColumn): void {
  if (!evidence.isComplete) return;
  const { bytes, starts, ends, kinds } = batch;
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    const cell = row.first + position;
    if (position < row.count && kinds[cell] !== CellKind.empty && starts[cell] < ends[cell]) {
      evidence.add(bytes, starts[cell], ends[cell], kinds[cell], row.line);
    }
  }
}

function observeMany(
  batch: CellBatch,
  rows: readonly CellRow[],
  { position, evidence, separator }: InferredColumn,
): void {
  for (const { first, count, line } of rows) {
    const kind = batch.kinds[first + position] as CellKind;
    if (!evidence.isComplete) return;
    if (position >= count || kind === CellKind.empty) continue;
    try {
      for (const value of splitCell(batch.text(first + position), kind, separator))
        evidence.addText(value ?? '', kind, line);
    } catch (error) {
      // The load meets the same malformed array, and reports it with its row.
      if (!(error instanceof PgError)) throw error;
    }
  }
}
