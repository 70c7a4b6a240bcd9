/**
 * Storage and execution. This is the only folder that imports DuckDB.
 *
 * An `Engine` is one instance with the pod's file attached, and an `EngineConnection` one client's transaction on it.
 * SQL goes in as `EngineSql`. Rows come out as a `RowStream` of batches, which the `-cells` files copy from the engine's
 * vectors straight into a client's bytes. Rows go in through `TableAppender`, as values or as `PackedRows`.
 * `scalar-udfs.ts` lets the engine call JavaScript, and `engine-errors.ts` turns its errors into Postgres's.
 */
import duckdb, { type Connection, type Database } from '@duckdb/node-bindings';
import { randomUUID } from 'node:crypto';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PgError } from '../types/pg-error.js';
import { attach } from './attachment.js';
import { EngineConnection, type Supervisor } from './connection.js';
import { esql } from './engine-sql.js';
import { FairQueue } from '../scheduling/fair-queue.js';
import { quoteString } from './literal.js';
import { SPOOL_LIMITS } from './live-stream.js';
import type { ScalarUdfs } from './operand.js';
import { UdfDispatcher } from './scalar-udfs.js';
import { SpillFolder } from './spill-folder.js';

export const IN_MEMORY = ':memory:';

const SETTINGS = {
  autoinstall_known_extensions: 'false',
  autoload_known_extensions: 'false',
  allow_community_extensions: 'false',
  default_null_order: 'nulls_last_on_asc_first_on_desc',
  // An instance that has stopped itself cannot let go of its file. We stop the work ourselves: see `reopen`.
  disable_database_invalidation: 'true',
  // A join with up to this many keys skips the parts of the other table that hold none of them.
  dynamic_or_filter_threshold: '512',
  catalog_error_max_schemas: '0',
};

/** Each running query holds one of libuv's threads. Some are kept for commits, files and password checks. */
const THREAD_POOL = Number(process.env['UV_THREADPOOL_SIZE']) || 4;
const admission = new FairQueue(Math.max(1, THREAD_POOL - Math.ceil(THREAD_POOL / 16)));

export interface EngineOptions {
  /** As `4GB`. The default is 80% of the machine's memory. */
  readonly memoryLimit?: string;
  readonly readOnly?: boolean;
  /** Hears the reason each time that the pod has to be opened again. */
  readonly onReopen?: (reason: PgError) => void;
}

/** One DuckDB instance with one file attached as `pod`. It can reach no other file and load no extension. */
export class Engine implements Supervisor {
  readonly admission = admission;
  spoolLimits = SPOOL_LIMITS;

  private readonly connections = new Set<EngineConnection>();
  /** Set from a fault until the pod is attached again. */
  private isBroken = false;
  private reopening: Promise<void> | undefined;

  private constructor(
    private readonly path: string,
    private readonly options: EngineOptions,
    private readonly database: Database,
    private readonly udfs: UdfDispatcher | undefined,
    readonly spill: SpillFolder,
  ) {}

  static async open(path: string, options: EngineOptions = {}): Promise<Engine> {
    const config = duckdb.create_config();
    const spill = new SpillFolder(path === IN_MEMORY ? join(tmpdir(), `didgets-${randomUUID()}`) : `${path}.tmp`);
    for (const [name, value] of Object.entries({ ...SETTINGS, temp_directory: spill.path })) {
      duckdb.set_config(config, name, value);
    }
    const database = await duckdb.open(IN_MEMORY, config);
    const setUp = await duckdb.connect(database);
    try {
      if (options.memoryLimit) await limitMemory(setUp, options.memoryLimit);
      await attach(setUp, path, options.readOnly === true);
      if (!options.readOnly) await spill.clear();
      await duckdb.query(
        setUp,
        `SET GLOBAL TimeZone = 'UTC'; SET allowed_configs = ['streaming_buffer_size'];
         SET enable_external_access = false; SET lock_configuration = true`,
      );
      return new Engine(path, options, database, options.readOnly ? undefined : await UdfDispatcher.open(setUp), spill);
    } catch (error) {
      duckdb.close_sync(database);
      throw error;
    } finally {
      duckdb.disconnect_sync(setUp);
    }
  }

  connect(): EngineConnection {
    const connection = new EngineConnection(this);
    this.connections.add(connection);
    return connection;
  }

  newHandle(): Promise<Connection> {
    return duckdb.connect(this.database);
  }

  forget(connection: EngineConnection): void {
    this.connections.delete(connection);
  }

  /** A memory pod has nothing to go back to, so it goes on as it is. */
  reportFault(reason: PgError): void {
    if (this.path === IN_MEMORY || this.options.readOnly || this.isBroken) return;
    this.isBroken = true;
    this.options.onReopen?.(reason);
    this.ready()!.catch(() => undefined);
  }

  ready(): Promise<void> | undefined {
    if (!this.isBroken) return undefined;
    return (this.reopening ??= this.reopen().finally(() => (this.reopening = undefined)));
  }

  scalarUdfs(): ScalarUdfs {
    if (!this.udfs) throw new Error('a read-only engine has no scalar UDFs');
    return this.udfs.scope();
  }

  /** Call it once every connection is closed. */
  async close(): Promise<void> {
    await this.reopening?.catch(() => undefined);
    // Results that wait for the garbage collector keep the instance alive, so the file is let go by name.
    // If its checkpoint fails, the log still has every commit.
    await this.withHandle((last) => duckdb.query(last, 'DETACH pod')).catch(() => undefined);
    duckdb.close_sync(this.database);
    if (!this.options.readOnly) await this.spill.clear();
  }

  /** Ends every transaction, drops what the engine holds of the pod, and reads it again from its file and log. */
  private async reopen(): Promise<void> {
    await Promise.allSettled([...this.connections].map((connection) => connection.lose()));
    await this.withHandle(async (handle) => {
      await duckdb.query(handle, 'PRAGMA disable_checkpoint_on_shutdown');
      await duckdb.query(handle, 'DETACH pod').catch(() => undefined);
      await attach(handle, this.path, false);
      await duckdb.query(handle, 'PRAGMA enable_checkpoint_on_shutdown');
    });
    this.isBroken = false;
  }

  private async withHandle(work: (handle: Connection) => Promise<unknown>): Promise<void> {
    const handle = await this.newHandle();
    await work(handle).finally(() => duckdb.disconnect_sync(handle));
  }
}

async function limitMemory(connection: Connection, limit: string): Promise<void> {
  await duckdb.query(connection, esql`SET memory_limit = ${quoteString(limit)}`.text).catch(() => {
    throw new PgError('invalid_parameter_value', `invalid memory limit "${limit}"`, {
      hint: 'Give a size such as 512MB or 4GB.',
    });
  });
}
