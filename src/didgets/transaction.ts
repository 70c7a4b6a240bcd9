import type { DirectUpdate } from './change-set.js';
import type { LogCapture } from './durable-log/capture.js';
import { EngineSql } from '../engine/engine-sql.js';
import type { ScalarUdfs } from '../engine/operand.js';
import type { PackedBatch } from '../engine/packed-rows.js';
import type { RowStream } from '../engine/rows.js';
import type { Field, PgType } from '../types/pg-type.js';
import type { Row } from '../types/value.js';
import type { Catalog, Table } from './catalog.js';
import type { ChangeSet, ConstraintCompiler, Stage } from './change-set.js';
import type { ChangeLog } from './changes/change-log.js';
import type { LockManager, LockOwner } from './locks/lock-manager.js';
import type { LockMode } from './locks/lock-modes.js';
import type { WriteIntent } from './locks/row-locks.js';
import type { Didget, SequenceDidget, TableDidget, TagDidget } from './records.js';

export type Isolation = 'read committed' | 'repeatable read' | 'serializable';

/** Rows from outside the engine, a batch at a time. */
export type RowBatch = readonly Row[] | PackedBatch;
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
  /** The committed records under its own. It is `catalog` itself when there are no changed or temporary ones. */
  readonly baseCatalog: Catalog;
  /** May be changed until the first statement. */
  isolation: Isolation;
  readonly sequences: Sequences;
  /** What it has done to the rows of tables. */
  readonly changes: ChangeLog;
  /** Set while it applies a source's changes, as `session_replication_role` does in Postgres. */
  replica: boolean;
  /** Set for the one transaction that may change a standby. Set `replica` too. */
  mirrors: boolean;
  /** What it will add to the durable log. */
  readonly capture: LogCapture;
  /** The locks of the whole pod, and the owner of its client's. */
  readonly lockManager: LockManager;
  readonly lockOwner: LockOwner;

  /** Under READ COMMITTED, catches up with what others have committed. `signal` cancels the statement's work. */
  beginStatement(signal: AbortSignal): Promise<void>;
  /**
   * Runs `work` as a statement, or as a part of the one that is running. When it throws StaleCatalog, what it has done
   * is undone and it runs again, with the locks that it had.
   */
  restartable<Result>(work: () => Promise<Result>, options?: RestartOptions): Promise<Result>;
  /** How many calls of `restartable` are running. */
  readonly statementDepth: number;
  /** For a statement that has consumed its input. Where it would run again, it fails with 40001. */
  forbidRestart(): void;

  /**
   * Call it before reading what a change to stored objects rests on. It catches up, so bind again if `catalog` has
   * changed. Each change then takes its own locks, and waits for each at most `lockTimeoutMs`, or for ever if that is 0.
   */
  beginWrite(lockTimeoutMs: number): Promise<void>;
  /** `beginWrite` for one who replaces all of the pod: it waits for every other writer, and keeps them out. */
  takeWriteLock(timeoutMs: number): Promise<void>;
  /** Takes the locks of these changes before their rows are read, and catches up. Bind again if `catalog` has changed. */
  lockForWriting(intents: readonly WriteIntent[]): Promise<void>;
  /** LOCK TABLE and FOR UPDATE. It catches up likewise. */
  lockRelation(record: Didget, mode: LockMode, wait: number | 'nowait'): Promise<void>;
  /** Locks the incremental views that follow what has been written, and from now on those of each write. */
  lockFollowingViews(): Promise<void>;

  /** For a reader: catches up, keeps that snapshot until the next statement, and gives the number of its last commit. */
  pinSnapshot(): Promise<number>;
  /** The same, for a caller who keeps commits out meanwhile. */
  takeSnapshotNow(): Promise<void>;
  /** False when it keeps a snapshot that another has committed after. */
  readonly seesLastCommit: boolean;

  scalarUdfs(): ScalarUdfs;
  /**
   * Counts as a read of the stored tables in `sql`, and names the state in which it sees them, for a cache that
   * transactions share. Undefined when it has written anything, or they have changed since its snapshot.
   */
  versionOf(sql: EngineSql): Promise<string | undefined>;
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
   * The same for rows from outside. A stage stays good while the transaction waits for locks and catches up.
   * With `cache`, the stage may outlive the statement, and `rows` is called only when `version` has changed.
   */
  load(columns: readonly Field[], rows: () => RowSource, cache?: { key: string; version: string }): Promise<Stage>;

  /** Gives the function that ends early the life of all the stages that are made from now on. */
  scopeStages(): () => void;

  /** Checks and applies one statement's changes, with the actions of foreign keys. */
  write(changes: readonly ChangeSet[], rules: ConstraintCompiler): Promise<void>;
  /** False when it has changed nothing, and a change set must do it. The caller has the table's lock. */
  updateDirectly(update: DirectUpdate): Promise<boolean>;
  /** Checks the rows a table has against one constraint, unique index or NOT NULL column. */
  validate(
    table: Table,
    rule: { constraint: number } | { index: number } | { notNull: number },
    rules: ConstraintCompiler,
  ): Promise<void>;
  /** SET CONSTRAINTS. Making a constraint immediate checks what it had deferred. */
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

  /** Gives an id for `rollbackTo`, which may be used many times. Inside a statement, its stages so far are kept. */
  savepoint(): Promise<number>;
  /** Also releases the locks that were taken since. */
  rollbackTo(savepoint: number): Promise<void>;
  hasLockedSince(savepoint: number): boolean;
  /** Forgets a savepoint and all later ones. */
  release(savepoint: number): void;
  /**
   * Resolves once the changes are durable. When it rejects, the transaction has been rolled back.
   * `whileLocked` runs after the commit, and before the next writer of its tables can begin.
   */
  commit(whileLocked?: () => void): Promise<void>;
  rollback(): Promise<void>;
}

export interface RestartOptions {
  /**
   * A statement of its own sees what has been committed by the time that it starts. Otherwise it is a step of the
   * statement that runs it, and what it reads counts as read by that one.
   */
  readonly isOwnStatement?: boolean;
  /** Undoes what the statement has done outside the pod. */
  readonly onRestart?: () => void;
}

/** Not a failure: the statement has read records or rows that have since changed, and must run again. */
export class StaleCatalog extends Error {
  /** `depth` counts the statements around the one that must run again. Absent, that is the innermost. */
  constructor(readonly depth?: number) {
    super('the statement has read what another transaction has since changed');
  }
}

/** One session's hold on a pod. Closing it rolls back and drops the session's temporary objects. */
export interface PodClient extends LockOwner {
  /** Costs nothing until the transaction is used. One is open at a time. */
  begin(): Transaction;
  close(): Promise<void>;
}
