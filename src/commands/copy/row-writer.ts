import type { Batch, CellWriter, WireFormat } from '../../engine/rows.js';
import type { ByteWriter } from '../../types/byte-writer.js';
import type { FormatContext } from '../../types/format-context.js';
import { unsupported } from '../../types/pg-error.js';
import type { PgType } from '../../types/pg-type.js';
import type { ClientEncoding } from './client-encoding.js';

export type RowWriter = (row: number, out: ByteWriter) => void;

/** Whether a type's binary form is text, alone or behind a version byte. */
export function isTextInBinary({ category, kind }: PgType): boolean {
  return category === 'S' || kind === 'enum' || kind === 'json' || kind === 'jsonb';
}

/** Throws when a binary value has text inside it, which we do not convert. */
export function requireFlatBinary(type: PgType, encoding: ClientEncoding): void {
  if (type.fields || (type.element && isTextInBinary(type.element)))
    throw unsupported(`binary ${type.displayName} in encoding ${encoding.name}`);
}

/** A column's cells in the client's character set. */
export function encodedCells(
  batch: Batch,
  column: number,
  type: PgType,
  format: WireFormat,
  context: FormatContext,
  encoding: ClientEncoding,
): CellWriter {
  const write = batch.cellWriter(column, format, context);
  if (encoding.isUtf8) return write;
  if (format === 'binary' && !isTextInBinary(type)) return (requireFlatBinary(type, encoding), write);
  return (row, out) => {
    const start = out.length;
    if (!write(row, out)) return false;
    recode(out, start, encoding);
    return true;
  };
}

/** Converts what was written from `start` on. */
export function recode(out: ByteWriter, start: number, encoding: ClientEncoding): void {
  const bytes = encoding.encode(out.buffer.toString('utf8', start, out.length));
  out.length = start;
  out.bytes(bytes);
}

/** The layout of DataRow and of binary COPY: a count, then each cell behind its length. */
export function countedCells(cells: readonly CellWriter[]): RowWriter {
  const count = cells.length;
  return (row, out) => {
    out.int16(count);
    for (let column = 0; column < count; column++) {
      out.reserve(4);
      const start = (out.length += 4);
      const length = cells[column](row, out) ? out.length - start : -1;
      out.view.setInt32(start - 4, length);
    }
  };
}
