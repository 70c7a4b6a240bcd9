import { sizeOf } from '../../types/limits.js';
import { MAX_CHUNK_BYTES } from '../../types/limits.js';
import { PgError } from '../../types/pg-error.js';
import type { Value } from '../../types/value.js';

/** The rows that a routine has given so far. They are held in memory until it ends, so their size has a limit. */
export class ResultSet {
  readonly values: Value[] = [];
  private bytes = 0;

  add(value: Value): void {
    this.bytes += ROW_BYTES + sizeOf(value);
    if (this.bytes > MAX_CHUNK_BYTES) {
      const message = `the result of a function cannot exceed ${MAX_CHUNK_BYTES / 2 ** 20} MB`;
      throw new PgError('program_limit_exceeded', message, { hint: 'A SQL function of one query has no such limit.' });
    }
    this.values.push(value);
  }
}

const ROW_BYTES = 64;
