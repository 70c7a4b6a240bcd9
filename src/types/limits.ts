/**
 * How large a value may grow. Neither JavaScript's heap nor the engine's vectors come under the memory limit, and
 * running out of either ends the process. So a routine whose result can outgrow its arguments checks here first.
 */
import { PgError } from './pg-error.js';
import type { Value } from './value.js';

/** The longest string that JavaScript holds is about half of Postgres's gigabyte. */
export const MAX_VALUE_BYTES = 2 ** 28 - 1;

/** What an element costs beside its own bytes. */
export const ELEMENT_BYTES = 16;
export const MAX_ELEMENTS = 2 ** 24;

/** For the results of one call over one chunk, whose 2,048 rows are all in memory at once. */
export const MAX_CHUNK_BYTES = 2 ** 29;

let chunkBytes = 0;

export function checkResultLength(length: number): void {
  if (length > MAX_VALUE_BYTES) throw new PgError('program_limit_exceeded', 'requested length too large');
}

export function checkElementCount(count: number): void {
  if (count <= MAX_ELEMENTS) return;
  throw new PgError('program_limit_exceeded', `array size exceeds the maximum allowed (${MAX_ELEMENTS})`);
}

export function outOfMemory(): PgError {
  return new PgError('out_of_memory', 'out of memory', {
    detail: `The results of one function for a batch of rows exceed ${MAX_CHUNK_BYTES / 2 ** 20} MB.`,
  });
}

export function stackDepthExceeded(): PgError {
  return new PgError('statement_too_complex', 'stack depth limit exceeded');
}

/** The dispatcher of scalar UDFs calls this before the first row of each chunk. */
export function beginChunk(): void {
  chunkBytes = 0;
}

/** Counts bytes that stay in memory until the chunk is done. Only for use inside a scalar UDF. */
export function chargeChunk(bytes: number): void {
  chunkBytes += bytes;
  if (chunkBytes > MAX_CHUNK_BYTES) throw outOfMemory();
}

/** Roughly the bytes that the engine needs for the parts of a value that vary in size. */
export function sizeOf(value: Value): number {
  if (typeof value === 'string') return value.length;
  if (typeof value !== 'object' || value === null) return 0;
  if (value instanceof Uint8Array) return value.length;
  if (!Array.isArray(value)) return 0;
  let size = value.length * ELEMENT_BYTES;
  for (const item of value as Value[]) size += sizeOf(item);
  return size;
}

/** For a value that shares its parts, and so can be built in JavaScript at any size. */
export function checkValueSize<Checked extends Value>(value: Checked): Checked {
  checkResultLength(sizeOf(value) - (Array.isArray(value) ? value.length * ELEMENT_BYTES : 0));
  return value;
}

/** `parts.join(separator)`, refused before it is built if it would be too long. */
export function joinChecked(parts: readonly string[], separator = ''): string {
  let length = separator.length * (parts.length - 1);
  for (const part of parts) length += part.length;
  checkResultLength(length);
  return parts.join(separator);
}

/** The error that Postgres gives where JavaScript met a limit of its own. Any other error is given back as it is. */
export function asLimitError(error: unknown): unknown {
  if (!(error instanceof Error) || error instanceof PgError) return error;
  if (error instanceof RangeError && error.message.includes('call stack')) return stackDepthExceeded();
  if (/^Array buffer allocation failed/.test(error.message)) return new PgError('out_of_memory', 'out of memory');
  const tooLarge = /^Invalid (string|(typed )?array) length|^Cannot create a string longer|too big$|size exceeded$/;
  return tooLarge.test(error.message) ? new PgError('program_limit_exceeded', 'value is too large') : error;
}
