/**
 * The Didget Manager. A `Pod` hands out transactions, which read the records as a `Catalog` and change rows by change
 * sets.
 */

import type { EngineConnection } from '../engine/connection.js';
import { joinSql } from '../engine/engine-sql.js';
import { Engine, IN_MEMORY } from '../engine/engine.js';
import { PgError } from '../types/pg-error.js';
import { SQL_STATES } from '../types/sql-state.js';
import { databaseRecords, predefinedRoles } from './build-records.js';
import type { Catalog } from './catalog.js';
import type { CommitFeed } from './changes/commit-feed.js';
import { counterId, Counters, type HighWaterMark } from './counters.js';
import type { DurableLog } from './durable-log/durable-log.js';
import { REWRITE_LOG } from './durable-log/tables.js';
import type { LockManager } from './locks/lock-manager.js';
import { generatePassword, scramVerifier } from './password.js';
import { openPodFile, type PodFile } from './pod-file.js';
import * as format from './pod-format.js';
import { nextVersion, RecordCatalog } from './record-catalog.js';
import { BOOTSTRAP_ROLE, type Didget, type RoleDidget } from './records.js';
import type { PodClient } from './transaction.js';
import { Client, SharedState } from './transactions/index.js';
import type { StorageStatistics } from './upkeep/checkpointer.js';
import { IndexSorter } from './value-index/sorter.js';

export interface PodOptions {
  /** Becomes the password of the role `postgres`, in a new pod or an old one. */
  readonly password?: string;
  /** As `4GB`. Past it the engine spills to disk. */
  readonly memoryLimit?: string;
  /** How many new rows a 3D column gathers before they are sorted into its value index. */
  readonly tailRows?: number;
  readonly log?: (event: string, fields: object) => void;
  /** For a working file: the folder that users know the pod by. */
  readonly servedAs?: string;
}

/** The OIDs that Postgres gives the database `postgres` and its schema `public`. */
const BOOTSTRAP_IDS = [5, 2200];

/** One container of Didgets, in a file or in memory. One process has it open at a time. */
export class Pod {
  private readonly clients = new Set<Client>();
  private closing: Promise<void> | undefined;

  private constructor(
    /** The absolute path of its file or folder, or `:memory:`. */
    readonly path: string,
    private readonly file: PodFile,
    private readonly own: EngineConnection,
    private readonly shared: SharedState,
    private readonly faults: { readonly reopenings: number },
    /** Whether `open` made the pod. */
    readonly created: boolean,
    /** Set when the pod is new and no password was given. It is not stored. */
    readonly generatedPassword: string | undefined,
  ) {}

  /** `fill` gives a new pod its records and tables, in place of the first role and database. */
  static async open(
    path: string,
    { password, memoryLimit, tailRows, log, servedAs }: PodOptions = {},
    fill?: (connection: EngineConnection, scratch: string) => Promise<void>,
  ): Promise<Pod> {
    const faults = { reopenings: 0 };
    const onReopen = ({ code, message }: PgError): void => {
      faults.reopenings++;
      log?.('reopening the pod', { code, message });
    };
    const file = await (path === IN_MEMORY ? openInMemory(memoryLimit) : openPodFile(path, { memoryLimit, onReopen }));
    const own = file.engine.connect();
    try {
      const isEmpty = !(await format.holdsPod(own, file.path));
      if (isEmpty) await own.run(joinSql(format.CREATE_POD, ';'));
      if (isEmpty && fill) await file.engine.spill.withScratch((scratch) => fill(own, scratch));
      if (!isEmpty) await format.migrate(own);
      const created = isEmpty && !fill;
      const generated = created && !password ? generatePassword() : undefined;
      const storedVersion = await format.readCatalogVersion(own);
      const version = nextVersion(storedVersion);
      const stored = new RecordCatalog().with((await format.readRecords(own)).map((record) => [record.id, record]));
      const changes = startingRecords(stored, password || generated).map((record): [number, Didget] => [
        record.id,
        { created: Date.now(), ...record, modified: Date.now(), version },
      ]);
      const catalog = stored.with(changes, version);
      const counters = new Counters(await format.readMarks(own));
      const write = own.commit([
        ...format.storeRecordsSql(changes, version),
        ...format.replaceMarksSql(exactMarks(counters, catalog)),
      ]);
      if (isEmpty) await write;
      else await write.catch(unlessDiskIsFull).then(() => own.rollback());
      const versionNow = await format.readCatalogVersion(own).finally(() => own.rollback());
      const shared = new SharedState(file.engine, own, counters, new IndexSorter(tailRows), catalog, versionNow, {
        path: file.path,
        log,
      });
      await shared.durableLog.open().catch(unlessDiskIsFull);
      return new Pod(servedAs ?? file.path, file, own, shared, faults, created, generated);
    } catch (error) {
      await own.close();
      await file.close();
      throw error;
    }
  }

  /** The committed records. */
  get catalog(): Catalog {
    return this.shared.catalog;
  }

