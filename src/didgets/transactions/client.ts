import { PgError } from '../../types/pg-error.js';
import type { PodClient, Transaction } from '../transaction.js';
import { PodTransaction } from './pod-transaction.js';
import type { TransactionOwner } from './reading-transaction.js';
import { RecordView } from './record-view.js';
import type { SharedState } from './shared-state.js';
import { Snapshot } from './snapshot.js';
import { TransactionState } from './transaction-state.js';

export class Client implements PodClient, TransactionOwner {
  readonly state: TransactionState;
  readonly snapshot: Snapshot;
  records: RecordView;

  private readonly life = new AbortController();
  private second: TransactionOwner | undefined;
  private current: PodTransaction | undefined;
  private closing: Promise<void> | undefined;

  constructor(
    private readonly shared: SharedState,
    readonly label: string,
    readonly pid: number | undefined,
    private readonly onClosed: () => void,
  ) {
    this.state = new TransactionState(shared.engine.connect());
    this.snapshot = new Snapshot(shared, this.state);
    this.records = RecordView.of(shared.catalog);
  }

  get closed(): AbortSignal {
    return this.life.signal;
  }

  secondConnection(): TransactionOwner {
    if (this.second) return this.second;
    const { shared, label, pid, closed, records } = this;
    const state = new TransactionState(shared.engine.connect());
    const secondConnection = (): TransactionOwner => this.second!;
    return (this.second = {
      label,
      pid,
      closed,
      records,
      state,
      snapshot: new Snapshot(shared, state),
      secondConnection,
    });
  }

  begin(): Transaction {
    if (this.current?.isOpen) throw new PgError('internal_error', 'a transaction is already open');
    this.records = this.records.over(this.shared.catalog);
    return (this.current = new PodTransaction(this.shared, this));
  }

  close(): Promise<void> {
    return (this.closing ??= this.shutDown());
  }

  private async shutDown(): Promise<void> {
    this.life.abort(new PgError('admin_shutdown', 'terminating connection because the pod is closed'));
    // The connection lets a commit in progress finish, so locks are never handed on during one.
    this.snapshot.dropLeftOver();
    await Promise.all([this.state.connection.close(), this.second?.state.connection.close()]);
    await this.current?.rollback().catch(() => undefined);
    this.onClosed();
  }
}
