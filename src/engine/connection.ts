import { PreparedStatements } from './prepared-statements.js';
import duckdb, { type Connection, type DataChunk, type Result } from '@duckdb/node-bindings';
import { tmpdir } from 'node:os';
import { PgError } from '../types/pg-error.js';
import type { PgType } from '../types/pg-type.js';
import { isCheckpointBlocked, isDurable, isFault, traceSql, translateError } from './engine-errors.js';
import { EngineSql } from './engine-sql.js';
import { FairQueue } from '../scheduling/fair-queue.js';
import { LiveStream, SPOOL_LIMITS, type SpoolLimits } from './live-stream.js';
import type { RowStream } from './rows.js';
import { REPLAY_VARIABLE } from './scalar-udfs.js';
import { SpillFolder } from './spill-folder.js';
import { StoredResult } from './stored-result.js';
import { STREAM_BUFFER, streamBufferFor } from './stream-buffer.js';
import { TableAppender } from './table-appender.js';

/** An interrupt that arrives before its query has started is lost, so it is sent again until the query ends. */
const INTERRUPT_EVERY_MS = 5;

export interface StreamOptions {
  /** Runs once the snapshot has been taken, and before any row is computed. */
  readonly planned?: () => Promise<void>;
  /**
   * False when the query reads what its transaction has written. The reason why a stream failed is learnt by running
   * the query again after a rollback, which such a query does not survive.
   */
  readonly repeatable?: boolean;
}

/** What a connection needs from its engine. */
export interface Supervisor {
  readonly admission: FairQueue;
  readonly spill?: SpillFolder;
  readonly spoolLimits?: SpoolLimits;
  newHandle(): Promise<Connection>;
  /** Undefined when there is nothing to wait for. It rejects while the pod cannot be opened again. */
  ready?(): Promise<void> | undefined;
  reportFault?(reason: PgError): void;
  forget?(connection: EngineConnection): void;
}

/**
 * One connection to the engine, opened at its first use. Calls run one at a time. It is always inside an engine
 * transaction, which takes its snapshot of the pod only when a statement first reads the pod.
 */
export class EngineConnection {
  /** Cancels whatever runs now or later, until it is replaced. Its reason becomes the error. */
  signal: AbortSignal | undefined;
  /** Set once a statement has failed. The engine may have dropped the transaction's changes, and commits none. */
  failed = false;

  private readonly mutex = new FairQueue(1);
  private readonly prepared = new PreparedStatements();
  private handle: Connection | undefined;
  private stream: LiveStream | undefined;
  private streamBuffer = STREAM_BUFFER.fixedWidth;
  private closed = false;
  /** Why nothing can run until the next rollback. */
  private lost: PgError | undefined;
  private interruptWork: (() => void) | undefined;

  constructor(private readonly engine: Supervisor) {}

  /** Whether the engine is still computing a stream, and so holds its snapshot. */
  get hasOpenStream(): boolean {
    return this.stream?.isOpen ?? false;
  }

  /** Runs one or more statements. The result is that of the first SELECT among them. */
  run(sql: EngineSql): Promise<StoredResult> {
    return this.exclusively(async (handle) => {
      const work = (): Promise<Result> =>
        sql.is('preparable') ? this.prepared.run(handle, sql) : duckdb.query(handle, sql.text);
      return new StoredResult(await this.cancellable(sql.text, work));
    });
  }

  /** Starts a query whose rows are computed as they are read. */
  async open({ text: sql }: EngineSql, types: readonly PgType[], options: StreamOptions = {}): Promise<RowStream> {
    const { planned, repeatable = true } = options;
    const prepared = await this.exclusively(async (handle) => {
      const buffer = streamBufferFor(types, repeatable);
      if (buffer !== this.streamBuffer) await this.control(handle, `SET streaming_buffer_size = '${buffer}'`);
      this.streamBuffer = buffer;
      return this.cancellable(sql, () => duckdb.prepare(handle, sql));
    });
    await planned?.();
    return this.exclusively(async (handle) => {
      const result = await this.cancellable(sql, () => duckdb.execute_prepared_streaming(prepared), false);
      this.stream = new LiveStream(types, {
        fetch: () => this.fetch(handle, result, sql, repeatable),
        exclusively: (work) => this.mutex.run(work),
        stopQuery: () => this.control(handle, 'SELECT 1').catch(() => undefined),
        spill: this.engine.spill ?? new SpillFolder(tmpdir()),
        limits: this.engine.spoolLimits ?? SPOOL_LIMITS,
      });
      duckdb.destroy_prepare_sync(prepared);
      return this.stream;
    });
  }

