import { PgError } from '../../types/pg-error.js';
import type { LockManager, LockOwner } from '../locks/lock-manager.js';
import type { LockMode } from '../locks/lock-modes.js';
import { definitionDiffers, didgetTarget, WHOLE_POD, type LockRequest } from '../locks/lock-targets.js';
import {
  inLockOrder,
  reachOf,
  rowLock,
  viewsFollowing,
  type WriteIntent,
  type WriteReach,
} from '../locks/row-locks.js';
import type { Didget } from '../records.js';
import { StaleCatalog } from '../transaction.js';
import { SideReadingTransaction } from './side-reading-transaction.js';
import { concurrentUpdate } from './snapshot.js';

interface LockOptions {
  /** The caller binds again if the catalog has changed, so it assumes nothing about records. */
  readonly rebinds?: boolean;
  readonly wait?: number | 'nowait';
}

/** Adds locks to a reading transaction, and checks after each that the statement has not read anything out of date. */
export class LockingTransaction extends SideReadingTransaction {
  mirrors = false;
  /** The incremental views that it has locked to maintain. */
  protected readonly followingViews = new Set<number>();
  private lockTimeoutMs = 0;

  get lockManager(): LockManager {
    return this.shared.locks;
  }

  get lockOwner(): LockOwner {
    return this.owner;
  }

  protected get isWriter(): boolean {
    return this.isOpen && this.locks.has(WHOLE_POD, 'RowExclusive');
  }

  async beginWrite(lockTimeoutMs: number): Promise<void> {
    if (this.shared.durableLog.isStandby && !this.mirrors)
      throw new PgError('read_only_sql_transaction', 'cannot change a pod that is a standby');
    this.lockTimeoutMs = lockTimeoutMs;
    const frame = this.frames.current;
    // One who holds a lock may be what an open writer waits for, and the checkpoint is waiting for that writer.
    if (this.locks.all.length === 0 && this.shared.checkpointer.gate)
      await this.passGate(this.shared.checkpointer.gate);
    await this.take({ target: WHOLE_POD, mode: 'RowExclusive' }, lockTimeoutMs);
    if (frame.hasBegunWrite) return;
    await this.catchUp();
    this.frames.rebase(this.records.committed, this.horizon);
    frame.hasBegunWrite = true;
  }

  async takeWriteLock(timeoutMs: number): Promise<void> {
    await this.take({ target: WHOLE_POD, mode: 'AccessExclusive' }, timeoutMs);
    await this.beginWrite(timeoutMs);
  }

  async lockForWriting(intents: readonly WriteIntent[]): Promise<void> {
    await this.lockRows(intents, { rebinds: true });
  }

  async lockRelation(record: Didget, mode: LockMode, wait: number | 'nowait'): Promise<void> {
    const { catalog } = this;
    if (catalog.isTemporary(record)) return;
    const request: LockRequest =
      mode === 'ForUpdate' || mode === 'ForShare'
        ? { ...rowLock(catalog, record, mode), differs: (base, latest) => definitionDiffers(record.id, base, latest) }
        : { target: didgetTarget(catalog, record), mode };
    await this.lock([request], { wait, rebinds: true });
  }

  /** A wait may end with other foreign keys in force, and so with more to lock. */
  protected async lockRows(intents: readonly WriteIntent[], options?: LockOptions): Promise<WriteReach> {
    for (;;) {
      const { catalog, kept } = this;
      const reach = reachOf(intents, catalog);
      if (reach.requests.length > 0) this.requireWriter();
      await this.lock(reach.requests, options);
      const changed = kept && reach.parents.find((id) => this.shared.history.hasLostKeys(id, kept.commits));
      if (changed) throw changedSinceSnapshot(`relation "${catalog.get(changed)?.name}"`);
      if (this.catalog === catalog) return reach;
    }
  }

  protected async lockViewsFollowing(tables: readonly number[]): Promise<void> {
    for (let catalog; catalog !== this.catalog;) {
      catalog = this.catalog;
      const views = viewsFollowing(tables, catalog);
      await this.lock(views.map((view) => rowLock(this.catalog, view, 'Write')).sort(inLockOrder));
      for (const { id } of views) this.followingViews.add(id);
    }
  }

