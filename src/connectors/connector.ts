/**
 * What the gateway asks of a MySQL or Postgres source: its tables, their columns, and rows from one snapshot.
 * `mysql/` and `postgres/` each implement `SourceConnection`. `pool.ts` shares connections between statements.
 */

import type { ReferentialAction } from '../didgets/records.js';
import type { RowBatch } from '../didgets/transaction.js';
import type { PgType } from '../types/pg-type.js';
import type { SourceAddress } from './source-address.js';

export type ConnectorKind = 'mysql' | 'postgres';

/** What a foreign table names. */
export type SourceTarget = { readonly schema: string; readonly name: string } | { readonly query: string };

export interface SourceEnum {
  readonly schema: string;
  readonly name: string;
  readonly labels: readonly string[];
}

export interface SourceColumn {
  readonly name: string;
  /** The type that holds its values. For an enum it is text or text[], and `enum` is set. */
  readonly type: PgType;
  /** The type as the source names it. */
  readonly declared: string;
  readonly enum?: SourceEnum;
  readonly notNull?: boolean;
  readonly comment?: string;
  /** Set when `type` stands in for one that a pod lacks. */
  readonly substitute?: boolean;
  /** With `substitute`: the same type in a pod, which an import gives the column on request. */
  readonly native?: PgType;
  /** MySQL's collation of a text column, which starts with the name of its character set. */
  readonly collation?: string;
  /** The labels of a MySQL enum, which is read as text unless the user asks for an enum. */
  readonly labels?: readonly string[];
  /** Set for a MySQL TIMESTAMP that the source prints in a zone other than UTC. */
  readonly zoned?: boolean;
  /** Set when a MySQL index starts with it. */
  readonly indexed?: boolean;
}

/** What a query needs to know of a table, view or query on a source. */
export interface Description {
  readonly columns: readonly SourceColumn[];
  /** False for a view or a query, whose values may depend on the session's time zone. */
  readonly stored: boolean;
  readonly estimatedRows?: number;
  /** Whether row-level security may keep rows from us. */
  readonly hidesRows?: boolean;
}

export interface SourceKey {
  readonly name: string;
  readonly primary: boolean;
  readonly columns: readonly string[];
}

export interface SourceForeignKey {
  readonly name: string;
  readonly columns: readonly string[];
  readonly references: { readonly schema: string; readonly name: string; readonly columns: readonly string[] };
  readonly onUpdate: ReferentialAction;
  readonly onDelete: ReferentialAction;
}

export interface SourceTable {
  readonly schema: string;
  readonly name: string;
  readonly kind: 'table' | 'view';
  /** The table whose scan already gives this one's rows. */
  readonly partOf?: { readonly schema: string; readonly name: string };
  /** Whether it is only a piece of `partOf`, rather than a child table with columns of its own. */
  readonly partition?: boolean;
  /** Set when its scan gives the rows of child tables too, which its keys do not cover. */
  readonly inherited?: boolean;
  readonly columns: readonly SourceColumn[];
  readonly keys: readonly SourceKey[];
  readonly foreignKeys: readonly SourceForeignKey[];
  readonly estimatedRows?: number;
  readonly comment?: string;
  /** What a user should know before trusting a copy of it, as the end of a sentence about the table. */
  readonly caution?: string;
  /** Why it cannot be read at all, likewise. */
  readonly unreadable?: string;
}

/** What a read did with the values of one column that it could not pass on as they were. */
export interface Findings {
  /** Dates that are not in the calendar, read as NULL. */
  nulled: number;
  /** Texts whose NUL characters became U+FFFD. */
  replaced: number;
  /** Set once the source has sent a NULL. */
  sentNull?: boolean;
  /** Why the first value that the type cannot hold was read as NULL. Rows from such a read must not be used. */
  unfit?: string;
}

export interface ReadColumn {
  readonly source: SourceColumn;
  /** The type to read it as. */
  readonly type: PgType;
  readonly findings: Findings;
}

export interface SnapshotOptions {
  /** A copy, which is the default, lifts the source's time limits. A query keeps them. */
  readonly purpose?: 'copy' | 'query';
  /** For Postgres: statements that begin a transaction of the caller's own, which may write, and has no fixed snapshot. */
  readonly opening?: readonly string[];
  /** The name of a snapshot that Postgres has exported, to read from instead of a new one. */
  readonly snapshot?: string;
}

/** A connection to a source. From `begin` to `end` all that it reads is from one snapshot. Calls do not overlap. */
export interface SourceConnection {
  readonly kind: ConnectorKind;
  readonly address: SourceAddress;
  /** Where a table is looked for when no schema is named. */
  readonly defaultSchema: string;
  /** Whether the source ignores case in the names of schemas and tables. */
  readonly foldsNames: boolean;
  readonly isOpen: boolean;
  /** Cancels whatever the connection is doing, until it is replaced. */
  signal: AbortSignal;

  begin(options: SnapshotOptions): Promise<void>;
  end(): Promise<void>;
  /**
   * Makes sure that the snapshot shows the rows of these targets, which a TRUNCATE that committed after it would hide.
   * If no row has been read yet, it may move to a newer snapshot, and then gives true. Otherwise it fails with 40001.
   */
  hold(targets: readonly SourceTarget[]): Promise<boolean>;
  /** Puts other connections on this one's snapshot, which it may first renew. False when the source cannot. */
  shareSnapshot(others: readonly SourceConnection[], targets: readonly SourceTarget[]): Promise<boolean>;

  /** The tables and views of a schema, or else of the whole database. With `name`, only that one. */
  listTables(schema?: string, name?: string): Promise<SourceTable[]>;
  /** It also holds the target. */
  inspect(target: SourceTarget): Promise<Description>;
  /** The columns that `inspect` gives. */
  describe(target: SourceTarget): Promise<readonly SourceColumn[]>;
  /** The time of day on the source: in UTC, and in the zone that it gives its users. Both are as timestamps are written. */
  clock(): Promise<readonly string[]>;
  /** A small result as text, with '' for NULL. */
  ask(sql: string): Promise<string[][]>;
  quoteName(name: string): string;
  /** The target as a FROM item that needs an alias. */
  relationSql(target: SourceTarget): string;
  /** The select list item that `read` expects for this column and type. */
  columnSql(column: SourceColumn, type: PgType): string;
  /**
   * Streams with backpressure. Each batch must go into the engine before the next is asked for.
   * Leaving it early closes the connection.
   */
  read(sql: string, columns: readonly ReadColumn[], options?: ReadOptions): AsyncIterable<RowBatch>;
  /** Stops whatever the source is still doing for this connection. It never rejects. */
  close(): Promise<void>;
}

export interface ReadOptions {
  /** For Postgres: the zone to compute in, instead of the one that the source gives its own users. */
  readonly timeZone?: string;
  /** Asks for rows of values, rather than the engine's layout. */
  readonly asValues?: boolean;
}

export interface Connector {
  /** Logs in, and begins no transaction. */
  connect(address: SourceAddress, signal: AbortSignal): Promise<SourceConnection>;
}
