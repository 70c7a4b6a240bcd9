import { ParquetFile } from '../../engine/parquet-file.js';
import { builtinTypeByOid, T } from '../../types/builtin-types.js';
import { DEFAULT_FORMAT } from '../../types/format-context.js';
import { MAX_DECIMAL_DIGITS, numericTypmod, withTypmod, type PgType } from '../../types/pg-type.js';
import { parseText } from '../../types/text-form.js';
import type { Row } from '../../types/value.js';
import { distinctNames, type PrintedColumn, type TextRow } from './result-format.js';

export interface ParquetField extends PrintedColumn {
  readonly dataTypeModifier: number;
}

/** What Parquet has no type for is written as text. So is an interval, which it would cut to milliseconds. */
const AS_TEXT = new Set(['interval', 'record', 'reg', 'opaque', 'timetz']);

function storedType({ dataTypeID, dataTypeModifier }: ParquetField): PgType {
  const type = builtinTypeByOid(dataTypeID);
  if (!type || type.vector || AS_TEXT.has((type.element ?? type).kind)) return T.text;
  return withTypmod(type, dataTypeModifier);
}

/** Writes rows of Postgres text, in the ISO date style. A numeric with no precision gets the scale of its values. */
export async function writeParquet(
  path: string,
  columns: readonly ParquetField[],
  batches: AsyncIterable<readonly TextRow[]>,
): Promise<void> {
  const types = columns.map(storedType);
  const names = distinctNames(columns, (name) => name.toLowerCase());
  const sizes = types.map(() => ({ digits: 1, scale: 0 }));
  const measure = (text: string, column: number): void => {
    const size = sizes[column];
    for (const [, whole, fraction = ''] of text.matchAll(/(\d+|NaN|Infinity)(?:\.(\d+))?/g)) {
      size.digits = Math.max(size.digits, /\d/.test(whole) ? whole.length : Infinity);
      size.scale = Math.max(size.scale, fraction.length);
    }
  };
  const isNumeric = types.map((type) => (type.element ?? type).kind === 'numeric');
  async function* rows(): AsyncGenerator<Row[]> {
    for await (const batch of batches) {
      yield batch.map((row) =>
        row.map((text, column) => {
          if (text !== null && isNumeric[column]) measure(text, column);
          return text === null ? null : parseText(types[column], text, DEFAULT_FORMAT);
        }),
      );
    }
  }
  const decimalOf = (column: number): PgType | undefined => {
    const { digits, scale } = sizes[column];
    const measured = isNumeric[column] && (types[column].element || types[column].typmod < 0);
    if (!measured || digits + scale > MAX_DECIMAL_DIGITS) return undefined;
    return withTypmod(T.numeric, numericTypmod(MAX_DECIMAL_DIGITS, scale));
  };
  const file = await ParquetFile.open(path);
  try {
    const fields = types.map((type, column) => ({ name: names[column], type }));
    await file.write(fields, rows(), decimalOf);
  } finally {
    await file.close();
  }
}
