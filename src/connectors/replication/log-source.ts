/**
 * Reading the log of a source: MySQL's binlog, or Postgres's logical replication.
 * Both come as the same events, and only committed work is ever seen. Whatever a reader does not understand, it
 * reports as a stale table, which is then copied again.
 */
import { createHash } from 'node:crypto';
import type { ReferentialAction } from '../../didgets/records.js';
import type { PackedRows } from '../../engine/packed-rows.js';
import { PgError } from '../../types/pg-error.js';
import type { Value } from '../../types/value.js';
import type { ReadColumn, SourceConnection } from '../connector.js';

export interface TableName {
  readonly schema: string;
  readonly name: string;
}

/** A source's table as one string, to key maps by. */
export function tableId({ schema, name }: TableName): string {
  return JSON.stringify([schema, name]);
}

export function digestOf(parts: unknown): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('base64url').slice(0, 22);
}

/** A place between two transactions. All that was committed before it has been read, and nothing after it. */
export interface Checkpoint {
  readonly position: bigint;
  /** Identifies the log, so that the same position in another is not taken for it. */
  readonly proof: string;
}

/** A foreign key whose actions the source takes without logging them. */
export interface SilentCascade {
  readonly columns: readonly string[];
  readonly references: TableName & { readonly columns: readonly string[] };
  readonly onUpdate: ReferentialAction;
  readonly onDelete: ReferentialAction;
}

/** What following needs to know of a table. */
export interface TableShape extends TableName {
  /** Changes whenever the rows may have changed without a word in the log. */
  readonly digest: string;
  /** The columns by which the log names a row. */
  readonly key: readonly string[];
  /** Why the log cannot keep a copy current, as the end of a sentence about the table. */
  readonly unfollowable?: string;
  readonly cascades: readonly SilentCascade[];
  /** Set when a snapshot does not hold its rows still. */
  readonly unversioned?: boolean;
  /** Columns that the log leaves out, each with the columns that it is computed from. */
  readonly generated?: ReadonlyMap<string, readonly string[]>;
  /** Set for a piece of another table, which needs no copy of its own. */
  readonly isPart?: boolean;
  /** Set when reading it runs a query or reaches another server, which may fail for reasons of its own. */
  readonly isComputed?: boolean;
}

export type Shapes = ReadonlyMap<string, TableShape>;

/** A table whose changes are to be read, and the columns and types to read them as. */
export interface WantedTable {
  readonly id: string;
  readonly shape: TableShape;
  readonly columns: readonly ReadColumn[];
  /** The places in `columns` whose old values matter: its key, and what foreign keys refer to. */
  readonly identifying: readonly number[];
  /** Transactions before this position are already in its copy. */
  readonly from?: bigint;
}

/** By wanted column. Undefined where the log does not say, as for a large value that an update left alone. */
export type Cells = (Value | undefined)[];

/** A row with every wanted column, still as the log sent it. Most reach the engine without being JavaScript values. */
export interface RowImage {
  decode(): Cells;
  /** Adds it to rows that have the wanted columns' types. */
  pack(rows: PackedRows): void;
}

/** An insert has no `before`, and a delete no `after`. `before` has at least the key. */
export interface RowEvent {
  readonly kind: 'row';
  readonly table: string;
  readonly before?: Cells;
  readonly after?: Cells;
  /** When this has the new row, `after` has only its identifying cells. */
  readonly image?: RowImage;
  /** Set when the source's foreign keys were off, and so took no actions. */
  readonly unchecked?: boolean;
}

/** No transaction is under way here. `time` is when the source committed one beside it, in milliseconds since 1970. */
export interface Boundary extends Checkpoint {
  readonly kind: 'boundary';
  readonly time?: number;
}

export type LogEvent =
  | RowEvent
  | Boundary
  | { readonly kind: 'truncate'; readonly table: string }
  /** Definitions may have changed: compare the shapes before going on. */
  | { readonly kind: 'check' };

/** Not a failure: the log cannot bring these tables up to date, or with none named, any table. */
export class StaleCopies extends Error {
  constructor(
    reason: string,
    readonly tables?: readonly string[],
  ) {
    super(reason);
  }
}

export interface LogStream {
  /** The next events, or none after `waitMs`. Rejects with StaleCopies, or when the connection is lost. */
  read(waitMs: number): Promise<LogEvent[]>;
  /** Whether all that has arrived has been read. */
  readonly isDrained: boolean;
  readonly bytesRead: number;
  /** Lets the source forget its log up to a position that is durable here. */
  acknowledge(position: bigint): void;
  /** Asks the source to say soon where its log ends. */
  prod(): void;
  close(): void;
}

/** A connection whose snapshot holds all that was committed before `start`. */
export interface LogSnapshot {
  readonly connection: SourceConnection;
  readonly start: Checkpoint;
  /** After the rows are read: how far these tables' rows may already hold later changes, if at all. */
  overlap(tables: readonly TableShape[]): Promise<Overlap | undefined>;
  /** Makes the source keep its log from `start` on, in place of what it kept before. */
  keepLog(): Promise<void>;
  close(): Promise<void>;
}

/** Changes to these tables before `until` may be in their copies or not, so they are applied as upserts. */
export interface Overlap {
  /** Absent when it begins before the changes that are still to be read. */
  readonly since?: bigint;
  readonly until: bigint;
  readonly tables: readonly string[];
}

export interface LogHealth {
  /** How much log the source keeps for our sake. */
  readonly retainedBytes?: bigint;
  readonly warning?: string;
}

/** One subscription's hold on a source. */
export interface LogSource {
  /** How often to compare shapes when the log says nothing. */
  readonly checkEveryMs: number;
  /** Rejects, with the statements that are missing, unless the source and the login allow following these tables. */
  requireReady(tables: readonly TableShape[]): Promise<void>;
  /** The tables and views that we may read, of at least these schemas. */
  shapes(schemas: readonly string[]): Promise<Shapes>;
  /** Makes the source send the changes of just these tables. True when that took a change, which changes digests. */
  publish(tables: readonly TableShape[]): Promise<boolean>;
  snapshot(): Promise<LogSnapshot>;
  /** Rejects with StaleCopies when the log no longer goes on from `start`. */
  open(start: Checkpoint, tables: readonly WantedTable[]): Promise<LogStream>;
  /** For rows of the texts of `inputs`, the texts of the table's generated `columns`. */
  generate?(
    table: TableShape,
    columns: readonly string[],
    inputs: readonly string[],
    rows: readonly (readonly (string | null)[])[],
  ): Promise<(string | null)[][]>;
  /** A position that the stream will reach, and that all which is committed now lies before. */
  end(): Promise<bigint>;
  health(): Promise<LogHealth>;
  /** Removes what was made on the source. */
  remove(): Promise<void>;
  close(): void;
}

/** Thrown when another pod, such as the one that this was restored from, is using the subscription's name. */
export class NameInUse extends Error {}

export function notReady(server: string, problems: readonly string[], statements: readonly string[]): PgError {
  return new PgError('object_not_in_prerequisite_state', `server "${server}" is not ready to be followed`, {
    detail: problems.join('\n'),
    hint: ['Run this on the source, as an administrator:', ...statements].join('\n'),
  });
}

/** Call it when a value was read as NULL. If its type cannot hold it, a new copy will choose a wider one. */
export function refuseUnfit({ id, columns }: WantedTable, place: number): void {
  const { source, findings } = columns[place];
  if (findings.unfit === undefined) return;
  throw new StaleCopies(`column "${source.name}" has a value that its type here cannot hold`, [id]);
}