  /** Takes the locks and catches up. It throws if what the statement has assumed about them no longer holds. */
  protected async lock(requests: readonly LockRequest[], options: LockOptions = {}): Promise<void> {
    const { wait = this.lockTimeoutMs, rebinds = false } = options;
    const held = this.locks.all.length;
    for (const request of requests) {
      const waited = await this.take(request, wait);
      // What follows was worked out from the same records, so it may be the wrong thing to wait for.
      if (waited && !rebinds) this.requireCurrent(request, true);
    }
    if (this.locks.all.length > held) await this.catchUp();
    for (const request of requests) this.requireCurrent(request, !rebinds || this.kept !== undefined);
    if (rebinds && this.locks.all.length > held) this.frames.rebase(this.records.committed, this.horizon);
  }

  /** With all that it has read still current, it could have run whole at this moment. */
  protected requireSerializable(): void {
    const { kept } = this;
    if (this.isolation !== 'serializable' || !kept) return;
    const [{ committed }, latest] = [this.records, this.shared.catalog];
    const changed = [...kept.tablesRead].find(
      (id) => this.hasChanged(id, kept.commits) || (committed !== latest && definitionDiffers(id, committed, latest)),
    );
    if (changed === undefined) return;
    const name = this.records.committed.get(changed)?.name;
    throw new PgError(
      'serialization_failure',
      'could not serialize access due to read/write dependencies among transactions',
      {
        detail: `Another transaction has changed relation "${name}" since this one read it.`,
        hint: 'The transaction might succeed if retried.',
      },
    );
  }

  protected requireWriter(): void {
    if (!this.isWriter) throw new PgError('internal_error', 'a change to the pod was made before beginWrite');
  }

  protected requireLockOn(table: number): void {
    this.requireWriter();
    if (!this.locks.mayWrite(this.lockKeyOf(table)))
      throw new PgError('internal_error', `table ${table} was changed without its lock`);
  }

  private async passGate(gate: Promise<Error | undefined>): Promise<void> {
    const { signal } = this.state.connection;
    // A snapshot from before the wait would itself be in the checkpoint's way.
    if (!this.kept && this.snapshot.isTaken && this.state.length === 0) await this.snapshot.renew();
    let onAbort = (): void => undefined;
    const failure = await new Promise<Error | undefined>((resolve) => {
      onAbort = (): void => resolve(signal?.reason as Error);
      if (signal?.aborted) onAbort();
      signal?.addEventListener('abort', onAbort);
      void gate.then(resolve);
    });
    signal?.removeEventListener('abort', onAbort);
    if (failure) throw failure;
  }

  /** Gives true if it had to wait. */
  private async take({ target, mode }: LockRequest, wait: number | 'nowait'): Promise<boolean> {
    const { locks } = this;
    if (!this.isOpen) throw hasEnded();
    if (locks.has(target, mode) || locks.tryTake(target, mode)) return false;
    if (wait === 'nowait') {
      const rows = mode === 'ForUpdate' || mode === 'ForShare' ? 'row in ' : '';
      throw new PgError('lock_not_available', `could not obtain lock on ${rows}${target.description}`);
    }
    const { signal } = this.state.connection;
    await locks.take(target, mode, wait, signal ? [signal, this.owner.closed] : [this.owner.closed]);
    if (this.isOpen) return true;
    locks.releaseAfter(0);
    throw hasEnded();
  }

  private requireCurrent(
    { target, differs, assumesRows, assumesDependents }: LockRequest,
    checksRecords: boolean,
  ): void {
    const { kept, frames } = this;
    const { history, catalog: latest } = this.shared;
    const { base } = frames.current;
    const fail = (depth?: number): never => {
      throw kept ? changedSinceSnapshot(target.description) : new StaleCatalog(depth);
    };
    if (assumesRows) {
      if (kept && history.hasChanged(target.id!, kept.commits)) fail();
      const isStale = (table: number, commits: number): boolean =>
        history.hasChanged(table, commits) && this.lockKeyOf(table) === target.key;
      const depth = frames.findReader(isStale);
      if (depth !== undefined) fail(depth);
    }
    if (!checksRecords || base === latest) return;
    const hasNewDependents = assumesDependents && history.hasNewDependents(target.id!, base);
    if (hasNewDependents || differs?.(base, latest)) fail();
  }
}

const hasEnded = (): PgError => new PgError('invalid_transaction_state', 'the transaction has ended');

export function changedSinceSnapshot(description: string): PgError {
  return concurrentUpdate(`Another transaction has changed ${description} since this one took its snapshot.`);
}
