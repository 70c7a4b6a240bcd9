import type { Catalog } from '../catalog.js';

/** What one commit does that other open transactions may need to know. All are ids. */
export interface Footprint {
  /** The tables whose rows, storage or rules it changes. */
  readonly tables: ReadonlySet<number>;
  /** The tables that may lose keys which foreign keys refer to. */
  readonly losingKeys: ReadonlySet<number>;
  /** The Didgets that its records newly refer to. */
  readonly referenced: readonly number[];
  readonly removed: readonly number[];
}

/** For each Didget, the last commit that changed it in each way. It starts empty each time that the pod is opened. */
export class CommitHistory {
  /** The commit in progress, which a new snapshot may or may not hold. */
  pending: Footprint | undefined;

  private readonly changedAt = new Map<number, number>();
  private readonly lostKeysAt = new Map<number, number>();
  /** These are versions of the catalog. The others are numbers of commits. */
  private readonly referencedAt = new Map<number, number>();

  add({ tables, losingKeys, referenced, removed }: Footprint, commit: number, catalog: Catalog): void {
    for (const id of tables) this.changedAt.set(id, commit);
    for (const id of losingKeys) this.lostKeysAt.set(id, commit);
    for (const id of referenced) this.referencedAt.set(id, catalog.version);
    for (const id of removed) for (const map of [this.changedAt, this.lostKeysAt, this.referencedAt]) map.delete(id);
  }

  /** A table that has been dropped is forgotten, so ask the catalog about that. */
  hasChanged(table: number, sinceCommit: number): boolean {
    return (this.changedAt.get(table) ?? 0) > sinceCommit;
  }

  hasLostKeys(table: number, sinceCommit: number): boolean {
    return (this.lostKeysAt.get(table) ?? 0) > sinceCommit;
  }

  hasNewDependents(id: number, since: Catalog): boolean {
    return (this.referencedAt.get(id) ?? 0) > since.version;
  }
}
