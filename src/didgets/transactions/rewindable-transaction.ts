import { LogCapture, type CaptureHost } from '../durable-log/capture.js';
import { esql } from '../../engine/engine-sql.js';
import type { Stage } from '../change-set.js';
import { ChangeLog } from '../changes/change-log.js';
import { isFollowed } from '../changes/dependents.js';
import { StaleCatalog, type RestartOptions } from '../transaction.js';
import { DeferredChecks } from '../write/deferred-checks.js';
import { LockingTransaction } from './locking-transaction.js';
import type { RecordView } from './record-view.js';
import { concurrentUpdate } from './snapshot.js';
import { newFrame } from './statement-frames.js';

/** A point in the transaction that it can go back to. */
interface Position {
  readonly logLength: number;
  readonly changeMark: number;
  readonly operationCount: number;
  readonly records: RecordView;
  readonly deferred: DeferredChecks;
  readonly lockCount: number;
  /** How many stages there had been, when it lies inside a statement. Those outlive a return to it. */
  readonly stageCount: number;
}

/** Adds to a locking transaction the ways back: to a savepoint, and to the start of a statement that must run again. */
export class RewindableTransaction extends LockingTransaction {
  readonly changes = new ChangeLog(
    this,
    (table) => isFollowed(this.catalog, table.id) || this.shared.feed.observes(table),
  );

  readonly capture = new LogCapture(() => this as this & CaptureHost, this.shared.durableLog);
  protected deferred = new DeferredChecks();
  private readonly savepoints: Position[] = [];

  get statementDepth(): number {
    return this.frames.depth;
  }

  async restartable<Result>(work: () => Promise<Result>, options: RestartOptions = {}): Promise<Result> {
    const { frames } = this;
    const { isOwnStatement = false, onRestart } = options;
    const depth = frames.depth + 1;
    await this.suspension.wake();
    if (isOwnStatement && depth > 1) await this.catchUp();
    const start = this.position(this.state.stages.count);
    for (;;) {
      const frame = newFrame(this.records.committed, this.horizon);
      frames.stack.push(frame);
      try {
        return await work();
      } catch (error) {
        if (!(error instanceof StaleCatalog) || (error.depth ?? depth) < depth) throw error;
        if (!frame.mayRestart || !this.isOpen)
          throw concurrentUpdate('Another transaction has changed a table that the statement uses.');
        frame.reads.clear();
      } finally {
        frames.leave(depth, !isOwnStatement);
        this.noteIdle();
      }
      await this.suspension.wake();
      this.state.connection.signal?.throwIfAborted();
      onRestart?.();
      await this.undoStatement(start);
    }
  }

  forbidRestart(): void {
    for (const frame of this.frames.stack.slice(1)) frame.mayRestart = false;
  }

  keep(stage: Stage): Promise<void> {
    return this.state.apply(esql`SELECT * FROM ${stage.sql} LIMIT 0`);
  }

  async savepoint(): Promise<number> {
    const { stages } = this.state;
    const isInStatement = this.frames.depth > 0;
    await this.suspension.wake();
    await stages.preserve('replay log');
    if (isInStatement) await stages.preserve('statement');
    this.noteIdle();
    return this.savepoints.push(this.position(isInStatement ? stages.count : 0)) - 1;
  }

  hasLockedSince(savepoint: number): boolean {
    return this.locks.all.length > this.savepoints[savepoint].lockCount;
  }

  release(savepoint: number): void {
    this.savepoints.length = Math.min(savepoint, this.savepoints.length);
  }

  async rollbackTo(savepoint: number): Promise<void> {
    const { state } = this;
    const position = this.savepoints[savepoint];
    const wasSuspended = await this.suspension.interrupt();
    this.savepoints.length = savepoint + 1;
    if (this.frames.depth === 0) state.connection.signal = undefined;
    this.returnTo(position);
    if (wasSuspended || state.length > position.logLength || state.connection.failed)
      await this.rewind(position.logLength);
    this.locks.releaseAfter(position.lockCount);
    this.noteIdle();
  }

  private noteIdle(): void {
    if (this.frames.depth === 0 && this.isOpen) this.suspension.becomeIdle();
  }

  private position(stageCount: number): Position {
    const { state, records, deferred, changes, locks } = this;
    const lockCount = locks.all.length;
    const operationCount = this.capture.operations.length;
    return {
      logLength: state.length,
      changeMark: changes.mark,
      operationCount,
      records,
      deferred,
      lockCount,
      stageCount,
    };
  }

  /** Goes back in all but the engine and the locks. */
  private returnTo({ records, deferred, changeMark, operationCount, stageCount }: Position): void {
    this.state.stages.releaseAll('statement', stageCount);
    this.records = records.over(this.records.committed);
    this.deferred = deferred;
    this.changes.cutTo(changeMark);
    this.capture.operations.length = operationCount;
  }

  /** The locks stay, so that the next run cannot be overtaken in the same way. */
  private async undoStatement(start: Position): Promise<void> {
    const { state } = this;
    this.returnTo(start);
    if (state.length > start.logLength) {
      state.cutTo(start.logLength);
      await state.prepareToRewind();
      await this.rewind(start.logLength);
    }
    await this.catchUp({ eagerly: true });
  }
}
