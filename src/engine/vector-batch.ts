import duckdb, { type DataChunk, type Vector } from '@duckdb/node-bindings';
import type { FormatContext } from '../types/format-context.js';
import { PgError } from '../types/pg-error.js';
import type { PgType } from '../types/pg-type.js';
import type { Row } from '../types/value.js';
import { binaryCellWriter } from './binary-cells.js';
import { storageOf } from './physical-type.js';
import type { Batch, CellWriter, WireFormat } from './rows.js';
import { textCellWriter } from './text-cells.js';
import { valueCellWriter } from './value-rows.js';
import { storageName, valueReader } from './vector-reader.js';
import { isValid, validityOf } from './vector-view.js';

/** One chunk of a result. */
export class VectorBatch implements Batch {
  readonly rowCount: number;

  constructor(
    private readonly chunk: DataChunk,
    private readonly types: readonly PgType[],
  ) {
    this.rowCount = duckdb.data_chunk_get_size(chunk);
    if (duckdb.data_chunk_get_column_count(chunk) < types.length) {
      throw new PgError('internal_error', 'the engine gave fewer columns than the statement has');
    }
  }

  cellWriter(column: number, format: WireFormat, context: FormatContext): CellWriter {
    const type = this.types[column];
    const vector = this.vector(column);
    const validity = validityOf(vector, this.rowCount);
    let byValue: CellWriter | undefined;
    // This closure holds `this`, and so the chunk whose memory the direct writer reads.
    const general: CellWriter = (row, out) =>
      (byValue ??= valueCellWriter(valueReader(vector, this.rowCount, type), type, format, context))(row, out);
    if (storageName(duckdb.vector_get_column_type(vector)) !== storageOf(type)) return general;
    const source = { vector, count: this.rowCount, type, validity };
    const direct = format === 'text' ? textCellWriter(source, context) : binaryCellWriter(source);
    return direct ? (row, out) => isValid(validity, row) && (direct(row, out) || general(row, out)) : general;
  }

  rows(): Row[] {
    const readers = this.types.map((type, column) => valueReader(this.vector(column), this.rowCount, type));
    const rows: Row[] = [];
    for (let row = 0; row < this.rowCount; row++) rows.push(readers.map((read) => read(row)));
    return rows;
  }

  private vector(column: number): Vector {
    return duckdb.data_chunk_get_vector(this.chunk, column);
  }
}
