import type { StreamOptions } from '../../engine/connection.js';
import { EngineSql } from '../../engine/engine-sql.js';
import type { ScalarUdfs } from '../../engine/operand.js';
import type { RowStream } from '../../engine/rows.js';
import type { StoredResult } from '../../engine/stored-result.js';
import { PgError } from '../../types/pg-error.js';
import type { Field, PgType } from '../../types/pg-type.js';
import type { Row } from '../../types/value.js';
import type { Stage } from '../change-set.js';
import { HeldLocks } from '../locks/held-locks.js';
import type { LockOwner } from '../locks/lock-manager.js';
import { didgetKey, lockedAs } from '../locks/lock-targets.js';
import { memberColumnsOf } from '../member-columns/member-column.js';
import { readsPod, storedTablesIn } from '../physical-names.js';
import type { RecordCatalog } from '../record-catalog.js';
import type { TableDidget } from '../records.js';
import { StaleCatalog, type Isolation, type RowSource } from '../transaction.js';
import type { Obstacle } from '../upkeep/checkpointer.js';
import { digitsOf } from '../write/precision-statistics.js';
import type { RecordView } from './record-view.js';
import type { SharedState } from './shared-state.js';
import { concurrentUpdate, Snapshot } from './snapshot.js';
import { readsOnlyConstants } from './stages.js';
import { StatementFrames } from './statement-frames.js';
import { Suspension, type Insistence } from './suspension.js';
import type { TransactionState } from './transaction-state.js';

/** What outlives a client's transactions. */
export interface TransactionOwner extends LockOwner {
  readonly closed: AbortSignal;
  readonly state: TransactionState;
  readonly snapshot: Snapshot;
  records: RecordView;
  /** For reads beside a transaction's changes. It is opened at its first use. */
  secondConnection(): TransactionOwner;
}

/** The snapshot that a REPEATABLE READ or SERIALIZABLE transaction keeps. */
interface KeptSnapshot {
  readonly commits: number;
  /** The tables that changed before the engine had to take a newer snapshot. They cannot be read any more. */
  readonly lostTables: Set<number>;
  readonly tablesRead: Set<number>;
}

/** The part of a transaction that reads: it sees to it that the records and the engine's snapshot belong together. */
export class ReadingTransaction implements Obstacle {
  isolation: Isolation = 'read committed';
  isOpen = true;

  protected readonly state: TransactionState;
  protected readonly snapshot: Snapshot;
  protected readonly locks: HeldLocks;
  protected readonly frames: StatementFrames;
  protected readonly suspension: Suspension;
  protected records: RecordView;
  /** Set by the first read, above READ COMMITTED. */
  protected kept: KeptSnapshot | undefined;
  /** Under READ COMMITTED, how many commits a read must see. */
  protected horizon = 0;

  constructor(
    protected readonly shared: SharedState,
    protected readonly owner: TransactionOwner,
  ) {
    this.state = owner.state;
    this.records = owner.records;
    this.snapshot = owner.snapshot;
    this.snapshot.beginTransaction();
    this.locks = new HeldLocks(shared.locks, owner);
    this.frames = new StatementFrames(this.records.committed);
    this.suspension = new Suspension(this.state, this.snapshot, () => this.rewind(this.state.length));
    shared.checkpointer.watch(this);
  }

  get label(): string {
    return this.owner.label;
  }

  get inTheWaySince(): number | undefined {
    return this.snapshot.isBehind || this.state.changesPod ? this.snapshot.takenAt : undefined;
  }

  standAside(insistence: Insistence): Promise<void> {
    return this.suspension.standAside(insistence, this.kept !== undefined);
  }

  get catalog(): RecordCatalog {
    return this.records.catalog;
  }

  get baseCatalog(): RecordCatalog {
    return this.records.committed;
  }

  async beginStatement(signal: AbortSignal): Promise<void> {
    const { connection, stages } = this.state;
    await this.suspension.wake();
    connection.signal = signal;
    await connection.settle();
    stages.releaseAll('statement');
    // A stream may fail while it reads ahead. That is for its reader to learn, not for this statement.
    if (connection.failed && this.state.length === 0) await this.rewind(0);
    if (!connection.failed) await this.catchUp();
    if (this.frames.depth > 0) return;
    this.frames.rebase(this.records.committed, this.horizon);
    this.frames.current.hasBegunWrite = false;
  }

  pinSnapshot(): Promise<number> {
    return this.shared.betweenCommits(() => this.takeSnapshotNow());
  }

  get seesLastCommit(): boolean {
    return !this.kept || this.kept.commits === this.shared.commits;
  }

  async takeSnapshotNow(): Promise<void> {
    await this.catchUp({ eagerly: true });
    await this.identifySnapshot();
  }

