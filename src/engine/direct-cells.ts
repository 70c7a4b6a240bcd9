import type { Vector } from '@duckdb/node-bindings';
import type { ByteWriter } from '../types/byte-writer.js';
import type { PgType } from '../types/pg-type.js';
import { StringCursor, type Validity } from './vector-view.js';

/** A vector whose engine type is known to be `storageOf(type)`. */
export interface CellSource {
  readonly vector: Vector;
  readonly count: number;
  readonly type: PgType;
  readonly validity: Validity;
}

/** Writes a cell that is not NULL straight from its vector. For a rare value it writes nothing and returns false. */
export type DirectWriter = (row: number, out: ByteWriter) => boolean;

/** Above this length a native copy beats a loop. */
const LOOP_COPY = 64;

export function rawStringWriter({ vector, count, validity }: CellSource): DirectWriter {
  const cursor = new StringCursor(vector, count, validity);
  return (row, out) => {
    cursor.seek(row);
    const { bytes, start, length } = cursor;
    out.reserve(length);
    const { buffer, length: at } = out;
    if (length > LOOP_COPY) bytes.copy(buffer, at, start, start + length);
    else for (let index = 0; index < length; index++) buffer[at + index] = bytes[start + index];
    out.length += length;
    return true;
  };
}
