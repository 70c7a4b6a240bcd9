import type { Batch } from '../engine/rows.js';
import type { StreamedResult } from '../session/session.js';
import { ByteWriter } from '../types/byte-writer.js';
import type { FormatContext } from '../types/format-context.js';
import { baseType, type Field, type PgType } from '../types/pg-type.js';
import { formatType } from '../types/typmod.js';
import type { Cell, ColumnInfo } from './protocol.js';

export function columnInfo({ name, type }: Field): ColumnInfo {
  const { element, vector } = baseType(type);
  const many = element !== undefined && !vector;
  return { name, type: formatType(type), kind: kindOf(baseType(many ? element : type)), many };
}

function kindOf({ kind, category }: PgType): ColumnInfo['kind'] {
  if (kind === 'json' || kind === 'jsonb') return 'json';
  if (category === 'N') return kind === 'reg' ? 'other' : 'number';
  if (category === 'S') return 'text';
  if (category === 'B') return 'boolean';
  return category === 'D' ? 'time' : 'other';
}

/** A batch as cell after cell: a length, which is -1 for NULL, then the text. */
export function packRows(batch: Batch, width: number, format: FormatContext): Buffer {
  const writers = Array.from({ length: width }, (_, column) => batch.cellWriter(column, 'text', format));
  const out = new ByteWriter(batch.rowCount * width * 16 + 16);
  for (let row = 0; row < batch.rowCount; row++) {
    for (const write of writers) {
      const start = out.length;
      out.int32(-1);
      if (write(row, out)) out.buffer.writeInt32BE(out.length - start - 4, start);
    }
  }
  return out.take();
}

/** Rows `from` up to `to` of a packed batch. */
export function unpackRows(packed: Buffer, width: number, from: number, to: number): Cell[][] {
  let at = 0;
  for (let cell = 0; cell < from * width; cell++) at += 4 + Math.max(packed.readInt32BE(at), 0);
  const next = (): Cell => {
    const length = packed.readInt32BE(at);
    at += 4;
    return length < 0 ? null : packed.toString('utf8', at, (at += length));
  };
  return Array.from({ length: to - from }, () => Array.from({ length: width }, next));
}

export async function* textBatches({ columns, stream, format }: StreamedResult): AsyncGenerator<Cell[][]> {
  for (let batch; (batch = await stream.next());)
    yield unpackRows(packRows(batch, columns.length, format), columns.length, 0, batch.rowCount);
}