  /** Adds rows to a temporary table. The connection is free while `fill` waits for them. */
  async append(table: string, fill: (appender: TableAppender) => Promise<void>): Promise<void> {
    const appender = await TableAppender.open(table, (work) =>
      this.exclusively(async (handle) => {
        this.signal?.throwIfAborted();
        try {
          return work(handle);
        } catch (error) {
          throw this.failure(error, `append to ${table}`);
        }
      }),
    );
    try {
      await fill(appender);
      await appender.flush();
    } finally {
      await this.mutex.run(async () => appender.discard());
    }
  }

  /** Waits for an open stream to stop reading ahead, after which `failed` is up to date. */
  async settle(): Promise<void> {
    if (this.stream) await this.mutex.run(() => Promise.resolve());
  }

  /** Runs `last`, commits and starts the next transaction. It cannot be cancelled. */
  commit(last: readonly EngineSql[] = []): Promise<void> {
    return this.exclusively(async (handle) => {
      if (this.failed) throw new PgError('in_failed_sql_transaction', 'current transaction is aborted');
      const sql = [...last.map(({ text }) => text), 'COMMIT', 'BEGIN'].join(';\n');
      traceSql(sql);
      await duckdb.query(handle, sql).catch((error: unknown) => {
        const failure = this.failure(error, sql, true);
        if (!isDurable(error)) throw failure;
      });
    });
  }

  /** Ends a transaction that has only read. Nothing can be lost, so only a stream that is still open is waited for. */
  endRead(): Promise<void> {
    const mustWait = this.failed || this.stream?.isOpen;
    const ended = this.commit();
    if (mustWait) return ended;
    ended.catch(() => undefined);
    return Promise.resolve();
  }

  /** Rolls back and starts the next transaction. An open stream fails from then on. */
  rollback(): Promise<void> {
    return this.endTransaction(undefined);
  }

  /** Rolls back from outside, because the pod is about to be opened again. The owner learns of it at its next call. */
  lose(): Promise<void> {
    if (!this.handle) return Promise.resolve();
    this.failed = true;
    this.lost = new PgError('serialization_failure', 'the transaction was rolled back because of a storage error', {
      detail: 'The pod has been opened again, with every transaction that was committed.',
      hint: 'The transaction might succeed if retried.',
    });
    return this.endTransaction(this.lost);
  }

  /** False when another transaction is in the way. It cannot be cancelled. */
  checkpoint(): Promise<boolean> {
    return this.exclusively(async (handle) => {
      const sql = 'CHECKPOINT pod; COMMIT; BEGIN';
      traceSql(sql);
      try {
        await duckdb.query(handle, sql);
        return true;
      } catch (error) {
        if (!isCheckpointBlocked(error)) throw this.failure(error, sql, true);
        await this.restart(handle);
        return false;
      }
    });
  }

  /** Spools the rest of an open stream while its reader goes on. Resolves once it has ended, and never rejects. */
  async spoolStream(): Promise<void> {
    await this.stream?.spoolRest();
  }

  /** Spools the rest of an open stream at once. */
  bufferStream(): Promise<void> {
    return this.exclusively(() => Promise.resolve());
  }

  async close(): Promise<void> {
    this.closed = true;
    // The rollback also ends the engine's work on a stream. A synchronous disconnect would wait for that work,
    // which may itself be waiting for this thread to run a scalar UDF.
    await this.rollback().catch(() => undefined);
    if (this.handle) duckdb.disconnect_sync(this.handle);
    this.handle = undefined;
    this.engine.forget?.(this);
  }

