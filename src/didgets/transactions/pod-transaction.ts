import type { DirectUpdate } from '../change-set.js';
import { directUpdateSql } from '../write/direct-update.js';
import type { KeyCeilings } from '../write/key-ceilings.js';
import type { EngineSql } from '../../engine/engine-sql.js';
import { isTable, type Table } from '../catalog.js';
import type { ChangeSet, ConstraintCompiler } from '../change-set.js';
import { refuseFollowedColumns } from '../following.js';
import { WHOLE_POD } from '../locks/lock-targets.js';
import { locksToPut, locksToRemove, requireRightToFollow } from '../locks/record-locks.js';
import { rowLock } from '../locks/row-locks.js';
import { requireStillPublishable } from '../publications.js';
import type { RecordCatalog } from '../record-catalog.js';
import type { Didget, MemberColumn, PrecisionStatistics, TableDidget, TagDidget, ValueIndexState } from '../records.js';
import { rowWidth, tableSizes } from '../table-sizes.js';
import { TableStorage } from '../table-storage.js';
import type { Sequences, TableSize, Transaction } from '../transaction.js';
import { validateConstraint, type Rule } from '../write/validate.js';
import { writeChanges } from '../write/write-changes.js';
import type { WriteTarget } from '../write/write-context.js';
import type { Footprint } from './commit-history.js';
import type { TransactionOwner } from './reading-transaction.js';
import { RewindableTransaction } from './rewindable-transaction.js';
import type { SharedState } from './shared-state.js';

/** Adds to a rewindable transaction the changes to records and rows, and the commit. */
export class PodTransaction extends RewindableTransaction implements Transaction, WriteTarget {
  replica = false;
  readonly sequences: Sequences;

  private readonly storage = new TableStorage(this);
  /** By table id. */
  private readonly changedRows = new Map<number, number>();
  /** The tables whose value indexes the commit must review, however few rows have changed. */
  private readonly reshaped = new Set<number>();
  private readonly losingKeys = new Set<number>();
  private movedSequence = false;
  private locksFollowingViews = false;

  constructor(shared: SharedState, owner: TransactionOwner) {
    super(shared, owner);
    const { counters } = shared;
    this.sequences = {
      next: (sequence) => ((this.movedSequence = true), counters.next(sequence)),
      set: (sequence, value, called) => ((this.movedSequence = true), counters.set(sequence, value, called)),
      position: (sequence) => counters.position(sequence),
    };
  }

  async lockFollowingViews(): Promise<void> {
    this.locksFollowingViews = true;
    await this.lockViewsFollowing(this.changes.tables().map(({ id }) => id));
  }

  async write(changes: readonly ChangeSet[], rules: ConstraintCompiler): Promise<void> {
    const { requests, parents, losingKeys } = await this.lockRows(changes);
    const locked = requests.map(({ target }) => target.id!);
    if (this.locksFollowingViews) await this.lockViewsFollowing(locked);
    await this.renewFor(this.hasLongReplay ? locked : [...locked, ...parents]);
    for (const id of losingKeys) this.losingKeys.add(id);
    this.deferred = await writeChanges(changes, { target: this, rules }, this.deferred);
  }

  async updateDirectly(update: DirectUpdate): Promise<boolean> {
    const { table } = update;
    const sql = directUpdateSql(update, this);
    if (!sql) return false;
    await this.renewFor([table.id]);
    const hadChanged = this.hasChangedRowsOf(table.id);
    await this.keyCeilings.keepThrough({ table }, () => this.apply(table.record, sql, true));
    if (this.rowsApplied === 0) {
      this.state.forgetLast(hadChanged);
      return false;
    }
    this.changes.rewrote(table.id);
    this.countChanged(table.id, 1);
    return true;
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
    await this.lockToPut(records);
    const before = this.catalog;
    this.records = this.records.put(
      records.map((record) => withNotesFrom(before, record)),
      this.mirrors,
    );
    this.capture.put(records, this.catalog);
    this.noteShapes(records);
    await this.storage.afterPut(records, before);
  }

