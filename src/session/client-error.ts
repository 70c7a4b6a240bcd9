import { asLimitError } from '../types/limits.js';
import { PgError } from '../types/pg-error.js';
import type { Log } from './log.js';

/** What a client is told of anything thrown. A fault of ours is logged, and its details stay on the server. */
export function clientError(thrown: unknown, log: Log): PgError {
  const known = asLimitError(thrown);
  if (known instanceof PgError) return known;
  const stack = thrown instanceof Error ? thrown.stack : String(thrown);
  log('internal error', { stack });
  if (process.env.DIDGETS_DEBUG_SQL) console.error(thrown);
  return Object.assign(new PgError('internal_error', 'internal error', { hint: "The server's log has the details." }), {
    cause: thrown,
  });
}

/** Turns an error's byte offset into a position in `source`. */
export function placeIn(source: string, thrown: unknown): unknown {
  if (!(thrown instanceof PgError)) return thrown;
  const { location, ...fields } = thrown.fields;
  if (location === undefined) return thrown;
  const bytes = Buffer.from(source);
  const position = location >= 0 && location < bytes.length ? charactersBefore(bytes, location) + 1 : undefined;
  return Object.assign(new PgError(thrown, thrown.message, { ...fields, position }), { stack: thrown.stack });
}

function charactersBefore(utf8: Buffer, end: number): number {
  let count = 0;
  for (let at = 0; at < end; at++) if ((utf8[at] & 0xc0) !== 0x80) count++;
  return count;
}
