import type { SpareTransaction } from './exported-snapshots.js';
import type { PodClient, Transaction } from '../didgets/transaction.js';
import type { StatementContext } from '../executor/statement.js';
import { currentTimestamp } from '../types/datetime/index.js';
import { PgError } from '../types/pg-error.js';
import type { Feature } from './feature.js';
import type { Portals } from './portals.js';
import type { SessionSettings, SettingValues } from './settings/session-settings.js';
import { runOnCommitActions } from './statements/temporary.js';

/** No statement can name it. */
const UNNAMED = '';

export type BeforeCommit = (context: StatementContext) => Promise<void>;

/** Each is run when its part of the transaction ends in that way. */
interface Hook {
  readonly beforeCommit?: BeforeCommit;
  readonly afterCommit?: () => void;
  readonly afterRollback?: () => void;
}

/** A point in what a transaction has done outside the pod. */
interface Position {
  readonly settings: SettingValues;
  readonly hooks: number;
  readonly portals: number;
}

interface Savepoint extends Position {
  readonly name: string;
  /** The pod transaction's savepoint. */
  readonly id: number;
}

/** Where a session stands in its transaction, and all that ends with one. */
export class TransactionBlock {
  /** Whether BEGIN has been run. */
  explicit = false;
  failed = false;
  /** Whether a statement has read or changed the pod, which fixes the isolation level. */
  hasQueried = false;
  hasWritten = false;
  /** Set when the client has sent nothing between the statement that is about to run and the end of the transaction. */
  commitFollows = false;
  startTime: bigint | null = null;
  transaction: Transaction | undefined;

  private savepoints: Savepoint[] = [];
  private hooks: Hook[] = [];
  private endActions: (() => void)[] = [];

  constructor(
    private readonly client: PodClient,
    private readonly features: readonly Feature[],
    private readonly settings: SessionSettings,
    private readonly portals: Portals,
    private readonly asStatement: (work: BeforeCommit) => Promise<void>,
  ) {}

  get hasSavepoint(): boolean {
    return this.savepoints.length > 0;
  }

  get openSavepoints(): readonly object[] {
    return this.savepoints;
  }

  /** Whether the transaction has done nothing that lasts, and will commit as soon as its statement ends. */
  get isOneStatement(): boolean {
    return this.commitFollows && !this.explicit && !this.hasWritten && this.hooks.length === 0 && !this.hasSavepoint;
  }

  open(now?: bigint): Transaction {
    this.requireAlive();
    this.startTime ??= now ?? currentTimestamp();
    return (this.transaction ??= this.client.begin());
  }

  requireAlive(): void {
    if (!this.failed) return;
    throw new PgError(
      'in_failed_sql_transaction',
      'current transaction is aborted, commands ignored until end of transaction block',
    );
  }

  noteQuery(): void {
    if (this.hasQueried) return;
    this.hasQueried = true;
    const level = this.settings.raw('transaction_isolation');
    if (level === 'repeatable read' || level === 'serializable') this.open().isolation = level;
  }

  /** SET TRANSACTION SNAPSHOT. From here on the block runs in a transaction that `take` gives, which has that snapshot. */
  async importSnapshot(take: () => SpareTransaction): Promise<void> {
    const own = this.open();
    if (this.hasQueried || this.hasSavepoint || this.hasWritten)
      throw new PgError('active_sql_transaction', 'SET TRANSACTION SNAPSHOT must be called before any query');
    const level = this.settings.raw('transaction_isolation');
    if (level !== 'repeatable read' && level !== 'serializable') {
      const message = 'a snapshot-importing transaction must have isolation level SERIALIZABLE or REPEATABLE READ';
      throw new PgError('feature_not_supported', message);
    }
    const { client, transaction } = take();
    this.transaction = transaction;
    this.onEnd(() => void client.close().catch(() => undefined));
    this.noteQuery();
    await own.rollback();
  }

  /** Runs once when the whole transaction ends, in whatever way. A rollback to a savepoint leaves it be. */
  onEnd(action: () => void): void {
    this.endActions.push(action);
  }

  /** Gives the function that undoes all that is done outside the pod from now on, for a statement that runs again. */
  restartPoint(): () => void {
    const position = this.position();
    return () => {
      this.portals.closeSince(position.portals);
      this.returnTo(position);
    };
  }

  addHook(hook: Hook): void {
    this.hooks.push(hook);
  }

