import { Map as SharedMap } from 'immutable';
import { nextVersion, type RecordCatalog } from '../record-catalog.js';
import type { Didget } from '../records.js';

export interface RecordChange {
  /** Null when it is removed. */
  readonly record: Didget | null;
  readonly temporary: boolean;
}

/** The records as one client sees them: the committed ones, its temporary ones, and its transaction's changes. */
export class RecordView {
  private constructor(
    readonly committed: RecordCatalog,
    private readonly temporary: SharedMap<number, Didget>,
    private readonly changes: SharedMap<number, RecordChange>,
    readonly catalog: RecordCatalog,
  ) {}

  static of(
    committed: RecordCatalog,
    temporary = SharedMap<number, Didget>(),
    changes = SharedMap<number, RecordChange>(),
  ): RecordView {
    const own = [...temporary, ...changes.map(({ record }) => record)];
    return new RecordView(committed, temporary, changes, own.length > 0 ? committed.with(own) : committed);
  }

  /** The same own records over other committed ones. */
  over(committed: RecordCatalog): RecordView {
    return committed === this.committed ? this : RecordView.of(committed, this.temporary, this.changes);
  }

  /** With `keepsTimes`, they were stamped by another pod. */
  put(records: readonly Didget[], keepsTimes = false): RecordView {
    const version = nextVersion();
    const modified = Date.now();
    const stamped = records.map((record): [number, Didget] => [
      record.id,
      keepsTimes
        ? { ...record, version }
        : { ...record, created: this.catalog.get(record.id)?.created ?? modified, modified, version },
    ]);
    const catalog = this.catalog.with(stamped, version);
    return this.changed(
      catalog,
      stamped.map(([id, record]) => [id, { record, temporary: catalog.isTemporary(record) }]),
    );
  }

  remove(records: readonly Didget[]): RecordView {
    return this.changed(
      this.catalog.with(records.map(({ id }) => [id, null])),
      records.map((record) => [record.id, { record: null, temporary: this.catalog.isTemporary(record) }]),
    );
  }

  /** What a commit must store. */
  storedChanges(): [number, Didget | null][] {
    return [...this.changes].filter(([, { temporary }]) => !temporary).map(([id, { record }]) => [id, record]);
  }

  afterCommit(committed: RecordCatalog): RecordView {
    if (this.changes.size === 0) return this.over(committed);
    let kept = this.temporary;
    for (const [id, { record, temporary }] of this.changes) {
      if (temporary) kept = record ? kept.set(id, record) : kept.delete(id);
    }
    return RecordView.of(committed, kept);
  }

  private changed(catalog: RecordCatalog, changes: [number, RecordChange][]): RecordView {
    return new RecordView(this.committed, this.temporary, this.changes.merge(changes), catalog);
  }
}