  scalarUdfs(): ScalarUdfs {
    return this.shared.engine.scalarUdfs();
  }

  async versionOf(sql: EngineSql): Promise<string | undefined> {
    await this.suspension.wake();
    if (this.state.length > 0 || storedTablesIn(sql).length === 0) return undefined;
    await this.prepareToRead(sql);
    const commits = this.kept?.commits ?? this.snapshot.commits ?? 0;
    const versions = storedTablesIn(sql).map(
      (id) => this.shared.catalog.get(id) && this.shared.history.versionOf(id, commits),
    );
    return versions.includes(undefined) ? undefined : versions.join();
  }

  async query(sql: EngineSql, types: readonly PgType[], few = false): Promise<RowStream> {
    await this.suspension.wake();
    if (few || readsOnlyConstants(sql)) return (await this.result(sql)).stream(types);
    return this.stream(sql, types);
  }

  async rows(sql: EngineSql, types: readonly PgType[]): Promise<Row[]> {
    await this.suspension.wake();
    return (await this.result(sql)).rows(types);
  }

  async stage(sql: EngineSql, columns: readonly Field[], few = false): Promise<Stage> {
    await this.suspension.wake();
    const { state } = this;
    const fitsInMemory = few || readsOnlyConstants(sql);
    if (!fitsInMemory) await this.prepareToRead(sql);
    state.inUse = true;
    const stage = await state.stages.fromQuery(sql, columns, fitsInMemory ? (query) => this.result(query) : undefined);
    state.inUse = true;
    if (!fitsInMemory && readsPod(sql)) this.snapshot.hasRead();
    return stage;
  }

  async load(
    columns: readonly Field[],
    rows: () => RowSource,
    cache?: { key: string; version: string },
  ): Promise<Stage> {
    await this.suspension.wake();
    const { state } = this;
    this.snapshot.dropLeftOver();
    const wasIdle = !state.inUse;
    state.inUse = true;
    const stage = await (cache
      ? state.stages.cached(columns, rows, cache.key, cache.version)
      : state.stages.fromRows(columns, rows()));
    // With nothing else in the engine transaction, committing now makes the stage safe from any later rollback.
    if (wasIdle && state.length === 0 && !this.snapshot.isTaken) {
      if (state.stages.readsUncommitted(stage.sql)) await state.commit();
    }
    return stage;
  }

  scopeStages(): () => void {
    const { stages } = this.state;
    const { count } = stages;
    return () => {
      if (this.isOpen) stages.releaseAll('statement', count);
    };
  }

  /** The engine's snapshot goes with its rollback. A new one is as good for the tables that nobody has changed since. */
  protected async rewind(logLength: number): Promise<void> {
    const { snapshot, shared, kept } = this;
    await snapshot.rewind(logLength);
    if (!kept) return;
    await snapshot.identify();
    const { pending } = shared.history;
    if (!pending && shared.commits === kept.commits) return;
    for (const { id } of this.records.committed.all('table'))
      if (this.hasChanged(id, kept.commits) || pending?.tables.has(id)) kept.lostTables.add(id);
  }

  /**
   * Under READ COMMITTED, makes later reads see all that is committed now. With changes to replay, the snapshot is
   * renewed only by a read that needs it, unless that is asked for `eagerly`.
   */
  protected async catchUp({ eagerly = false } = {}): Promise<void> {
    if (this.kept) return;
    const isRenewed = this.snapshot.isBehind && (eagerly || this.state.length === 0);
    if (isRenewed) await this.snapshot.renew();
    const { catalog, commits } = this.shared;
    this.horizon = commits;
    if (catalog.version > this.records.committed.version) this.records = this.records.over(catalog);
  }

  /** Whether a commit after the first `commits` has changed or dropped a table. */
  protected hasChanged(table: number, commits: number): boolean {
    const { history, catalog } = this.shared;
    return (
      history.hasChanged(table, commits) || (!catalog.get(table) && this.records.committed.get(table) !== undefined)
    );
  }

  /** The key of the lock that covers a table. */
  protected lockKeyOf(table: number): string {
    const record = this.catalog.get(table);
    return didgetKey(record ? lockedAs(this.catalog, record).id : table);
  }

  /** Whether the snapshot lacks a commit to these tables that the statement must see. */
  protected isTooOldFor(tables: readonly number[]): boolean {
    const { commits } = this.snapshot;
    if (this.kept || commits === undefined || commits >= this.horizon) return false;
    return tables.some((id) => this.hasChanged(id, commits));
  }