  async remove(...ids: number[]): Promise<void> {
    const stored = withContents(ids, this.catalog).filter((record) => !this.catalog.isTemporary(record));
    if (stored.length > 0) this.requireWriter();
    await this.lock(locksToRemove(stored, this.catalog));
    const removed = withContents(ids, this.catalog);
    // Storage goes first, while the records still tell which lock covers it.
    await this.storage.remove(removed);
    this.capture.removed(removed, this.catalog);
    this.records = this.records.remove(removed);
    this.noteShapes(removed);
  }

  async fillColumn(tag: TagDidget, sql: EngineSql): Promise<void> {
    const table = this.catalog.relation(tag.parent) as Table;
    const numbers = table.columns.flatMap((column) => (column.tag === tag.id ? column.number : []));
    if (!this.replica) refuseFollowedColumns(table, numbers);
    await this.lockToPut([tag]);
    await this.setValueIndex({ ...tag, digits: undefined }, undefined);
    this.noteShapes([tag]);
    this.changes.rewrote(tag.parent);
    const count = await this.storage.fill(tag, sql);
    this.countChanged(tag.parent, count);
    await this.capture.filled(tag, count);
  }

  setDigits(tag: TagDidget, digits: PrecisionStatistics): void {
    this.setNotes({ ...tag, digits });
  }

  setMembers(tag: TagDidget, members: readonly MemberColumn[] | undefined): void {
    this.setNotes({ ...tag, members });
  }

  async setValueIndex(tag: TagDidget, byValue: ValueIndexState | undefined): Promise<void> {
    const old = this.catalog.get(tag.id);
    this.setNotes({ ...tag, byValue });
    if (!byValue && old?.type === 'tag') await this.storage.dropValueIndex(old);
  }

  async rebuildValueIndexes(table: number): Promise<void> {
    const record = this.catalog.get(table);
    if (record) await this.lock([rowLock(this.catalog, record, 'Write')]);
    for (const tag of this.catalog.children(table)) {
      if (tag.type === 'tag' && tag.byValue) await this.setValueIndex(tag, undefined);
    }
    await this.storage.dropMembers(table);
    this.reshaped.add(table);
  }

  countChanged(table: number, rows: number): void {
    this.changedRows.set(table, (this.changedRows.get(table) ?? 0) + rows);
  }

  async apply(table: Pick<TableDidget, 'id' | 'subtype'>, sql: EngineSql, changesRows = false): Promise<void> {
    if (changesRows) this.storage.noteChangedRows(table);
    if (table.subtype === 'temporary') return this.state.apply(sql);
    this.requireLockOn(table.id);
    this.keyCeilings.forget(table.id);
    await this.prepareToRead(sql);
    await this.state.apply(sql, table.id);
    this.snapshot.hasRead();
  }

  hasChangedRowsOf(table: number): boolean {
    return this.state.changedTables.has(table);
  }

  get keyCeilings(): KeyCeilings {
    return this.shared.keyCeilings;
  }

  get rowsApplied(): number {
    return this.state.rowsApplied;
  }

  async commit(whileLocked?: () => void): Promise<void> {
    if (!this.isOpen) return whileLocked?.();
    const { state, shared } = this;
    let written: number | undefined;
    if (state.connection.signal?.aborted) state.connection.signal = undefined;
    try {
      await this.suspension.wake();
      await state.connection.settle();
      if (this.deferred.hasPending) await this.restartable(() => this.deferConstraints('all', false));
      await this.suspension.wake();
      const tables = await shared.feed.prepare(this);
      await this.sortValueIndexes();
      state.stages.releaseAll('statement');
      const records = this.records.storedChanges();
      const isHeard = [...tables.values()].some(({ table }) => table.record.storedOn && shared.feed.observes(table));
      if (isHeard || records.length > 0 || state.changesPod || this.capture.localState.size > 0) {
        const commit = (last: EngineSql[]): Promise<void> => (this.requireSerializable(), state.commit(last));
        await shared.publish({ records, tables, footprint: this.footprint(records), capture: this.capture, commit });
        written = this.writtenBytes();
      } else {
        if (this.movedSequence) await shared.saveCounters();
        if (state.connection.failed && state.length === 0) await state.undo(0);
        else if (!this.snapshot.isWorthKeeping) await state.commit();
      }
      await this.endSideReads();
    } catch (error) {
      await this.rollback();
      throw error;
    }
    this.owner.records = this.records.afterCommit(shared.catalog);
    this.isOpen = false;
    try {
      whileLocked?.();
    } finally {
      this.end();
      if (written !== undefined) shared.checkpointer.noteCommit(written);
    }
  }

