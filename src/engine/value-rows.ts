import { writeBinary } from '../types/binary-form.js';
import type { FormatContext } from '../types/format-context.js';
import type { PgType } from '../types/pg-type.js';
import { formatText } from '../types/text-form.js';
import type { Row, Value } from '../types/value.js';
import type { Batch, CellWriter, RowStream, WireFormat } from './rows.js';

const BATCH_ROWS = 2048;

/** Writes cells by way of their JavaScript values, which works for every type. */
export function valueCellWriter(
  read: (row: number) => Value,
  type: PgType,
  format: WireFormat,
  context: FormatContext,
): CellWriter {
  return (row, out) => {
    const value = read(row);
    if (value === null) return false;
    if (format === 'text') out.text(formatText(type, value, context));
    else writeBinary(type, value, out, context);
    return true;
  };
}

export function rowStreamOf(types: readonly PgType[], rows: readonly Row[]): RowStream {
  let position = 0;
  return {
    types,
    next(): Promise<Batch | undefined> {
      if (position >= rows.length) return Promise.resolve(undefined);
      const part = rows.slice(position, (position += BATCH_ROWS));
      return Promise.resolve({
        rowCount: part.length,
        rows: () => part,
        cellWriter: (column, format, context) =>
          valueCellWriter((row) => part[row][column] ?? null, types[column], format, context),
      });
    },
    close(): void {
      position = rows.length;
    },
  };
}

/** Reads a stream to its end and closes it. */
export async function collectRows(stream: RowStream): Promise<Row[]> {
  try {
    const rows: Row[] = [];
    for (let batch = await stream.next(); batch; batch = await stream.next()) rows.push(...batch.rows());
    return rows;
  } finally {
    stream.close();
  }
}
