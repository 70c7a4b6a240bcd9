import { PgError } from '../../types/pg-error.js';
import { readCatalogVersion } from '../pod-format.js';
import type { RecordCatalog } from '../record-catalog.js';
import type { Obstacle } from '../upkeep/checkpointer.js';
import type { SharedState } from './shared-state.js';
import type { TransactionState } from './transaction-state.js';

export function concurrentUpdate(detail: string): PgError {
  return new PgError('serialization_failure', 'could not serialize access due to concurrent update', {
    detail,
    hint: 'The transaction might succeed if retried.',
  });
}

/**
 * What one client knows of the engine's snapshot of the pod: how old it is, and which records go with it. After a
 * transaction that has only read, it is kept for the next while it is current, which saves a call to the engine.
 */
export class Snapshot {
  /** The records of the snapshot, once they are known. */
  catalog: RecordCatalog | undefined;
  /** The number of commits before the snapshot was asked for. It may hold later ones too. */
  commits: number | undefined;
  /** When that was, by `performance.now()`. */
  takenAt: number | undefined;
  /** The committed records at that time. */
  private expected: RecordCatalog | undefined;
  /** Whether it is left from an earlier transaction, and this one has not read it. */
  private isLeftOver = false;
  /** Stands for it between transactions. */
  private readonly leftOver: Obstacle = {
    label: 'an idle client',
    inTheWaySince: undefined,
    standAside: () => Promise.resolve(this.dropLeftOver()),
  };

  constructor(
    private readonly shared: SharedState,
    private readonly state: TransactionState,
  ) {}

  get isTaken(): boolean {
    return this.commits !== undefined;
  }

  get isBehind(): boolean {
    return this.commits !== undefined && this.commits !== this.shared.commits;
  }

  get isWorthKeeping(): boolean {
    return this.catalog === this.shared.catalog && !this.isBehind && this.state.hasOnlyRead;
  }

  beginTransaction(): void {
    this.shared.checkpointer.transactions.delete(this.leftOver);
    if (this.isBehind) this.dropLeftOver();
    if (this.isTaken) this.takenAt = performance.now();
  }

  /** The engine's transaction has been ended too, unless the snapshot was worth keeping. */
  endTransaction(): void {
    if (!this.state.inUse || !this.isTaken) return this.forget();
    this.isLeftOver = true;
    this.shared.checkpointer.watch(this.leftOver);
  }

  dropLeftOver(): void {
    this.shared.checkpointer.transactions.delete(this.leftOver);
    if (!this.isLeftOver || !this.state.hasOnlyRead) return;
    this.state.endRead();
    this.forget();
  }

  /** Call it before a statement that may take the snapshot. */
  aboutToRead(): void {
    this.state.inUse = true;
    this.isLeftOver = false;
    this.commits ??= this.shared.commits;
    this.takenAt ??= performance.now();
    this.expected ??= this.shared.catalog;
  }

  /** Call it after such a statement. If no DDL was committed meanwhile, there is no need to ask for the records. */
  hasRead(): void {
    if (this.expected && this.shared.isOnlyCatalog(this.expected)) this.catalog ??= this.expected;
  }

  /** Takes the snapshot if need be, and asks it which records it has. */
  async identify(): Promise<RecordCatalog> {
    this.isLeftOver = false;
    while (!this.catalog) {
      this.aboutToRead();
      this.catalog = this.shared.catalogAt(await readCatalogVersion(this.state.connection));
      if (!this.catalog) await this.renew();
    }
    return this.catalog;
  }

  /** Moves to the latest commit, and keeps all changes and stages. */
  async renew(): Promise<void> {
    if (this.state.length > 0) {
      await this.state.prepareToRewind();
      return this.rewind(this.state.length);
    }
    await this.state.commit();
    this.forget();
  }

  /** Goes back to when the replay log had this length, on a new snapshot. */
  async rewind(length: number): Promise<void> {
    await this.state.undo(length);
    this.forget();
    if (!this.state.changesPod) return this.state.replay();
    this.aboutToRead();
    await this.state.replay();
    this.hasRead();
  }

  /** Rolls the engine back and keeps the replay log. Only `rewind` can go on from there. */
  async abandon(): Promise<void> {
    await this.state.undo(this.state.length);
    this.forget();
  }

  private forget(): void {
    this.isLeftOver = false;
    this.commits = this.takenAt = this.catalog = this.expected = undefined;
  }
}
