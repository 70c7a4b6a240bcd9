import type { StreamOptions } from '../../engine/connection.js';
import type { HostFunctions } from '../../engine/operand.js';
import type { RowStream } from '../../engine/rows.js';
import type { StoredResult } from '../../engine/stored-result.js';
import { PgError } from '../../types/pg-error.js';
import type { Field, PgType } from '../../types/pg-type.js';
import type { Row } from '../../types/value.js';
import { isTable, type Table } from '../catalog.js';
import type { ChangeSet, RuleCompiler, Stage } from '../change-set.js';
import { ChangeLog } from '../changes/change-log.js';
import { isFollowed } from '../changes/followers.js';
import { SIDE_NAME, storedTablesIn } from '../physical-names.js';
import type { RecordCatalog } from '../record-catalog.js';
import type { ByValueState, Digits, Didget, TableDidget, TagDidget } from '../records.js';
import { tableSizes } from '../table-sizes.js';
import { TableStorage } from '../table-storage.js';
import {
  StaleCatalog,
  type Isolation,
  type RowSource,
  type Sequences,
  type TableSize,
  type Transaction,
} from '../transaction.js';
import { DeferredChecks } from '../write/deferred-checks.js';
import { digitsOf } from '../write/digits.js';
import { validateRule, type Rule } from '../write/validate.js';
import { writeChanges } from '../write/write-changes.js';
import type { WriteTarget } from '../write/write-context.js';
import type { RecordView } from './record-view.js';
import type { SharedState } from './shared-state.js';
import { concurrentUpdate, Snapshot } from './snapshot.js';
import { readsOnlyConstants } from './stages.js';
import type { Workspace } from './workspace.js';

/** What outlives a client's transactions. */
export interface TransactionOwner {
  readonly label: string;
  readonly closed: AbortSignal;
  readonly workspace: Workspace;
  records: RecordView;
}

interface Savepoint {
  readonly journalLength: number;
  readonly changeMark: number;
  readonly records: RecordView;
  readonly deferred: DeferredChecks;
  readonly wasWriter: boolean;
}

export class PodTransaction implements Transaction, WriteTarget {
  isolation: Isolation = 'read committed';
  isOpen = true;
  readonly sequences: Sequences;
  readonly changes = new ChangeLog(
    this,
    (table) => isFollowed(this.catalog, table.id) || this.shared.feed.observes(table),
  );

  private readonly workspace: Workspace;
  private readonly snapshot: Snapshot;
  private readonly storage = new TableStorage(this);
  private readonly savepoints: Savepoint[] = [];
  /** By table id. DDL counts as Infinity. */
  private readonly changedRows = new Map<number, number>();
  private records: RecordView;
  private deferred = new DeferredChecks();
  private isWriter = false;
  private movedSequence = false;
  private lostSnapshot = false;

  constructor(
    private readonly shared: SharedState,
    private readonly owner: TransactionOwner,
  ) {
    this.workspace = owner.workspace;
    this.records = owner.records;
    this.snapshot = new Snapshot(shared, this.workspace);
    const { counters } = shared;
    this.sequences = {
      next: (sequence) => ((this.movedSequence = true), counters.next(sequence)),
      set: (sequence, value, called) => ((this.movedSequence = true), counters.set(sequence, value, called)),
      position: (sequence) => counters.position(sequence),
    };
  }

  get catalog(): RecordCatalog {
    return this.records.catalog;
  }

  async beginStatement(signal: AbortSignal): Promise<void> {
    const { connection, stages } = this.workspace;
    connection.signal = signal;
    await connection.settle();
    stages.releaseAll('statement');
    // A stream may fail while it reads ahead. That is for its reader to learn, not for this statement.
    if (connection.failed && this.workspace.length === 0) await this.rewind(0);
    if (!this.isWriter && !this.keepsSnapshot && !connection.failed) await this.catchUp();
  }

