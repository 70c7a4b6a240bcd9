import type { EngineSql } from '../../engine/engine-sql.js';
import type { RowStream } from '../../engine/rows.js';
import type { StoredResult } from '../../engine/stored-result.js';
import type { PgType } from '../../types/pg-type.js';
import { storedTablesIn } from '../physical-names.js';
import { ReadingTransaction } from './reading-transaction.js';

/** A replay of up to this many statements costs little more than a second snapshot. */
const SHORT_REPLAY = 4;

/**
 * Spares a long READ COMMITTED writer its replays. One that reads a busy table after each write would be replayed each
 * time, at a cost that grows as the square of its length. So a query that needs a newer snapshot, and nothing that the
 * transaction has written or staged, runs in a reader of its own on the client's second connection.
 */
export class SideReadingTransaction extends ReadingTransaction {
  private side: SideReadingTransaction | undefined;

  protected get hasLongReplay(): boolean {
    return this.state.length > SHORT_REPLAY;
  }

  protected override stream(sql: EngineSql, types: readonly PgType[]): Promise<RowStream> {
    return this.isForSide(sql) ? this.readBeside(sql, (side) => side.stream(sql, types)) : super.stream(sql, types);
  }

  protected override result(sql: EngineSql): Promise<StoredResult> {
    return this.isForSide(sql) ? this.readBeside(sql, (side) => side.result(sql)) : super.result(sql);
  }

  /** Never rejects: the reader has nothing to lose. */
  protected async endSideReads(): Promise<void> {
    const { side } = this;
    if (!side) return;
    this.side = undefined;
    await side.suspension.interrupt();
    this.shared.checkpointer.transactions.delete(side);
    await side.snapshot.abandon().catch(() => undefined);
  }

  private isForSide(sql: EngineSql): boolean {
    if (!this.hasLongReplay || !this.isOpen || this.state.connection.failed) return false;
    const isCommitted = sql.tables.every((use) => 'table' in use && !this.state.changedTables.has(use.table));
    return isCommitted && this.isTooOldFor(storedTablesIn(sql));
  }

  private async readBeside<Outcome>(
    sql: EngineSql,
    read: (side: SideReadingTransaction) => Promise<Outcome>,
  ): Promise<Outcome> {
    const side = (this.side ??= new SideReadingTransaction(this.shared, this.owner.secondConnection()));
    const { connection } = side.state;
    await side.suspension.wake();
    connection.signal = this.state.connection.signal;
    await connection.settle();
    if (connection.failed) await side.snapshot.abandon();
    if (side.snapshot.isTaken && side.snapshot.commits! < this.horizon) await side.snapshot.renew();
    if (!side.snapshot.isTaken) this.restartIfTorn();
    // It checks its snapshot against the records that `sql` was made from.
    side.records = this.records;
    try {
      return await read(side);
    } finally {
      this.records = side.records;
      for (const id of storedTablesIn(sql)) this.frames.noteRead(id, side.snapshot.commits ?? this.horizon);
      side.suspension.becomeIdle();
    }
  }
}
