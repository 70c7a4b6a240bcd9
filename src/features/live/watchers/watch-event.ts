import type { Column, Table } from '../../../didgets/catalog.js';
import type { Field } from '../../../types/pg-type.js';
import type { Value } from '../../../types/value.js';

export interface Cell extends Field {
  readonly value: Value;
}

export interface CellChange extends Field {
  readonly before: Value;
  readonly after: Value;
}

export interface RowCounts {
  readonly inserted: number;
  readonly updated: number;
  readonly deleted: number;
}

export interface RowEvent {
  readonly op: 'insert' | 'update' | 'delete';
  readonly key: readonly Cell[];
  /** The watched cells that differ. A row that does not exist counts as all NULL. */
  readonly changes: readonly CellChange[];
  /** Every cell that the role may read, changed or not. */
  readonly cells: readonly CellChange[];
}

/** What a watcher hears of one table. */
export type WatchEvent = { readonly table: Table } & (
  | RowEvent
  /** A row, or the value of a cell, has come or gone. */
  | { readonly op: 'exists'; readonly key: readonly Cell[]; readonly column?: Column; readonly exists: boolean }
  /** The distinct values that a column has gained and lost, and whether it now has any. */
  | {
      readonly op: 'values';
      readonly column: Column;
      readonly added: readonly Value[];
      readonly removed: readonly Value[];
      readonly exists: boolean;
    }
  /** Too many rows to tell one by one. There are no counts when the old rows are not known. */
  | { readonly op: 'bulk'; readonly counts?: RowCounts }
  | { readonly op: 'drop' }
);
