/** What the HTTP server and the web app say to each other. Values travel as the text that Postgres prints. */
export type Cell = string | null;

export interface ColumnInfo {
  readonly name: string;
  /** As SQL spells it: `numeric(10,2)`, `text[]`. */
  readonly type: string;
  /** The kind of one value. */
  readonly kind: 'number' | 'text' | 'boolean' | 'time' | 'json' | 'other';
  /** Whether it is 3D. */
  readonly many: boolean;
}

export interface Failure {
  readonly message: string;
  /** A SQLSTATE. */
  readonly code?: string;
  readonly detail?: string;
  readonly hint?: string;
  readonly where?: string;
  /** In characters from 1, within the statement that failed. */
  readonly position?: number;
}

export interface Identity {
  readonly user: string;
  readonly database: string;
  /** Where SQL clients connect. */
  readonly sqlPort: number;
}

/** A query that other queries can name while they run. */
export interface NamedQuery {
  readonly name: string;
  readonly columns: readonly string[];
  readonly sql: string;
}

export interface SqlRequest {
  readonly sql: string;
  readonly parameters?: readonly Cell[];
  /** Runs in the page's lasting session, with its settings, temporary tables and open transaction. */
  readonly inEditor?: boolean;
  /** The page shows an open transaction. If that has ended meanwhile, the statements must not commit on their own. */
  readonly inTransaction?: boolean;
  /** Runs read-only, with these queries as temporary views, and leaves nothing behind. */
  readonly study?: readonly NamedQuery[];
  /** A name by which the page can cancel it. */
  readonly job?: string;
}

export interface Rows {
  readonly columns: readonly ColumnInfo[];
  readonly rows: readonly (readonly Cell[])[];
  readonly tag: string;
}

export type TransactionStatus = 'idle' | 'transaction' | 'failed';

/** One line of a streamed answer. */
export type ServerEvent =
  /** `repeatable`: it is a query that can stand inside another. */
  | { readonly kind: 'statement'; readonly text: string; readonly repeatable: boolean }
  | { readonly kind: 'result'; readonly id: string; readonly columns: readonly ColumnInfo[] }
  | { readonly kind: 'rows'; readonly count: number; readonly truncated?: boolean }
  | { readonly kind: 'done'; readonly tag: string; readonly milliseconds: number }
  | { readonly kind: 'notice'; readonly severity: string; readonly message: string; readonly detail?: string }
  | { readonly kind: 'notification'; readonly payload: string }
  | ({ readonly kind: 'loaded' } & LoadReport)
  | { readonly kind: 'status'; readonly status: TransactionStatus }
  | { readonly kind: 'error'; readonly error: Failure };

/** How many dropped files the server keeps for one import. */
export const MAX_IMPORT_FILES = 200;

/** A table that an import fills. */
export interface TableReport {
  readonly schema?: string;
  readonly name: string;
  readonly files: readonly string[];
  readonly rows: number;
  /** Before a load, these are the rows that do not fit the columns. Keys and checks are tried only by the load. */
  readonly rejected: number;
}

export interface BadRow {
  readonly file: string;
  readonly line: number;
  readonly reason: string;
  readonly text: string;
}

export interface LoadReport {
  readonly tables: readonly TableReport[];
  /** The first of the rows that were set aside, and the id of the file that holds them all. */
  readonly rejected?: { readonly first: readonly BadRow[]; readonly id: string };
}

export interface SheetInfo {
  readonly name: string;
  readonly hidden: boolean;
}

/** What dropped files hold. Its columns, rows and sample are those of the first table. */
export interface FileReport {
  readonly tables: readonly TableReport[];
  /** The name that the file suggests. */
  readonly table: string;
  readonly columns: readonly ColumnInfo[];
  readonly rows: number;
  readonly notices: readonly string[];
  readonly sample: readonly (readonly Cell[])[];
}

/** How the values of a column are spread, in a sample of its rows. */
export interface Distribution {
  /** Bins of equal width from `range[0]` to `range[1]`, or else the commonest values, the commonest first. */
  readonly bars: readonly { readonly count: number; readonly value?: string }[];
  readonly range?: readonly [least: string, most: string];
  /** How many different values there are, unless they are in bins. */
  readonly distinct?: number;
  /** The values that have no bar. */
  readonly others: number;
  readonly nulls: number;
}

export interface Distributions {
  /** How many rows they were taken from. */
  readonly rows: number;
  readonly columns: readonly Distribution[];
}

/** A sample has at most this many rows, and this many cells. */
export function sampleSize(columns: number): number {
  return Math.min(10_000, Math.ceil(200_000 / Math.max(columns, 1)));
}
