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
  | { readonly kind: 'status'; readonly status: TransactionStatus }
  | { readonly kind: 'error'; readonly error: Failure };

/** What a dropped file holds. */
export interface FileReport {
  /** The name that the file suggests. */
  readonly table: string;
  readonly columns: readonly ColumnInfo[];
  readonly rows: number;
  readonly notices: readonly string[];
  readonly sample: readonly (readonly Cell[])[];
}
