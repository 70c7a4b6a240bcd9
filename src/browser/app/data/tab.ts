import type { Cell, ColumnInfo, Failure, NamedQuery, SqlRequest } from '../../protocol.js';
import type { Relation } from '../catalog.js';
import type { ChartKind, ChartSettings } from '../charts/chart-settings.js';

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
  /** For a pivot: gives the row of totals. */
  readonly totals?: SqlRequest;
}

export type FilterTerms = readonly [column: string, operator: string, value: string];

export interface Filter {
  readonly label: string;
  readonly condition: string;
  /** What the condition was made from, as an address holds it. */
  readonly terms: FilterTerms;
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

export type Display = 'grid' | ChartKind;

/** What a tab of counts has counted. */
export interface Drill {
  readonly rows: Pick<Tab, 'title' | 'origin' | 'columns' | 'filters'>;
  readonly column: ColumnInfo;
  readonly what: 'values' | 'formats';
}

export interface Tab {
  readonly id: number;
  readonly title: string;
  readonly origin: Origin;
  readonly sort?: Sort;
  readonly filters: readonly Filter[];
  readonly display: Display;
  /** Only what the user has chosen. */
  readonly chart?: Partial<ChartSettings>;
  readonly live?: boolean;
  readonly drill?: Drill;
  /** Brought back after a reload, and not yet shown. */
  readonly unread?: boolean;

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
