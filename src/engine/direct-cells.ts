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
const LOOP_COPY = 160;

export function rawStringWriter({ vector, count, validity }: CellSource): DirectWriter {
  const cursor = new StringCursor(vector, count, validity);
  return (row, out) => {
    cursor.seek(row);
    const { view: from, start, length } = cursor;
    out.reserve(length + 4);
    const { view: to, length: at } = out;
    if (length > LOOP_COPY) cursor.bytes.copy(out.buffer, at, start, start + length);
    else {
      // Four bytes at a time. A short string's slot has room to read past its end; a longer one's last word overlaps.
      const last = Math.max(length - 4, 0);
      for (let index = 0; index < last; index += 4) to.setInt32(at + index, from.getInt32(start + index, true), true);
      to.setInt32(at + last, from.getInt32(start + last, true), true);
    }
    out.length = at + length;
    return true;
  };
}
