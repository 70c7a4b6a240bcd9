import type { Cell, ColumnInfo, Failure, NamedQuery, SqlRequest } from '../../protocol.js';
import type { Relation } from '../catalog.js';

/** Where a tab's rows come from, before its sort and filters. */
export interface Origin {
  readonly sql: string;
  /** Set when the rows are all of a table or view. */
  readonly relation?: Relation;
  /** The other tabs' queries that `sql` names. */
  readonly uses: readonly NamedQuery[];
  readonly inEditor?: boolean;
  /** False for statements such as INSERT ... RETURNING, whose rows can only be looked at. */
  readonly repeatable: boolean;
  /** Starts a watcher that hears when the rows may have changed. The default watches `sql`. */
  readonly watch?: SqlRequest;
}

export interface Filter {
  readonly label: string;
  readonly condition: string;
}

export interface Sort {
  readonly column: string;
  readonly descending: boolean;
}

/** Rows that stay on the server and are read a page at a time. */
export interface RowSource {
  read(offset: number, limit: number): Promise<readonly (readonly Cell[])[]>;
  /** The id of the server's copy, if it keeps one. */
  readonly held?: string;
}

export type Display = 'grid' | 'bar' | 'line' | 'pie';

export interface ChartSettings {
  /** The column that labels the points. */
  readonly label: string;
  /** `rows` draws each row as it is. The others group by the label. */
  readonly measure: 'rows' | 'count' | 'sum' | 'avg' | 'min' | 'max';
  /** The column measured; empty for every column of numbers. */
  readonly value: string;
}

export interface Tab {
  readonly id: number;
  readonly title: string;
  readonly origin: Origin;
  readonly sort?: Sort;
  readonly filters: readonly Filter[];
  readonly display: Display;
  readonly chart?: ChartSettings;
  readonly live?: boolean;
  /** For counts: opens the rows that were counted under a value of the first column. */
  readonly drill?: (value: Cell) => void;

  /** Their names differ from each other. */
  readonly columns: readonly ColumnInfo[];
  readonly source?: RowSource;
  readonly count: number;
  readonly truncated?: boolean;
  /** Goes up when the rows are others than before, rather than newer forms of the same. */
  readonly arrangement: number;
  /** The job that is reading rows. */
  readonly job?: string;
  readonly milliseconds?: number;
  readonly error?: Failure;
}
