import type { ReferentialAction } from '../didgets/records.js';
import type { RowBatch } from '../didgets/transaction.js';
import type { PgType } from '../types/pg-type.js';
import type { SourceAddress } from './source-address.js';

export type ConnectorKind = 'mysql' | 'postgres';

/** What a connector view names. */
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
  /** Whether it is only a piece of `partOf`, rather than an heir with columns of its own. */
  readonly partition?: boolean;
  /** Set when its scan gives the rows of heirs too, which its keys do not cover. */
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
  /** Why the first value that the type cannot hold was read as NULL. Rows from such a read must not be used. */
  unfit?: string;
}

export interface ReadColumn {
  readonly source: SourceColumn;
  /** The type to read it as. */
  readonly type: PgType;
  readonly findings: Findings;
}

/** One read-only transaction on a source: all that it reads is from one snapshot. Calls do not overlap. */
export interface SourceConnection {
  readonly kind: ConnectorKind;
  /** Where a table is looked for when no schema is named. */
  readonly defaultSchema: string;
  /** The tables and views of a schema, or else of the whole database. */
  listTables(schema?: string): Promise<SourceTable[]>;
  describe(target: SourceTarget): Promise<readonly SourceColumn[]>;
  /** The target as a FROM item that needs an alias. */
  relationSql(target: SourceTarget): string;
  /** The select list item that `read` expects for this column and type. */
  columnSql(column: SourceColumn, type: PgType): string;
  /** Streams with backpressure. Each batch must go into the engine before the next is asked for. Leaving it early ends the connection. */
  read(sql: string, columns: readonly ReadColumn[]): AsyncIterable<RowBatch>;
  /** Stops whatever the source is still doing for this connection. It never rejects. */
  close(): Promise<void>;
}

export interface Connector {
  /** `signal` cancels whatever the connection is doing, for as long as it is open. */
  connect(address: SourceAddress, signal: AbortSignal): Promise<SourceConnection>;
}
