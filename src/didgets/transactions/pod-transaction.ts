import { esql, type EngineSql } from '../../engine/engine-sql.js';
import { PgError } from '../../types/pg-error.js';
import { isTable, type Table } from '../catalog.js';
import type { ChangeSet, ConstraintCompiler, Stage } from '../change-set.js';
import { ChangeLog } from '../changes/change-log.js';
import { isFollowed } from '../changes/dependents.js';
import type { RecordCatalog } from '../record-catalog.js';
import type { ValueIndexState, PrecisionStatistics, Didget, TableDidget, TagDidget } from '../records.js';
import { tableSizes } from '../table-sizes.js';
import { TableStorage } from '../table-storage.js';
import type { Sequences, TableSize, Transaction } from '../transaction.js';
import { DeferredChecks } from '../write/deferred-checks.js';
import { validateConstraint, type Rule } from '../write/validate.js';
import { writeChanges } from '../write/write-changes.js';
import type { WriteTarget } from '../write/write-context.js';
import { ReadingTransaction, type TransactionOwner } from './reading-transaction.js';
import type { RecordView } from './record-view.js';
import type { SharedState } from './shared-state.js';
import { concurrentUpdate } from './snapshot.js';

interface Savepoint {
  readonly logLength: number;
  readonly changeMark: number;
  readonly records: RecordView;
  readonly deferred: DeferredChecks;
  readonly wasWriter: boolean;
}

/** Adds to a reading transaction the write lock, changes to records and rows, savepoints and the commit. */
export class PodTransaction extends ReadingTransaction implements Transaction, WriteTarget {
  readonly sequences: Sequences;
  readonly changes = new ChangeLog(
    this,
    (table) => isFollowed(this.catalog, table.id) || this.shared.feed.observes(table),
  );

  private readonly storage = new TableStorage(this);
  private readonly savepoints: Savepoint[] = [];
  /** By table id. DDL counts as Infinity. */
  private readonly changedRows = new Map<number, number>();
  private deferred = new DeferredChecks();
  private movedSequence = false;

  constructor(shared: SharedState, owner: TransactionOwner) {
    super(shared, owner);
    const { counters } = shared;
    this.sequences = {
      next: (sequence) => ((this.movedSequence = true), counters.next(sequence)),
      set: (sequence, value, called) => ((this.movedSequence = true), counters.set(sequence, value, called)),
      position: (sequence) => counters.position(sequence),
    };
  }

  async takeWriteLock(timeoutMs: number): Promise<void> {
    if (this.isWriter) return;
    const { owner, shared } = this;
    await shared.writeLock.take(owner.label, timeoutMs, [this.state.connection.signal, owner.closed]);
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

  async write(changes: readonly ChangeSet[], rules: ConstraintCompiler): Promise<void> {
    this.deferred = await writeChanges(changes, { target: this, rules }, this.deferred);
  }

  validate(table: Table, rule: Rule, rules: ConstraintCompiler): Promise<void> {
    return validateConstraint(table, rule, { target: this, rules });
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

  async fillColumn(tag: TagDidget, sql: EngineSql): Promise<void> {
    await this.setSide({ ...tag, digits: undefined }, undefined);
    this.noteShapes([tag]);
    this.changes.rewrote(tag.parent);
    await this.storage.fill(tag, sql);
  }

  setDigits(tag: TagDidget, digits: PrecisionStatistics): void {
    this.setRecords([{ ...tag, digits }]);
  }

  async setSide(tag: TagDidget, byValue: ValueIndexState | undefined): Promise<void> {
    const old = this.catalog.get(tag.id);
    this.setRecords([{ ...tag, byValue }]);
    if (!byValue && old?.type === 'tag') await this.storage.dropValueIndex(old);
  }

  async rebuildValueIndexes(table: number): Promise<void> {
    for (const tag of this.catalog.children(table)) {
      if (tag.type === 'tag' && tag.byValue) await this.setSide(tag, undefined);
    }
    this.countChanged(table, Infinity);
  }

  countChanged(table: number, rows: number): void {
    this.changedRows.set(table, (this.changedRows.get(table) ?? 0) + rows);
  }

  apply(table: Pick<TableDidget, 'id' | 'subtype'>, sql: EngineSql, changesRows = false): Promise<void> {
    const stored = table.subtype !== 'temporary';
    if (stored) this.requireTurn();
    if (changesRows) this.storage.noteChangedRows(table);
    return this.state.apply(sql, stored);
  }

  keep(stage: Stage): Promise<void> {
    return this.state.apply(esql`SELECT * FROM ${stage.sql} LIMIT 0`, false);
  }

  async savepoint(): Promise<number> {
    const { state, records, deferred, isWriter } = this;
    await state.stages.preserve('replay log');
    return (
      this.savepoints.push({
        logLength: state.length,
        changeMark: this.changes.mark,
        records,
        deferred,
        wasWriter: isWriter,
      }) - 1
    );
  }

  async rollbackTo(mark: number): Promise<void> {
    const { state } = this;
    const { logLength, changeMark, records, deferred, wasWriter } = this.savepoints[mark];
    this.savepoints.length = mark + 1;
    state.connection.signal = undefined;
    state.stages.releaseAll('statement');
    this.records = records.over(this.records.committed);
    this.deferred = deferred;
    this.changes.cutTo(changeMark);
    if (state.length > logLength || state.connection.failed) await this.rewind(logLength);
    if (!wasWriter) this.leaveWriters();
  }

  async commit(): Promise<void> {
    if (!this.isOpen) return;
    const { state, shared } = this;
    if (state.connection.signal?.aborted) state.connection.signal = undefined;
    try {
      await state.connection.settle();
      await this.deferred.setMode('all', false).runDue(this);
      const tables = await shared.feed.prepare(this);
      if (this.isWriter) await this.sortValueIndexes();
      state.stages.releaseAll('statement');
      const changes = this.records.storedChanges();
      if (changes.length > 0 || state.changesPod) {
        this.requireTurn();
        await shared.publish(changes, tables, (last) => state.commit(last));
      } else {
        this.leaveWriters();
        if (this.movedSequence) await shared.saveCounters();
        await (state.connection.failed && state.length === 0 ? state.rewind(0) : state.commit());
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
    const { state } = this;
    this.isOpen = false;
    state.stages.releaseAll('statement');
    try {
      if (state.inUse || state.connection.failed) await state.rewind(0);
    } finally {
      this.end();
    }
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

  private async sortValueIndexes(): Promise<void> {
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
    if (this.isWriter) this.shared.writeLock.release();
    this.isWriter = false;
  }

  private end(): void {
    this.isOpen = false;
    this.state.connection.signal = undefined;
    this.leaveWriters();
  }
}

/** The state of a value index is the Manager's own, whatever a record that was copied says. */
function withNotesFrom(catalog: RecordCatalog, record: Didget): Didget {
  if (record.type !== 'tag') return record;
  const old = catalog.get(record.id);
  const { byValue, digits }: Partial<TagDidget> = old?.type === 'tag' ? old : {};
  return { ...record, byValue, digits };
}