  async joinWriters(timeoutMs: number): Promise<void> {
    if (this.isWriter) return;
    const { owner, shared } = this;
    await shared.writerTurn.take(owner.label, timeoutMs, [this.workspace.connection.signal, owner.closed]);
    this.isWriter = true;
    if (!this.isOpen) {
      this.leaveWriters();
      throw new PgError('invalid_transaction_state', 'the transaction has ended');
    }
    if (this.keepsSnapshot && (this.snapshot.isBehind || this.lostSnapshot)) {
      throw concurrentUpdate('Another transaction has changed the pod since this one took its snapshot.');
    }
    await this.catchUp();
  }

  pinSnapshot(): Promise<number> {
    return this.shared.betweenCommits(async () => {
      await this.catchUp();
      await this.snapshot.identify();
    });
  }

  hostFunctions(): HostFunctions {
    return this.shared.engine.hostFunctions();
  }

  async query(sql: string, types: readonly PgType[], few = false): Promise<RowStream> {
    if (few || readsOnlyConstants(sql)) return (await this.result(sql)).stream(types);
    this.workspace.inUse = true;
    return this.read(sql, (options) => this.workspace.connection.open(sql, types, options));
  }

  async rows(sql: string, types: readonly PgType[]): Promise<Row[]> {
    return (await this.result(sql)).rows(types);
  }

  async stage(sql: string, columns: readonly Field[], few = false): Promise<Stage> {
    await this.prepareToRead(sql);
    this.workspace.inUse = true;
    return this.workspace.stages.fromQuery(sql, columns, few || readsOnlyConstants(sql));
  }

  async load(
    columns: readonly Field[],
    rows: () => RowSource,
    cache?: { key: string; version: string },
  ): Promise<Stage> {
    const { workspace } = this;
    const wasIdle = !workspace.inUse;
    workspace.inUse = true;
    const stage = await (cache
      ? workspace.stages.cached(columns, rows, cache.key, cache.version)
      : workspace.stages.fromRows(columns, rows()));
    // With nothing else in the engine transaction, committing now makes the stage safe from any later rollback.
    if (wasIdle && workspace.length === 0 && !this.snapshot.isTaken) {
      if (workspace.stages.readsUncommitted(stage.sql)) await workspace.commit();
    }
    return stage;
  }

  async write(changes: readonly ChangeSet[], rules: RuleCompiler): Promise<void> {
    this.deferred = await writeChanges(changes, { target: this, rules }, this.deferred);
  }

  validate(table: Table, rule: Rule, rules: RuleCompiler): Promise<void> {
    return validateRule(table, rule, { target: this, rules });
  }

  async deferConstraints(constraints: readonly number[] | 'all', deferred: boolean): Promise<void> {
    this.deferred = await this.deferred.setMode(constraints, deferred).runDue(this);
  }

  tableSizes(tables: readonly TableDidget[]): Promise<Map<number, TableSize>> {
    return tableSizes(tables, this);
  }

  newId(count = 1): number {
    return this.shared.counters.newId(count);
  }

  newRowKeys(count: number): number {
    return this.shared.counters.newRowKeys(count);
  }

  async put(...records: Didget[]): Promise<void> {
    const before = this.catalog;
    this.setRecords(records.map((record) => withNotesFrom(before, record)));
    this.noteShapes(records);
    await this.storage.afterPut(records, before);
  }

  async remove(...ids: number[]): Promise<void> {
    const before = this.catalog;
    const removed = new Set(ids.flatMap((id) => before.get(id) ?? []));
    for (const { id } of removed)
      for (const part of [...before.children(id), ...before.indexesOf(id)]) removed.add(part);
    this.requireTurnFor([...removed], before);
    this.records = this.records.remove([...removed]);
    this.noteShapes([...removed]);
    await this.storage.afterRemove([...removed]);
  }

  async fillColumn(tag: TagDidget, sql: string): Promise<void> {
    await this.setSide({ ...tag, digits: undefined }, undefined);
    this.noteShapes([tag]);
    this.changes.rewrote(tag.parent);
    await this.storage.fill(tag, sql);
  }

