import duckdb, { type Connection } from '@duckdb/node-bindings';
import { PgError } from '../types/pg-error.js';
import { esql } from './engine-sql.js';
import { quoteString } from './literal.js';

/**
 * Pinned, so that a newer engine goes on writing files that this one can read. Later versions compress
 * strings in a way that makes the read of one row decode a whole dictionary.
 */
const STORAGE_VERSION = 'v1.2.0';

/** Attaches a file as `pod`. One that is opened directly may fail to replay its log after a crash. */
export async function attach(connection: Connection, path: string, readOnly: boolean): Promise<void> {
  const mode = readOnly ? 'READ_ONLY' : `STORAGE_VERSION '${STORAGE_VERSION}'`;
  try {
    await duckdb.query(connection, esql`ATTACH ${quoteString(path)} AS pod (TYPE duckdb, ${mode})`.text);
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
  const isFull = /No space left|Disk quota|File too large/.test(message);
  return new PgError(
    isFull ? 'disk_full' : 'io_error',
    `could not open pod "${path}": ${message.split('\n')[0].split(': ').at(-1)}`,
  );
}