  /** How many commits have changed the pod since it was opened. */
  get commits(): number {
    return this.shared.commits;
  }

  /** How often a fault has made it read its file again. A commit that failed just then may be in the file all the same. */
  get reopenings(): number {
    return this.faults.reopenings;
  }

  /** Whether a table's rows may have changed after the first `commits` since the pod was opened. */
  mayHaveChanged(table: number, commits: number): boolean {
    return this.reopenings > 0 || this.shared.history.hasChanged(table, commits);
  }

  /** Where the sequences of `catalog` stand now, and the counters of ids and row keys. */
  counterMarks(catalog = this.catalog): HighWaterMark[] {
    return exactMarks(this.shared.counters, catalog);
  }

  /** Makes sure that no value drawn so far is given again, before a commit elsewhere that uses one. */
  saveCounters(): Promise<void> {
    return this.shared.saveCounters();
  }

  passCounters(marks: readonly HighWaterMark[]): void {
    this.shared.counters.pass(marks);
  }

  withScratch<Result>(work: (folder: string) => Promise<Result>): Promise<Result> {
    return this.file.engine.spill.withScratch(work);
  }

  get locks(): LockManager {
    return this.shared.locks;
  }

  storageStatistics(): StorageStatistics {
    return this.shared.checkpointer.statistics;
  }

  /** Moves the log into the pod's file and frees the space of old rows. False if a transaction kept that from being done. */
  checkpoint(waitMs: number, signal: AbortSignal): Promise<boolean> {
    return this.shared.checkpointer.request(waitMs, signal);
  }

  /** The client with the oldest transaction that may keep a checkpoint out. */
  get checkpointObstacle(): string | undefined {
    return this.shared.checkpointer.obstacles().at(0)?.label;
  }

  /** The part of VACUUM FULL that is about the records and the counters. */
  rewriteOwnTables(): Promise<void> {
    return this.shared.withOwnConnection((own) => {
      const log = this.durableLog.isUnused ? REWRITE_LOG : [];
      return own.commit([...format.COMPACT_POD, ...format.REWRITE_POD, ...log]);
    });
  }

  get durableLog(): DurableLog {
    return this.shared.durableLog;
  }

  get feed(): CommitFeed {
    return this.shared.feed;
  }

  /** `label` names the client to others who wait for it, as in `process 12 (psql)`. */
  connect(label: string, pid?: number): PodClient {
    const client = new Client(this.shared, label, pid, () => this.clients.delete(client));
    this.clients.add(client);
    return client;
  }

  /** Rolls back what is open, and leaves all that was committed in the one file. */
  close(): Promise<void> {
    return (this.closing ??= this.shutDown());
  }

  private async shutDown(): Promise<void> {
    try {
      await Promise.all([this.shared.checkpointer.stop(), ...[...this.clients].map((client) => client.close())]);
      await this.durableLog.close().catch(unlessDiskIsFull);
      await this.shared.compact(0).catch(unlessDiskIsFull);
      const marks = format.replaceMarksSql(this.counterMarks());
      await this.shared.withOwnConnection((own) => own.commit(marks)).catch(unlessDiskIsFull);
    } finally {
      await this.own.close();
      await this.file.close();
    }
  }
}

/** What opening and closing store can be done without, and a pod on a full disk must still be readable. */
function unlessDiskIsFull(error: unknown): void {
  if (!(error instanceof PgError && error.code === SQL_STATES.disk_full)) throw error;
}

async function openInMemory(memoryLimit: string | undefined): Promise<PodFile> {
  const engine = await Engine.open(IN_MEMORY, { memoryLimit });
  return { path: IN_MEMORY, engine, close: () => engine.close() };
}

function exactMarks(counters: Counters, catalog: Catalog): HighWaterMark[] {
  const inUse = new Set(catalog.all('sequence').map(counterId));
  return counters.exact((id) => inUse.has(id));
}

/** What opening puts in the pod: the first role and database of a new one, and the role's password. */
function startingRecords(stored: Catalog, password: string | undefined): Didget[] {
  if (!password) return [];
  const existing = stored.get(BOOTSTRAP_ROLE) as RoleDidget | undefined;
  const access = { login: true, superuser: true, validUntil: undefined, verifier: scramVerifier(password) };
  if (existing) return [{ ...existing, ...access }];
  const ids = [...BOOTSTRAP_IDS];
  const role: RoleDidget = {
    id: BOOTSTRAP_ROLE,
    type: 'role',
    subtype: 'role',
    name: 'postgres',
    parent: 0,
    owner: BOOTSTRAP_ROLE,
    inherit: true,
    createDatabase: true,
    createRole: true,
    replication: true,
    bypassRowSecurity: true,
    memberOf: [],
    ...access,
  };
  return [role, ...predefinedRoles(), ...databaseRecords(() => ids.shift()!, 'postgres', BOOTSTRAP_ROLE)];
}