  setDigits(tag: TagDidget, digits: Digits): void {
    this.setRecords([{ ...tag, digits }]);
  }

  async setSide(tag: TagDidget, byValue: ByValueState | undefined): Promise<void> {
    const old = this.catalog.get(tag.id);
    this.setRecords([{ ...tag, byValue }]);
    if (!byValue && old?.type === 'tag') await this.storage.dropSide(old);
  }

  async sortSidesAnew(table: number): Promise<void> {
    for (const tag of this.catalog.children(table)) {
      if (tag.type === 'tag' && tag.byValue) await this.setSide(tag, undefined);
    }
    this.countChanged(table, Infinity);
  }

  countChanged(table: number, rows: number): void {
    this.changedRows.set(table, (this.changedRows.get(table) ?? 0) + rows);
  }

  apply(table: Pick<TableDidget, 'id' | 'subtype'>, sql: string, changesRows = false): Promise<void> {
    const stored = table.subtype !== 'temporary';
    if (stored) this.requireTurn();
    if (changesRows) this.storage.noteChangedRows(table);
    return this.workspace.apply(sql, stored);
  }

  keep(stage: Stage): Promise<void> {
    return this.workspace.apply(`SELECT * FROM ${stage.sql} LIMIT 0`, false);
  }

  async savepoint(): Promise<number> {
    const { workspace, records, deferred, isWriter } = this;
    await workspace.stages.preserve('journal');
    return (
      this.savepoints.push({
        journalLength: workspace.length,
        changeMark: this.changes.mark,
        records,
        deferred,
        wasWriter: isWriter,
      }) - 1
    );
  }

  async rollbackTo(mark: number): Promise<void> {
    const { workspace } = this;
    const { journalLength, changeMark, records, deferred, wasWriter } = this.savepoints[mark];
    this.savepoints.length = mark + 1;
    workspace.connection.signal = undefined;
    workspace.stages.releaseAll('statement');
    this.records = records.over(this.records.committed);
    this.deferred = deferred;
    this.changes.cutTo(changeMark);
    if (workspace.length > journalLength || workspace.connection.failed) await this.rewind(journalLength);
    if (!wasWriter) this.leaveWriters();
  }

  async commit(): Promise<void> {
    if (!this.isOpen) return;
    const { workspace, shared } = this;
    if (workspace.connection.signal?.aborted) workspace.connection.signal = undefined;
    try {
      await workspace.connection.settle();
      await this.deferred.setMode('all', false).runDue(this);
      const tables = await shared.feed.prepare(this);
      if (this.isWriter) await this.sortSides();
      workspace.stages.releaseAll('statement');
      const changes = this.records.storedChanges();
      if (changes.length > 0 || workspace.changesPod) {
        this.requireTurn();
        await shared.publish(changes, tables, (last) => workspace.commit(last));
      } else {
        this.leaveWriters();
        if (this.movedSequence) await shared.saveCounters();
        await (workspace.connection.failed && workspace.length === 0 ? workspace.rewind(0) : workspace.commit());
      }
    } catch (error) {
      await this.rollback();
      throw error;
    }
    this.owner.records = this.records.afterCommit(shared.catalog);
    this.end();
  }

  async rollback(): Promise<void> {
    if (!this.isOpen) return;
    const { workspace } = this;
    this.isOpen = false;
    workspace.stages.releaseAll('statement');
    try {
      if (workspace.inUse || workspace.connection.failed) await workspace.rewind(0);
    } finally {
      this.end();
    }
  }

  private get keepsSnapshot(): boolean {
    return this.isolation === 'repeatable read' && this.snapshot.isTaken;
  }