  async rollback(): Promise<void> {
    if (!this.isOpen) return;
    const { state } = this;
    this.isOpen = false;
    await this.suspension.interrupt();
    state.stages.releaseAll('statement');
    try {
      await this.endSideReads();
      if (state.inUse || state.length > 0 || state.connection.failed) await state.undo(0);
    } finally {
      this.end();
    }
  }

  /** Roughly. Bulk writes go straight to the pod's file, so the log does not tell. */
  private writtenBytes(): number {
    const width = (table: number): number => rowWidth(this.catalog.relation(table));
    return [...this.changedRows].reduce((sum, [table, rows]) => sum + rows * width(table), 0);
  }

  private async lockToPut(records: readonly Didget[]): Promise<void> {
    const { catalog } = this;
    const after = catalog.with(records.map((record) => [record.id, record]));
    // Who replaces the whole pod puts back what was allowed when it was made.
    if (!this.mirrors && !this.locks.has(WHOLE_POD, 'AccessExclusive')) requireRightToFollow(records, catalog, after);
    requireStillPublishable(records, catalog);
    const requests = locksToPut(records, catalog, after);
    if (requests.length > 0) this.requireWriter();
    await this.lock(requests);
  }

  private setNotes(tag: TagDidget): void {
    if (!this.catalog.isTemporary(tag)) this.requireLockOn(tag.parent);
    this.records = this.records.put([tag]);
  }

  private noteShapes(records: readonly Didget[]): void {
    for (const record of records) {
      if (record.type === 'tag') this.reshaped.add(record.parent);
      if (record.type === 'index') this.reshaped.add(record.table);
    }
  }

  private async sortValueIndexes(): Promise<void> {
    for (const id of new Set([...this.changedRows.keys(), ...this.reshaped])) {
      const rows = this.reshaped.has(id) ? Infinity : this.changedRows.get(id)!;
      const table = this.catalog.relation(id);
      // A rollback to a savepoint may have undone the changes, and released the table.
      if (table && isTable(table) && this.locks.mayWrite(this.lockKeyOf(id)))
        await this.shared.sorter.beforeCommit(table, rows, this);
    }
  }

  private footprint(records: readonly [number, Didget | null][]): Footprint {
    const lockedIn = (wanted: string): number[] =>
      records.length === 0 ? [] : this.locks.all.flatMap(({ mode, target }) => (mode === wanted ? target.id! : []));
    const guarded = lockedIn('ShareRowExclusive');
    return {
      tables: new Set([...this.state.changedTables, ...guarded, ...this.followingViews]),
      losingKeys: this.losingKeys,
      referenced: lockedIn('AccessShare'),
      removed: records.flatMap(([id, record]) => (record ? [] : id)),
    };
  }

  private end(): void {
    this.isOpen = false;
    this.state.connection.signal = undefined;
    this.shared.checkpointer.transactions.delete(this);
    this.snapshot.endTransaction();
    this.locks.releaseAfter(0);
    this.capture.end();
  }
}

/** These records, with all that they contain. */
function withContents(ids: readonly number[], catalog: RecordCatalog): Didget[] {
  const records = new Set(ids.flatMap((id) => catalog.get(id) ?? []));
  for (const { id } of records)
    for (const part of [...catalog.children(id), ...catalog.indexesOf(id)]) records.add(part);
  return [...records];
}

/** The state of a value index is the Manager's own, whatever a record that was copied says. */
function withNotesFrom(catalog: RecordCatalog, record: Didget): Didget {
  if (record.type !== 'tag') return record;
  const old = catalog.get(record.id);
  const { byValue, digits, members }: Partial<TagDidget> = old?.type === 'tag' ? old : {};
  return { ...record, byValue, digits, members };
}