  /** When it rejects, the transaction has been rolled back. */
  async commit(): Promise<void> {
    const finish = (): void => {
      for (const { afterCommit } of this.end(true)) afterCommit?.();
    };
    if (!this.transaction) return finish();
    const { transaction, hasWritten } = this;
    try {
      if (this.portals.opened > 0) await this.portals.beforeCommit();
      if (this.hasWritten || this.hooks.length > 0) await this.asStatement((context) => this.lastWork(context));
      // What a hook remembers of a table must be current before the table's next writer looks at it.
      await this.transaction.commit(() => {
        this.portals.afterCommit();
        finish();
      });
    } catch (error) {
      await this.rollback();
      throw error;
    }
    if (hasWritten) for (const { afterCommit } of this.features) if (afterCommit) await afterCommit(transaction);
  }

  async rollback(): Promise<void> {
    this.portals.closeSince(0);
    try {
      await this.transaction?.rollback();
    } finally {
      for (const { afterRollback } of this.end(false)) afterRollback?.();
    }
  }

  /** After an error. The locks that were taken since the last savepoint are released at once. */
  async fail(): Promise<void> {
    const { explicit, startTime } = this;
    try {
      const last = this.savepoints.at(-1);
      if (!last) await this.rollback();
      else if (this.transaction!.hasLockedSince(last.id)) await this.rollbackTo(last.name);
    } finally {
      if (explicit) Object.assign(this, { explicit, startTime, failed: true });
    }
  }

  async savepoint(name: string): Promise<void> {
    const id = await this.open().savepoint();
    this.savepoints.push({ name, id, ...this.position() });
  }

  release(name: string): void {
    this.keepSavepoints(this.indexOf(name));
  }

  async rollbackTo(name: string): Promise<void> {
    const index = this.indexOf(name);
    const savepoint = this.savepoints[index];
    this.savepoints.length = index + 1;
    this.portals.closeSince(savepoint.portals);
    // The engine's rollback would end the streams of the cursors that stay.
    for (const [, { started }] of this.portals.entries()) await started?.cursor?.hold().catch(() => undefined);
    for (const { onRollbackTo } of this.features) await onRollbackTo?.(this.transaction!, savepoint);
    await this.transaction!.rollbackTo(savepoint.id);
    this.failed = false;
    this.returnTo(savepoint);
  }

  /** When `work` fails with an error that `isUndone` accepts, all that it did is undone before the error is passed on. */
  async subtransaction<Result>(
    work: () => Promise<Result>,
    isUndone = (error: unknown): boolean => error instanceof PgError,
  ): Promise<Result> {
    const count = this.savepoints.length;
    await this.savepoint(UNNAMED);
    try {
      return await work();
    } catch (error) {
      if (isUndone(error)) await this.rollbackTo(UNNAMED);
      throw error;
    } finally {
      this.keepSavepoints(count);
    }
  }

  /** Gives undefined, with `work` undone, when it fails because of its data. */
  async attempt<Result>(work: () => Promise<Result>): Promise<Result | undefined> {
    const isAboutData = (error: unknown): boolean => error instanceof PgError && /^2[23]/.test(error.code);
    try {
      return await this.subtransaction(work, isAboutData);
    } catch (error) {
      if (isAboutData(error)) return undefined;
      throw error;
    }
  }

  private position(): Position {
    return { settings: this.settings.values, hooks: this.hooks.length, portals: this.portals.opened };
  }

  private returnTo({ settings, hooks }: Position): void {
    this.settings.values = settings;
    for (const { afterRollback } of this.hooks.splice(hooks)) afterRollback?.();
  }

  private keepSavepoints(count: number): void {
    const [first] = this.savepoints.splice(count);
    if (first) this.transaction?.release(first.id);
  }

  /** Each step may add hooks, which run before the next. */
  private async lastWork(context: StatementContext): Promise<void> {
    let done = 0;
    const runHooks = async (): Promise<void> => {
      while (done < this.hooks.length) await this.hooks[done++].beforeCommit?.(context);
    };
    await runHooks();
    if (!this.hasWritten) return;
    await context.env.transaction.lockFollowingViews();
    for (const { beforeCommit } of this.features) {
      await beforeCommit?.(context);
      await runHooks();
    }
    await runOnCommitActions(context);
  }

  private indexOf(name: string): number {
    const index = this.savepoints.findLastIndex((savepoint) => savepoint.name === name);
    if (index < 0) throw new PgError('invalid_savepoint_specification', `savepoint "${name}" does not exist`);
    return index;
  }

  private end(committed: boolean): Hook[] {
    const { hooks } = this;
    this.explicit = this.failed = this.hasQueried = this.hasWritten = this.commitFollows = false;
    this.startTime = null;
    this.transaction = undefined;
    this.savepoints = [];
    this.hooks = [];
    this.settings.endTransaction(committed);
    for (const action of this.endActions.splice(0)) action();
    return hooks;
  }
}
