import { PgError } from '../../types/pg-error.js';
import type { Snapshot } from './snapshot.js';
import type { TransactionState } from './transaction-state.js';

/** How far a checkpoint may go to get idle transactions out of its way. */
export interface Insistence {
  /** A READ COMMITTED writer that has been idle this long is rolled back in the engine, and replayed when it goes on. */
  readonly writersIdleMs: number;
  /** Whether the rest of an open result is spooled to disk. */
  readonly spoolsStreams?: boolean;
  /** Whether an idle REPEATABLE READ transaction loses its snapshot of the tables that have changed. */
  readonly endsSnapshots?: boolean;
}

/** Staged rows are held in memory while a writer is suspended. */
const MOST_STAGED_ROWS = 1_000_000;

/** Lets go of the engine transaction between statements, since it keeps old rows alive and checkpoints out. */
export class Suspension {
  /** When the last statement ended. Absent while one runs. */
  private idleSince: number | undefined;
  private suspending: Promise<void> | undefined;
  private isSuspended = false;

  constructor(
    private readonly state: TransactionState,
    private readonly snapshot: Snapshot,
    /** Replays the changes on a new snapshot. */
    private readonly resume: () => Promise<void>,
  ) {}

  becomeIdle(): void {
    this.idleSince = performance.now();
  }

  /** For an end of the transaction, or a way back in it. Gives true if the engine has none of its changes. */
  async interrupt(): Promise<boolean> {
    this.idleSince = undefined;
    await this.suspending;
    const { isSuspended } = this;
    this.isSuspended = false;
    return isSuspended;
  }

  /** Call it before any other use of the transaction. Undefined when there is nothing to wait for. */
  wake(): Promise<void> | undefined {
    this.idleSince = undefined;
    return this.suspending || this.isSuspended ? this.wakeSlowly() : undefined;
  }

  /** Never rejects: a failure is the transaction's own to find. */
  async standAside(insistence: Insistence, keepsSnapshot: boolean): Promise<void> {
    const { state, snapshot, idleSince } = this;
    if (idleSince === undefined || this.suspending || this.isSuspended || !snapshot.isTaken) return;
    const hasRested = performance.now() - idleSince >= insistence.writersIdleMs;
    if (state.connection.hasOpenStream) {
      if (insistence.spoolsStreams && hasRested) void state.connection.spoolStream();
      return;
    }
    const isFree = !keepsSnapshot && state.length === 0 && !state.connection.failed;
    const mayReplay = hasRested && state.stages.unpreservedRows <= MOST_STAGED_ROWS;
    if (!isFree && !(mayReplay && (!keepsSnapshot || insistence.endsSnapshots))) return;
    if (state.connection.signal?.aborted) state.connection.signal = undefined;
    const failed = (): void => void (state.connection.failed = true);
    const work = isFree ? snapshot.renew() : this.suspend();
    await (this.suspending = work.catch(failed).finally(() => (this.suspending = undefined)));
  }

  private async suspend(): Promise<void> {
    const { state } = this;
    const { failed } = state.connection;
    if (!failed) await state.prepareToRewind();
    this.isSuspended = true;
    await this.snapshot.abandon();
    state.connection.failed = failed;
  }

  private async wakeSlowly(): Promise<void> {
    await this.suspending;
    if (!this.isSuspended) return;
    if (this.state.connection.failed && this.state.length > 0)
      throw new PgError('in_failed_sql_transaction', 'current transaction is aborted');
    this.isSuspended = false;
    await this.resume();
  }
}
