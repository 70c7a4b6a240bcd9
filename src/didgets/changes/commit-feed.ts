import type { Catalog, Table } from '../catalog.js';
import type { Transaction } from '../transaction.js';
import type { TableChanges } from './table-changes.js';

/** A transaction that has changed the pod. */
export interface Commit {
  /** Counts from 1 since the pod was opened. */
  readonly number: number;
  readonly catalogBefore: Catalog;
  readonly catalog: Catalog;
  /** By id, the tables that were written. There are no changes for one whose old rows were not kept. */
  readonly tables: ReadonlyMap<number, { readonly table: Table; readonly changes?: Omit<TableChanges, 'stages'> }>;
}

export interface Subscriber {
  /** Whether it wants the rows of this table's changes. */
  observes(table: Table): boolean;
  /** Just before the commit, which may yet fail: the chance to ask the engine about the changes to an observed table. */
  inspect?(changes: TableChanges, transaction: Transaction): Promise<void>;
  /** In order of commit, once it is durable and before any later snapshot is known. */
  committed(commit: Commit): void;
}

/** Tells the subscribers of one pod what each commit has changed. */
export class CommitFeed {
  private readonly subscribers = new Set<Subscriber>();

  /** Gives the function that ends the subscription. */
  subscribe(subscriber: Subscriber): () => void {
    this.subscribers.add(subscriber);
    return () => void this.subscribers.delete(subscriber);
  }

  observes(table: Table): boolean {
    for (const subscriber of this.subscribers) if (subscriber.observes(table)) return true;
    return false;
  }

  /** Works out what a transaction that is about to commit will have changed. */
  async prepare(transaction: Transaction): Promise<Commit['tables']> {
    const tables = new Map<number, { table: Table; changes?: TableChanges }>();
    for (const table of transaction.changes.tables()) {
      const changes = this.observes(table) ? await transaction.changes.changesTo(table) : undefined;
      if (changes?.removed === 0 && changes.added === 0) continue;
      tables.set(table.id, { table, changes });
      for (const subscriber of this.subscribers) {
        if (changes && subscriber.observes(table)) await subscriber.inspect?.(changes, transaction);
      }
    }
    return tables;
  }

  publish(commit: Commit): void {
    for (const subscriber of [...this.subscribers]) {
      try {
        if (this.subscribers.has(subscriber)) subscriber.committed(commit);
      } catch (error) {
        // The commit is durable, so its writer must not be told that it failed.
        process.emitWarning(error as Error);
      }
    }
  }
}