  private endTransaction(lost: PgError | undefined): Promise<void> {
    this.stream?.abandon(lost);
    this.interruptWork?.();
    return this.mutex.run(async () => {
      if (this.handle) await this.restart(this.handle);
      if (lost ?? this.closed) this.prepared.clear();
      this.stream = undefined;
      this.lost = lost;
      this.failed = lost !== undefined;
    });
  }

  private failure(error: unknown, sql: string, committing = false): PgError {
    const translated = this.lost ?? translateError(error, sql);
    this.failed = true;
    if (isFault(error, committing)) this.engine.reportFault?.(translated);
    return translated;
  }

  private exclusively<Outcome>(work: (handle: Connection) => Promise<Outcome>): Promise<Outcome> {
    const reopened = this.engine.ready?.();
    if (reopened) return reopened.then(() => this.exclusively(work));
    return this.mutex.run(async () => {
      if (this.lost) throw this.lost;
      if (this.closed) throw new PgError('admin_shutdown', 'terminating connection because the pod is closed');
      if (!this.handle) {
        this.handle = await this.engine.newHandle();
        await this.control(this.handle, 'BEGIN');
      }
      const open = this.stream;
      try {
        await open?.drain();
      } finally {
        this.stream = undefined;
      }
      return work(this.handle);
    });
  }

  private async restart(handle: Connection): Promise<void> {
    // After a failed COMMIT there is no transaction to roll back.
    await duckdb.query(handle, 'ROLLBACK; BEGIN').catch(() => this.control(handle, 'BEGIN'));
  }

  private async control(handle: Connection, sql: string): Promise<void> {
    traceSql(sql);
    try {
      await duckdb.query(handle, sql);
    } catch (error) {
      throw this.failure(error, sql);
    }
  }

  private async fetch(
    handle: Connection,
    result: Result,
    sql: string,
    repeatable: boolean,
  ): Promise<DataChunk | undefined> {
    const chunk = await this.cancellable(sql, () => duckdb.fetch_chunk(result), false);
    if (chunk && duckdb.data_chunk_get_size(chunk) > 0) return chunk;
    if (duckdb.result_return_type(result) !== duckdb.ResultType.INVALID) return undefined;
    // A failed stream just ends, and the binding cannot tell why. The same query with its rows thrown away can.
    this.failed = true;
    this.signal?.throwIfAborted();
    if (repeatable && this.stream?.isOpen) {
      await this.restart(handle);
      await this.runAgain(handle, sql);
    }
    throw new PgError('data_exception', 'the query failed after it had sent some of its rows');
  }

  /** Volatile UDFs only repeat their last results meanwhile, so that no sequence is drawn from twice. */
  private async runAgain(handle: Connection, sql: string): Promise<void> {
    await this.control(handle, `SET VARIABLE ${REPLAY_VARIABLE} = -1`);
    try {
      await this.cancellable(sql, () => duckdb.query(handle, `EXPLAIN ANALYZE ${sql}`), false);
    } finally {
      await this.restart(handle);
      await this.control(handle, `RESET VARIABLE ${REPLAY_VARIABLE}`);
    }
  }

  private async cancellable<Outcome>(sql: string, work: () => Promise<Outcome>, trace = true): Promise<Outcome> {
    const { signal, handle } = this;
    if (trace) traceSql(sql);
    await this.engine.admission.enter(signal);
    let timer: NodeJS.Timeout | undefined;
    const interrupt = (): void => {
      duckdb.interrupt(handle!);
      timer ??= setInterval(() => duckdb.interrupt(handle!), INTERRUPT_EVERY_MS);
    };
    this.interruptWork = interrupt;
    signal?.addEventListener('abort', interrupt);
    try {
      signal?.throwIfAborted();
      if (this.lost) throw this.lost;
      return await work();
    } catch (error) {
      const failure = this.failure(error, sql);
      throw signal?.aborted ? signal.reason : failure;
    } finally {
      this.interruptWork = undefined;
      signal?.removeEventListener('abort', interrupt);
      clearInterval(timer);
      this.engine.admission.leave();
    }
  }
}
