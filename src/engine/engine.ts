import duckdb, { type Connection, type Database } from '@duckdb/node-bindings';
import { randomUUID } from 'node:crypto';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PgError } from '../types/pg-error.js';
import { EngineConnection } from './connection.js';
import { FairQueue } from './fair-queue.js';
import { HostDispatcher } from './host-functions.js';
import { quoteString } from './literal.js';
import type { HostFunctions } from './operand.js';
import { SpillFolder } from './spill-folder.js';

export const IN_MEMORY = ':memory:';
/**
 * Pinned, so that a newer engine goes on writing files that this one can read. Later versions compress
 * strings in a way that makes the read of one row decode a whole dictionary.
 */
const STORAGE_VERSION = 'v1.2.0';

const SETTINGS = {
  autoinstall_known_extensions: 'false',
  autoload_known_extensions: 'false',
  allow_community_extensions: 'false',
  default_null_order: 'nulls_last_on_asc_first_on_desc',
  // Without this, one internal error in one query would stop every client's work.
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
}

/** One DuckDB instance with one file attached as `pod`. It can reach no other file and load no extension. */
export class Engine {
  private constructor(
    private readonly database: Database,
    private readonly host: HostDispatcher | undefined,
    readonly spill: SpillFolder,
  ) {}

  static async open(path: string, options: EngineOptions = {}): Promise<Engine> {
    const config = duckdb.create_config();
    const spill = new SpillFolder(path === IN_MEMORY ? join(tmpdir(), `didgets-${randomUUID()}`) : `${path}.tmp`);
    for (const [name, value] of Object.entries({ ...SETTINGS, temp_directory: spill.path })) {
      duckdb.set_config(config, name, value);
    }
    // A file opened directly may fail to replay its log after a crash; an attached one does not.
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
      return new Engine(database, options.readOnly ? undefined : new HostDispatcher(setUp), spill);
    } catch (error) {
      duckdb.close_sync(database);
      throw error;
    } finally {
      duckdb.disconnect_sync(setUp);
    }
  }

  connect(): EngineConnection {
    return new EngineConnection(() => duckdb.connect(this.database), admission);
  }

  hostFunctions(): HostFunctions {
    if (!this.host) throw new Error('a read-only engine has no host functions');
    return this.host.scope();
  }

  /** Call it once every connection is closed. */
  async close(): Promise<void> {
    const last = await duckdb.connect(this.database);
    try {
      // Results that wait for the garbage collector keep the instance alive, so the file is let go by name.
      await duckdb.query(last, 'DETACH pod');
    } finally {
      duckdb.disconnect_sync(last);
      duckdb.close_sync(this.database);
      if (this.host) await this.spill.clear();
    }
  }
}

async function limitMemory(connection: Connection, limit: string): Promise<void> {
  await duckdb.query(connection, `SET memory_limit = ${quoteString(limit)}`).catch(() => {
    throw new PgError('invalid_parameter_value', `invalid memory limit "${limit}"`, {
      hint: 'Give a size such as 512MB or 4GB.',
    });
  });
}

async function attach(connection: Connection, path: string, readOnly: boolean): Promise<void> {
  const mode = readOnly ? 'READ_ONLY' : `STORAGE_VERSION '${STORAGE_VERSION}'`;
  try {
    await duckdb.query(connection, `ATTACH ${quoteString(path)} AS pod (TYPE duckdb, ${mode})`);
  } catch (error) {
    throw attachError(path, (error as Error).message);
  }
}

function attachError(path: string, message: string): PgError {
  if (/Could not set lock|already open in|used by another process/.test(message)) {
    const pid = /\(PID (\d+)\)/.exec(message)?.[1];
    return new PgError('object_in_use', `pod "${path}" is in use by another process${pid ? ` (PID ${pid})` : ''}`, {
      hint: 'Connect to the server that has it open, or stop that server first.',
    });
  }
  if (/version number|newer version/.test(message)) {
    return new PgError('feature_not_supported', `pod "${path}" was written by a newer version of didget-gateway`);
  }
  if (/not a valid DuckDB/.test(message)) return new PgError('wrong_object_type', `"${path}" is not a Didget pod`);
  if (/checksum|Corrupt|Serialization Error|Could not read enough bytes/i.test(message)) {
    return new PgError('data_corrupted', `pod "${path}" is damaged`, { hint: 'Restore it from a backup.' });
  }
  return new PgError('io_error', `could not open pod "${path}": ${message.split('\n')[0].split(': ').at(-1)}`);
}
