import type { StreamOptions } from '../../engine/connection.js';
import { EngineSql } from '../../engine/engine-sql.js';
import type { ScalarUdfs } from '../../engine/operand.js';
import type { RowStream } from '../../engine/rows.js';
import type { StoredResult } from '../../engine/stored-result.js';
import { PgError } from '../../types/pg-error.js';
import type { Field, PgType } from '../../types/pg-type.js';
import type { Row } from '../../types/value.js';
import type { Stage } from '../change-set.js';
import { readsPod, storedTablesIn } from '../physical-names.js';
import type { RecordCatalog } from '../record-catalog.js';
import { StaleCatalog, type Isolation, type RowSource } from '../transaction.js';
import { digitsOf } from '../write/precision-statistics.js';
import type { RecordView } from './record-view.js';
import type { SharedState } from './shared-state.js';
import { concurrentUpdate, Snapshot } from './snapshot.js';
import { readsOnlyConstants } from './stages.js';
import type { TransactionState } from './transaction-state.js';

/** What outlives a client's transactions. */
export interface TransactionOwner {
  readonly label: string;
  readonly closed: AbortSignal;
  readonly state: TransactionState;
  records: RecordView;
}

/** The half of a transaction that reads: it sees to it that the records and the engine's snapshot belong together. */
export class ReadingTransaction {
  isolation: Isolation = 'read committed';
  isOpen = true;

  protected readonly state: TransactionState;
  protected readonly snapshot: Snapshot;
  protected records: RecordView;
  protected isWriter = false;
  protected lostSnapshot = false;

  constructor(
    protected readonly shared: SharedState,
    protected readonly owner: TransactionOwner,
  ) {
    this.state = owner.state;
    this.records = owner.records;
    this.snapshot = new Snapshot(shared, this.state);
  }

  get catalog(): RecordCatalog {
    return this.records.catalog;
  }

  async beginStatement(signal: AbortSignal): Promise<void> {
    const { connection, stages } = this.state;
    connection.signal = signal;
    await connection.settle();
    stages.releaseAll('statement');
    // A stream may fail while it reads ahead. That is for its reader to learn, not for this statement.
    if (connection.failed && this.state.length === 0) await this.rewind(0);
    if (!this.isWriter && !this.keepsSnapshot && !connection.failed) await this.catchUp();
  }

  pinSnapshot(): Promise<number> {
    return this.shared.betweenCommits(async () => {
      await this.catchUp();
      await this.snapshot.identify();
    });
  }

  scalarUdfs(): ScalarUdfs {
    return this.shared.engine.scalarUdfs();
  }

  async query(sql: EngineSql, types: readonly PgType[], few = false): Promise<RowStream> {
    if (few || readsOnlyConstants(sql)) return (await this.result(sql)).stream(types);
    this.state.inUse = true;
    return this.read(sql, (options) => this.state.connection.open(sql, types, options));
  }

  async rows(sql: EngineSql, types: readonly PgType[]): Promise<Row[]> {
    return (await this.result(sql)).rows(types);
  }

  async stage(sql: EngineSql, columns: readonly Field[], few = false): Promise<Stage> {
    await this.prepareToRead(sql);
    this.state.inUse = true;
    return this.state.stages.fromQuery(sql, columns, few || readsOnlyConstants(sql));
  }

  async load(
    columns: readonly Field[],
    rows: () => RowSource,
    cache?: { key: string; version: string },
  ): Promise<Stage> {
    const { state } = this;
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

  protected get keepsSnapshot(): boolean {
    return this.isolation === 'repeatable read' && this.snapshot.isTaken;
  }

  /** The engine's snapshot goes with its rollback. A new one is as good only if nobody has committed since. */
  protected async rewind(logLength: number): Promise<void> {
    const { snapshot, shared, keepsSnapshot } = this;
    const commits = snapshot.isBehind ? undefined : shared.commits;
    await this.state.rewind(logLength);
    snapshot.forget();
    if (!keepsSnapshot) return;
    await snapshot.identify();
    if (!shared.isQuietSince(commits)) this.lostSnapshot = true;
  }

  protected async catchUp(): Promise<void> {
    if (this.snapshot.isBehind) await this.snapshot.renew();
    const { catalog } = this.shared;
    if (catalog.version > this.records.committed.version) this.records = this.records.over(catalog);
  }

  private result(sql: EngineSql): Promise<StoredResult> {
    return this.read(sql, async ({ planned }) => {
      const result = await this.state.connection.run(sql);
      await planned?.();
      return result;
    });
  }

  private async read<Outcome>(sql: EngineSql, start: (options: StreamOptions) => Promise<Outcome>): Promise<Outcome> {
    const { connection, stages } = this.state;
    const repeatable = this.state.length === 0 && !stages.readsUncommitted(sql);
    const { committed } = this.records;
    const certain = (): boolean => this.shared.isOnlyCatalog(committed);
    const isUsual = repeatable && this.isOpen && this.isolation === 'read committed' && !this.snapshot.catalog;
    if (!isUsual || !this.mustIdentifySnapshot(sql) || !certain()) {
      await this.prepareToRead(sql);
      return start({ repeatable });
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

  /** The writer needs no care: nobody else can commit. */
  private mustIdentifySnapshot(sql: EngineSql): boolean {
    return !this.isWriter && (this.isolation === 'repeatable read' || storedTablesIn(sql).length > 0);
  }

  /** Sees to it that the snapshot has the tables of `sql` as they were when `sql` was made. */
  private async prepareToRead(sql: EngineSql): Promise<void> {
    if (!this.isOpen) throw new PgError('invalid_transaction_state', 'the transaction has ended');
    if (this.lostSnapshot) throw concurrentUpdate('The snapshot was lost in the rollback to a savepoint.');
    if (readsPod(sql)) this.snapshot.aboutToRead();
    else if (!readsOnlyConstants(sql)) this.state.inUse = true;
    if (!this.mustIdentifySnapshot(sql)) return;
    const committed = await this.snapshot.identify();
    if (committed === this.records.committed) return;
    const bound = this.catalog;
    this.records = this.records.over(committed);
    const shape = (catalog: RecordCatalog, id: number): string =>
      JSON.stringify([
        catalog.relation(id)?.columns.map((column) => [column, digitsOf(catalog, column)]),
        sql.tables.some(({ kind }) => kind === 'valueIndex') && catalog.children(id),
      ]);
    if (storedTablesIn(sql).some((id) => shape(bound, id) !== shape(this.catalog, id))) throw new StaleCatalog();
  }
}
