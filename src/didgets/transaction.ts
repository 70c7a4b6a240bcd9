import { EngineSql } from '../engine/engine-sql.js';
import type { ScalarUdfs } from '../engine/operand.js';
import type { PackedRows } from '../engine/packed-rows.js';
import type { RowStream } from '../engine/rows.js';
import type { Field, PgType } from '../types/pg-type.js';
import type { Row } from '../types/value.js';
import type { Catalog, Table } from './catalog.js';
import type { ChangeSet, ConstraintCompiler, Stage } from './change-set.js';
import type { ChangeLog } from './changes/change-log.js';
import type { Didget, SequenceDidget, TableDidget, TagDidget } from './records.js';

export type Isolation = 'read committed' | 'repeatable read';

/** Rows from outside the engine, a batch at a time. */
export type RowBatch = readonly Row[] | PackedRows;
export type RowSource = AsyncIterable<RowBatch> | Iterable<RowBatch>;

export interface TableSize {
  readonly rows: number;
  readonly bytes: number;
}

/** Positions of sequences. They move outside transactions, and no value is given twice, even after a crash. */
export interface Sequences {
  next(sequence: SequenceDidget): bigint;
  set(sequence: SequenceDidget, value: bigint, called: boolean): void;
  position(sequence: SequenceDidget): { readonly value: bigint; readonly called: boolean };
}

/**
 * One transaction of one client: the only way to read or change a pod. Calls do not overlap.
 * After any rejection the caller must `rollback` or `rollbackTo`.
 */
export interface Transaction {
  /** Replaced whenever the transaction's view of the records changes. */
  readonly catalog: Catalog;
  /** May be changed until the first statement. */
  isolation: Isolation;
  readonly sequences: Sequences;
  /** What it has done to the rows of tables. */
  readonly changes: ChangeLog;

  /** Under READ COMMITTED, catches up with what others have committed. `signal` cancels the statement's work. */
  beginStatement(signal: AbortSignal): Promise<void>;
  /**
   * Waits for the write lock, which it keeps to its end, and catches up: bind again if `catalog`
   * has changed. Temporary objects need no turn. A timeout of 0 waits for ever.
   */
  takeWriteLock(timeoutMs: number): Promise<void>;

  /** For a reader: catches up, keeps that snapshot until the next statement, and gives the number of its last commit. */
  pinSnapshot(): Promise<number>;

  scalarUdfs(): ScalarUdfs;
  /**
   * Rejects with StaleCatalog when another's DDL was committed since `catalog` was read: bind and run again.
   * `few` promises a result small enough to hold in memory, which then takes one call to the engine.
   */
  query(sql: EngineSql, types: readonly PgType[], few?: boolean): Promise<RowStream>;
  /** `query` for small results. */
  rows(sql: EngineSql, types: readonly PgType[]): Promise<Row[]>;
  /** Keeps a query's result until the next `beginStatement`. `columns` name its columns by position. */
  stage(sql: EngineSql, columns: readonly Field[], few?: boolean): Promise<Stage>;
  /**
   * The same for rows from outside. A stage made before `takeWriteLock` is still good after it.
   * With `cache`, the stage may outlive the statement, and `rows` is called only when `version` has changed.
   */
  load(columns: readonly Field[], rows: () => RowSource, cache?: { key: string; version: string }): Promise<Stage>;

  /** Checks and applies one statement's changes, with the actions of foreign keys. */
  write(changes: readonly ChangeSet[], rules: ConstraintCompiler): Promise<void>;
  /** Checks the rows a table has against one constraint, unique index or NOT NULL column. */
  validate(
    table: Table,
    rule: { constraint: number } | { index: number } | { notNull: number },
    rules: ConstraintCompiler,
  ): Promise<void>;
  /** SET CONSTRAINTS. Making a constraint immediate checks what it had put off. */
  deferConstraints(constraints: readonly number[] | 'all', deferred: boolean): Promise<void>;

  /** The rows and bytes of these tables, as estimates that cost no scan. */
  tableSizes(tables: readonly TableDidget[]): Promise<Map<number, TableSize>>;

  /** The first of `count` new ids, which follow one another. */
  newId(count?: number): number;
  /** Adds or replaces records, and makes the storage of new tables and columns. A new column holds NULLs. */
  put(...records: Didget[]): Promise<void>;
  /** Removes records with all that they contain, and their storage. */
  remove(...ids: number[]): Promise<void>;
  /**
   * Puts a column's Tag Didget and sets each row's value to `sql`, which reads the row's physical columns as they
   * were and has the physical type of the new `valueType`. For ADD COLUMN with a default and for changes of type.
   */
  fillColumn(tag: TagDidget, sql: EngineSql): Promise<void>;

  /** Drops a table's value indexes, which the commit then sorts from its columns. For REINDEX. */
  rebuildValueIndexes(table: number): Promise<void>;

  /** Returns a mark for `rollbackTo`, which may be used many times. */
  savepoint(): Promise<number>;
  rollbackTo(mark: number): Promise<void>;
  /** Resolves once the changes are durable. When it rejects, the transaction has been rolled back. */
  commit(): Promise<void>;
  rollback(): Promise<void>;
}

/** Not a failure: the statement was bound against records that have since changed. */
export class StaleCatalog extends Error {}

/** One session's hold on a pod. Closing it rolls back and drops the session's temporary objects. */
export interface PodClient {
  /** Costs nothing until the transaction is used. One is open at a time. */
  begin(): Transaction;
  close(): Promise<void>;
}