  /** The engine's snapshot goes with its rollback. A new one is as good only if nobody has committed since. */
  private async rewind(journalLength: number): Promise<void> {
    const { snapshot, shared, keepsSnapshot } = this;
    const commits = snapshot.isBehind ? undefined : shared.commits;
    await this.workspace.rewind(journalLength);
    snapshot.forget();
    if (!keepsSnapshot) return;
    await snapshot.identify();
    if (!shared.isQuietSince(commits)) this.lostSnapshot = true;
  }

  private async catchUp(): Promise<void> {
    if (this.snapshot.isBehind) await this.snapshot.renew();
    const { catalog } = this.shared;
    if (catalog.version > this.records.committed.version) this.records = this.records.over(catalog);
  }

  private result(sql: string): Promise<StoredResult> {
    return this.read(sql, async ({ planned }) => {
      const result = await this.workspace.connection.run(sql);
      await planned?.();
      return result;
    });
  }

  private async read<Outcome>(sql: string, start: (options: StreamOptions) => Promise<Outcome>): Promise<Outcome> {
    const { connection, stages } = this.workspace;
    const repeatable = this.workspace.length === 0 && !stages.readsUncommitted(sql);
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
  private mustIdentifySnapshot(sql: string): boolean {
    return !this.isWriter && (this.isolation === 'repeatable read' || storedTablesIn(sql).length > 0);
  }

  /** Sees to it that the snapshot has the tables of `sql` as they were when `sql` was made. */
  private async prepareToRead(sql: string): Promise<void> {
    if (!this.isOpen) throw new PgError('invalid_transaction_state', 'the transaction has ended');
    if (this.lostSnapshot) throw concurrentUpdate('The snapshot was lost in the rollback to a savepoint.');
    if (sql.includes('pod.main.')) this.snapshot.aboutToRead();
    else if (!readsOnlyConstants(sql)) this.workspace.inUse = true;
    if (!this.mustIdentifySnapshot(sql)) return;
    const committed = await this.snapshot.identify();
    if (committed === this.records.committed) return;
    const bound = this.catalog;
    this.records = this.records.over(committed);
    const shape = (catalog: RecordCatalog, id: number): string =>
      JSON.stringify([
        catalog.relation(id)?.columns.map((column) => [column, digitsOf(catalog, column)]),
        SIDE_NAME.test(sql) && catalog.children(id),
      ]);
    if (storedTablesIn(sql).some((id) => shape(bound, id) !== shape(this.catalog, id))) throw new StaleCatalog();
  }

  private setRecords(changed: readonly Didget[]): void {
    const view = this.records.put(changed);
    this.requireTurnFor(changed, view.catalog);
    this.records = view;
  }

  private noteShapes(records: readonly Didget[]): void {
    for (const record of records) {
      if (record.type === 'tag') this.countChanged(record.parent, Infinity);
      if (record.type === 'index') this.countChanged(record.table, Infinity);
    }
  }

  private async sortSides(): Promise<void> {
    for (const [id, rows] of this.changedRows) {
      const table = this.catalog.relation(id);
      if (table && isTable(table)) await this.shared.sorter.beforeCommit(table, rows, this);
    }
  }

  private requireTurnFor(records: readonly Didget[], catalog: RecordCatalog): void {
    if (records.some((record) => !catalog.isTemporary(record))) this.requireTurn();
  }

  private requireTurn(): void {
    if (!this.isWriter || !this.isOpen) throw new PgError('internal_error', 'a change to the pod was made out of turn');
    this.snapshot.aboutToRead();
  }

  private leaveWriters(): void {
    if (this.isWriter) this.shared.writerTurn.release();
    this.isWriter = false;
  }

  private end(): void {
    this.isOpen = false;
    this.workspace.connection.signal = undefined;
    this.leaveWriters();
  }
}

/** The state of a by-value side is the Manager's own, whatever a record that was copied says. */
function withNotesFrom(catalog: RecordCatalog, record: Didget): Didget {
  if (record.type !== 'tag') return record;
  const old = catalog.get(record.id);
  const { byValue, digits }: Partial<TagDidget> = old?.type === 'tag' ? old : {};
  return { ...record, byValue, digits };
}
