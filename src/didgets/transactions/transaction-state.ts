import type { EngineConnection } from '../../engine/connection.js';
import { joinSql, type EngineSql } from '../../engine/engine-sql.js';
import { Stages } from './stages.js';

interface ReplayEntry {
  readonly sql: EngineSql;
  /** False for a change to a temporary table. */
  readonly stored: boolean;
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

  private replayLog: ReplayEntry[] = [];

  constructor(readonly connection: EngineConnection) {
    this.stages = new Stages(connection);
  }

  get length(): number {
    return this.replayLog.length;
  }

  get changesPod(): boolean {
    return this.replayLog.some(({ stored }) => stored);
  }

  async apply(sql: EngineSql, stored: boolean): Promise<void> {
    this.inUse = true;
    this.stages.holdFor(sql);
    await this.connection.run(sql);
    this.replayLog.push({ sql, stored });
  }

  /** Lets go of the snapshot and keeps all changes and stages. */
  async renew(): Promise<void> {
    if (this.replayLog.length === 0) return this.commit();
    await this.connection.bufferStream();
    await this.stages.preserve('replay log');
    await this.stages.preserve('statement');
    await this.rewind(this.replayLog.length);
  }

  /** Goes back to when the replay log had this length. Its stages must have been preserved by then. */
  async rewind(length: number): Promise<void> {
    this.replayLog.length = length;
    const statements = this.replayLog.map(({ sql }) => sql);
    const { connection } = this;
    const { signal } = connection;
    // Stopping half way would leave a transaction that looks sound and lacks changes.
    connection.signal = undefined;
    try {
      this.stages.keepOnlyFor(statements);
      await connection.rollback();
      await this.stages.afterRollback();
      this.inUse = length > 0;
      for (let start = 0; start < length; start += REPLAY_AT_ONCE) {
        await connection.run(joinSql(statements.slice(start, start + REPLAY_AT_ONCE), ';\n'));
      }
    } finally {
      connection.signal = signal;
    }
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
    this.inUse = false;
  }
}
