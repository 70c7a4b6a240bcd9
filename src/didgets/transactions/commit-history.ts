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

let lastVersion = 0;

/** For each Didget, the last commit that changed it in each way. It starts empty each time that the pod is opened. */
export class CommitHistory {
  private inProgress: Footprint | undefined;
  private readonly versions = new Map<number, number>();
  private readonly changedAt = new Map<number, number>();
  private readonly lostKeysAt = new Map<number, number>();
  /** These are versions of the catalog. The others are numbers of commits. */
  private readonly referencedAt = new Map<number, number>();

  /** The commit in progress, which a new snapshot may or may not hold. */
  get pending(): Footprint | undefined {
    return this.inProgress;
  }

  set pending(footprint: Footprint | undefined) {
    // Before the commit, since one that reports a failure may have been stored all the same.
    for (const id of footprint?.tables ?? []) this.versions.delete(id);
    this.inProgress = footprint;
  }

  /**
   * A number, unique in the process, for a table's rows as they are now. Undefined if a snapshot that was asked for
   * after `sinceCommit` may hold others.
   */
  versionOf(table: number, sinceCommit: number): number | undefined {
    if (this.hasChanged(table, sinceCommit) || this.pending?.tables.has(table)) return undefined;
    if (!this.versions.has(table)) this.versions.set(table, ++lastVersion);
    return this.versions.get(table);
  }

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
