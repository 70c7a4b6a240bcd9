import type { EngineConnection } from '../../engine/connection.js';
import { joinSql, type EngineSql } from '../../engine/engine-sql.js';
import { Stages } from './stages.js';

interface ReplayEntry {
  readonly sql: EngineSql;
  /** The stored table that it changes. Absent for a temporary one. */
  readonly table?: number;
}

const REPLAY_AT_ONCE = 200;

/**
 * One client's engine transaction, with what the engine lacks: a way back to an earlier point, and a way forward to
 * a newer snapshot. Both roll back and run the replay log again. So a logged statement reads only stages and the
 * table that it changes, and calls nothing whose result could differ.
 */
export class TransactionState {
  readonly stages: Stages;
  /** Whether the engine transaction has read or written any table, and so has to be ended. */
  inUse = false;
  /** Whether it has opened a stream, on which the engine may go on working until the transaction ends. */
  hasStreamed = false;

  /** How many rows the last `apply` changed, if it was one statement. */
  rowsApplied = 0;
  private replayLog: ReplayEntry[] = [];
  private storedTables = new Set<number>();

  constructor(readonly connection: EngineConnection) {
    this.stages = new Stages(connection);
  }

  get length(): number {
    return this.replayLog.length;
  }

  get changesPod(): boolean {
    return this.storedTables.size > 0;
  }

  get hasOnlyRead(): boolean {
    const { stages, connection } = this;
    return this.length === 0 && !this.hasStreamed && !connection.failed && !stages.hasWork && !stages.hasUncommitted;
  }

  /** For one that `hasOnlyRead`. */
  endRead(): void {
    this.inUse = false;
    this.connection.endRead().catch(() => undefined);
  }

  get changedTables(): ReadonlySet<number> {
    return this.storedTables;
  }

  async apply(sql: EngineSql, table?: number): Promise<void> {
    this.inUse = true;
    this.stages.holdFor(sql);
    this.rowsApplied = (await this.connection.run(sql)).rowsChanged;
    this.replayLog.push({ sql, table });
    if (table !== undefined) this.storedTables.add(table);
  }

  /** For a statement that found no row. `hadChanged` tells whether an earlier one changed its table. */
  forgetLast(hadChanged: boolean): void {
    const { table } = this.replayLog.pop()!;
    if (!hadChanged) this.storedTables.delete(table!);
  }

  /** Saves the open stream and the stages from the engine's rollback. After a failure it is too late. */
  async prepareToRewind(): Promise<void> {
    await this.connection.bufferStream();
    await this.stages.preserve('replay log');
    await this.stages.preserve('statement');
  }

  /** Forgets the end of the replay log, whose changes the engine still has until `undo`. */
  cutTo(length: number): void {
    this.replayLog.length = length;
    this.storedTables = new Set(this.replayLog.flatMap(({ table }) => table ?? []));
    this.stages.keepOnlyFor(this.replayLog.map(({ sql }) => sql));
  }

  /** Rolls the engine back and cuts the replay log to this length. `replay` must come before any other use. */
  undo(length: number): Promise<void> {
    this.cutTo(length);
    return this.uncancellable(async () => {
      await this.connection.rollback();
      await this.stages.afterRollback();
      this.inUse = this.hasStreamed = false;
    });
  }

  replay(): Promise<void> {
    const statements = this.replayLog.map(({ sql }) => sql);
    this.inUse ||= statements.length > 0;
    return this.uncancellable(async () => {
      for (let start = 0; start < statements.length; start += REPLAY_AT_ONCE) {
        await this.connection.run(joinSql(statements.slice(start, start + REPLAY_AT_ONCE), ';\n'));
      }
    });
  }

  async commit(last: readonly EngineSql[] = []): Promise<void> {
    this.stages.releaseAll('replay log');
    const wrote = this.replayLog.length > 0 || last.length > 0 || this.stages.hasWork || this.stages.hasUncommitted;
    if (!wrote && this.inUse) {
      await this.connection.endRead();
    } else if (wrote) {
      await this.connection.commit([...last, ...this.stages.drops()]);
      this.stages.afterCommit();
    }
    this.replayLog = [];
    this.storedTables.clear();
    this.inUse = this.hasStreamed = false;
  }

  /** Stopping half way would leave a transaction that looks sound and lacks changes. */
  private async uncancellable(work: () => Promise<void>): Promise<void> {
    const { connection } = this;
    const { signal } = connection;
    connection.signal = undefined;
    try {
      await work();
    } finally {
      connection.signal = signal;
    }
  }
}
