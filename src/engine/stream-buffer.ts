import type { PgType } from '../types/pg-type.js';
import { hasVariableWidth } from './vector-reader.js';

/**
 * How far the engine computes ahead of a reader. An error within the first buffer comes with its reason. The engine
 * counts 16 bytes for a string or list however long it is, so a result that has them gets about one chunk.
 */
export const STREAM_BUFFER = { fixedWidth: '1MB', variableWidth: '32KB', notRepeatable: '32MB' };

export function streamBufferFor(types: readonly PgType[], repeatable: boolean): string {
  if (!repeatable) return STREAM_BUFFER.notRepeatable;
  return types.some(hasVariableWidth) ? STREAM_BUFFER.variableWidth : STREAM_BUFFER.fixedWidth;
}
