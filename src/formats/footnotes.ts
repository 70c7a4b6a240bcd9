import type { CellBatch, CellRow } from './cells.js';

/** A longer run of sparse rows is a part of the table. */
const MAX_NOTES = 20;

/** Why a row may not be data. */
export type Doubt =
  /** An empty line of a table that has one column. */
  | 'blank'
  /** Few cells, and no value where the other rows have numbers or dates. */
  | 'sparse'
  /** The same, and it stands apart from the table or does not fit it. */
  | 'note';

/** Holds back the rows that are data if more of the table follows them, and are not if the file ends. */
export class Footnotes {
  private held: { batch: CellBatch; row: CellRow; doubt: Doubt }[] = [];

  get isEmpty(): boolean {
    return this.held.length === 0;
  }

  get isFull(): boolean {
    return this.held.length >= MAX_NOTES && this.held[0].doubt === 'sparse';
  }

  /** The first line that has this doubt. */
  lineOf(doubt: Doubt): number | undefined {
    return this.held.find((one) => one.doubt === doubt)?.row.line;
  }

  get firstLine(): number {
    return this.held[0].row.line;
  }

  hold(batch: CellBatch, row: CellRow, doubt: Doubt): void {
    this.held.push({ batch, row, doubt });
  }

  /** The rows are data after all. Those of `current` join `kept`; earlier ones come as batches of their own. */
  release(current?: CellBatch, kept: CellRow[] = []): CellBatch[] {
    const earlier = new Map<CellBatch, CellRow[]>();
    for (const { batch, row } of this.held) {
      if (batch === current) kept.push(row);
      else if (!earlier.get(batch)?.push(row)) earlier.set(batch, [row]);
    }
    this.held = [];
    return [...earlier].map(([batch, rows]) => batch.withRows(rows));
  }
}