  /** Call it before a statement goes on in a newer snapshot. It reads only one, unless it has taken a lock half way. */
  protected restartIfTorn(): void {
    const { reads, horizon, mayRestart } = this.frames.current;
    const wouldTear = horizon === this.horizon && [...reads].some(([id, seen]) => this.hasChanged(id, seen));
    if (wouldTear && mayRestart && this.frames.depth > 0) throw new StaleCatalog();
  }

  protected async renewFor(tables: readonly number[]): Promise<void> {
    if (!this.isTooOldFor(tables)) return;
    this.restartIfTorn();
    await this.snapshot.renew();
  }

  /** Sees to it that the snapshot has the tables of `sql` as they were when `sql` was made. */
  protected async prepareToRead(sql: EngineSql): Promise<void> {
    if (!this.isOpen) throw new PgError('invalid_transaction_state', 'the transaction has ended');
    const tables = storedTablesIn(sql);
    await this.renewFor(tables);
    if (readsPod(sql)) this.snapshot.aboutToRead();
    else if (!readsOnlyConstants(sql)) this.state.inUse = true;
    const bound = this.catalog;
    if (this.mustIdentifySnapshot(tables)) await this.identifySnapshot();
    for (const id of tables) this.noteRead(id);
    if (this.catalog === bound) return;
    const shape = (catalog: RecordCatalog, id: number): string =>
      JSON.stringify([
        catalog
          .relation(id)
          ?.columns.map((column) => [column, digitsOf(catalog, column), memberColumnsOf(catalog, column)]),
        (catalog.get(id) as TableDidget | undefined)?.storedOn?.name,
        sql.tables.some(({ kind }) => kind === 'valueIndex') && catalog.children(id),
      ]);
    if (tables.some((id) => shape(bound, id) !== shape(this.catalog, id))) throw new StaleCatalog();
  }

  private noteRead(table: number): void {
    const { kept } = this;
    if (kept?.lostTables.has(table)) {
      throw concurrentUpdate(
        'The snapshot of this transaction was given up, in a rollback to a savepoint or for a checkpoint, and ' +
          `another transaction had changed table "${this.catalog.get(table)?.name}".`,
      );
    }
    kept?.tablesRead.add(table);
    this.frames.noteRead(table, kept?.commits ?? this.snapshot.commits!);
  }

  /** Nobody else can change the shape of a table that we have locked. */
  private mustIdentifySnapshot(tables: readonly number[]): boolean {
    if (this.isolation !== 'read committed') return !this.kept;
    return tables.some((id) => this.locks.all.length === 0 || !this.locks.excludesWriters(this.lockKeyOf(id)));
  }

  /** Takes the snapshot, and moves on to its records if they are newer. */
  private async identifySnapshot(): Promise<void> {
    if (this.kept) return;
    const committed = await this.snapshot.identify();
    if (committed.version > this.records.committed.version) this.records = this.records.over(committed);
    if (this.isolation === 'read committed') return;
    this.kept = { commits: this.snapshot.commits!, lostTables: new Set(), tablesRead: new Set() };
  }

  protected stream(sql: EngineSql, types: readonly PgType[]): Promise<RowStream> {
    const { state } = this;
    return this.read(sql, (options) => {
      state.inUse = state.hasStreamed = true;
      return state.connection.open(sql, types, options);
    });
  }

  protected result(sql: EngineSql): Promise<StoredResult> {
    return this.read(sql, async ({ planned }) => {
      const result = await this.state.connection.run(sql);
      if (readsPod(sql)) this.snapshot.hasRead();
      await planned?.();
      return result;
    });
  }

  private async read<Outcome>(sql: EngineSql, start: (options: StreamOptions) => Promise<Outcome>): Promise<Outcome> {
    const { connection, stages } = this.state;
    const isRepeatable = (): boolean => this.state.length === 0 && !stages.readsUncommitted(sql);
    const { committed } = this.records;
    const certain = (): boolean => this.shared.isOnlyCatalog(committed);
    const isUsual = isRepeatable() && this.isOpen && this.isolation === 'read committed' && !this.snapshot.catalog;
    if (!isUsual || !this.mustIdentifySnapshot(storedTablesIn(sql)) || !certain()) {
      await this.prepareToRead(sql);
      return start({ repeatable: isRepeatable() });
    }
    // Planning takes the snapshot, and if no DDL was committed meanwhile there is no need to ask which records it has.
    this.snapshot.aboutToRead();
    let isPlanned = false;
    const planned = (): Promise<void> => {
      isPlanned = true;
      if (certain()) this.snapshot.catalog = committed;
      return this.prepareToRead(sql);
    };
    try {
      return await start({ planned });
    } catch (error) {
      if (isPlanned || certain() || connection.signal?.aborted) throw error;
      await this.rewind(0);
      await this.catchUp();
      throw new StaleCatalog();
    }
  }
}
