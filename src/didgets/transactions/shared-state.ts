import { KeyCeilings } from '../write/key-ceilings.js';
import type { Captured } from '../durable-log/capture.js';
import { DurableLog } from '../durable-log/durable-log.js';
import { FairQueue } from '../../scheduling/fair-queue.js';
import type { EngineConnection } from '../../engine/connection.js';
import type { EngineSql } from '../../engine/engine-sql.js';
import type { Engine } from '../../engine/engine.js';
import { CommitFeed, type Commit } from '../changes/commit-feed.js';
import type { Counters } from '../counters.js';
import { LockManager } from '../locks/lock-manager.js';
import { addMarksSql, COMPACT_POD, readCatalogVersion, storeRecordsSql } from '../pod-format.js';
import type { RecordCatalog } from '../record-catalog.js';
import type { Didget } from '../records.js';
import { Checkpointer } from '../upkeep/checkpointer.js';
import type { IndexSorter } from '../value-index/sorter.js';
import { CommitHistory, type Footprint } from './commit-history.js';

/** A reader looks its catalog up just after taking its snapshot, so a short history is enough. */
const CATALOGS_KEPT = 8;

/** The pod's own tables may gain this many rows before a checkpoint compacts them. */
const UNCOMPACTED_ROWS = 1000;

type RecordList = readonly (readonly [number, Didget | null])[];

/** A transaction that is ready to commit. */
export interface Publication {
  readonly records: RecordList;
  readonly tables: Commit['tables'];
  readonly footprint: Footprint;
  readonly capture: Captured;
  /** Runs `last`, which stores its records and counters, and commits. No other commit is in progress. */
  commit(last: EngineSql[]): Promise<void>;
}

const NO_CHANGES: Omit<Publication, 'commit'> = {
  records: [],
  tables: new Map(),
  footprint: { tables: new Set(), losingKeys: new Set(), referenced: [], removed: [] },
  capture: { operations: [], localState: new Map() },
};

/** What the clients of one pod share. */
export class SharedState {
  readonly locks = new LockManager();
  readonly history = new CommitHistory();
  readonly keyCeilings = new KeyCeilings();
  readonly feed = new CommitFeed();
  readonly checkpointer: Checkpointer;
  readonly durableLog: DurableLog;
  /** How many commits have changed the pod since it was opened. */
  commits = 0;

  /** Newest first. While records are being committed, the first is not yet `catalog`, but a snapshot may hold it. */
  private recent: RecordCatalog[];
  private readonly first: { readonly stored: number; readonly version: number };
  /** How many rows the pod's own tables have gained since they were compacted. */
  private addedRows = 0;
  private readonly ownMutex = new FairQueue(1);
  private readonly commitMutex = new FairQueue(1);

  constructor(
    readonly engine: Engine,
    private readonly own: EngineConnection,
    readonly counters: Counters,
    readonly sorter: IndexSorter,
    public catalog: RecordCatalog,
    /** The version that the file gives for `catalog`, which has a new one in this process. */
    storedVersion: number,
    { path, log }: { readonly path: string; readonly log?: (event: string, fields: object) => void },
  ) {
    const onFailure = ({ message }: Error): void => log?.('checkpoint failed', { message });
    this.checkpointer = new Checkpointer(path, () => this.checkpoint(), onFailure);
    this.durableLog = new DurableLog(this, (event, fields) => log?.(event, fields));
    this.recent = [catalog];
    this.first = { stored: storedVersion, version: catalog.version };
  }

  /** Whether every snapshot taken since `catalog` was committed has its records. */
  isOnlyCatalog(catalog: RecordCatalog): boolean {
    return this.catalog === catalog && this.recent[0] === catalog;
  }

  catalogAt(stored: number): RecordCatalog | undefined {
    const version = stored === this.first.stored ? this.first.version : stored;
    return this.recent.find((catalog) => catalog.version === version);
  }

  /** Runs brief `work` while no commit is in progress, and gives the number of commits before it. */
  betweenCommits(work: () => Promise<void>): Promise<number> {
    return this.commitMutex.run(async () => (await work(), this.commits));
  }

  /** Commits go one at a time, so that their numbers, the catalog's versions and the feed have one order. */
  publish(publication: Publication): Promise<void> {
    return this.commitMutex.run(async () => {
      const catalogBefore = this.catalog;
      await this.store(publication);
      this.feed.publish({ number: this.commits, catalogBefore, catalog: this.catalog, tables: publication.tables });
    });
  }

  private async store(publication: Publication): Promise<void> {
    const { records: changes, footprint } = publication;
    const { catalog: old, recent } = this;
    const marks = this.counters.unsaved();
    const last = addMarksSql(marks);
    if (changes.length > 0) {
      this.recent = [old.with(changes), ...recent.slice(0, CATALOGS_KEPT)];
      last.push(...storeRecordsSql(changes, this.recent[0].version));
    }
    const entry = this.durableLog.prepare(publication.capture, changes, old, marks);
    if (entry) last.push(...entry.sql);
    this.history.pending = footprint;
    try {
      await publication.commit(last);
    } catch (error) {
      // The pod may have been opened again, and then its file decides whether the records have changed.
      const stored = changes.length > 0 && this.engine.ready() && (await this.storedVersion().catch(() => undefined));
      if (stored !== this.recent[0].version) {
        this.recent = recent;
        await entry?.failed();
        throw error;
      }
    } finally {
      this.history.pending = undefined;
    }
    this.counters.saved(marks);
    this.addedRows += marks.length + changes.length;
    this.catalog = this.recent[0];
    this.history.add(footprint, ++this.commits, this.catalog);
    entry?.stored();
  }

  /** For a transaction that moved a sequence and wrote nothing else. */
  saveCounters(): Promise<void> {
    // A standby must have every mark, or it would give some values again once it is promoted.
    if (this.durableLog.slots.scope.everything && this.counters.unsaved().length > 0)
      return this.publish({ ...NO_CHANGES, commit: (last) => this.withOwnConnection((own) => own.commit(last)) });
    return this.withOwnConnection(async (own) => {
      const marks = this.counters.unsaved();
      if (marks.length === 0) return;
      await own.commit(addMarksSql(marks));
      this.counters.saved(marks);
      this.addedRows += marks.length;
      this.checkpointer.noteCommit(0);
    });
  }

  /** Deletes the rows of the pod's own tables that newer ones have replaced, if more than `allowed` may be such. */
  async compact(allowed: number): Promise<void> {
    if (this.addedRows <= allowed) return;
    this.addedRows = 0;
    await this.withOwnConnection((own) => own.commit(COMPACT_POD));
  }

  /** No commit may be in progress, so that each lies wholly in the log before the checkpoint or in that after it. */
  private checkpoint(): Promise<boolean> {
    return this.commitMutex.run(async () => {
      await this.compact(UNCOMPACTED_ROWS);
      return this.withOwnConnection((own) => own.checkpoint());
    });
  }

  withOwnConnection<Result>(work: (own: EngineConnection) => Promise<Result>): Promise<Result> {
    return this.ownMutex.run(async () => {
      if (this.own.failed) await this.own.rollback();
      return work(this.own);
    });
  }

  private storedVersion(): Promise<number> {
    return this.withOwnConnection((own) => readCatalogVersion(own).finally(() => own.rollback()));
  }
}
