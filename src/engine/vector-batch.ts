import duckdb, { type DataChunk, type Vector } from '@duckdb/node-bindings';
import { isPrintedAsHeld } from '../types/codecs/index.js';
import type { FormatContext } from '../types/format-context.js';
import { PgError } from '../types/pg-error.js';
import type { PgType } from '../types/pg-type.js';
import type { Row } from '../types/value.js';
import { binaryArrayWriter, elementsOf, textArrayWriter } from './array-cells.js';
import { binaryCellWriter } from './binary-cells.js';
import type { CellSource } from './direct-cells.js';
import { storageOf } from './physical-type.js';
import type { Batch, CellWriter, WireFormat } from './rows.js';
import { textCellWriter } from './text-cells.js';
import { valueCellWriter } from './value-rows.js';
import { storageName, valueReader } from './vector-reader.js';
import { isValid, validityOf, viewOf } from './vector-view.js';

/** One chunk of a result. */
export class VectorBatch implements Batch {
  readonly rowCount: number;
  private isReleased = false;

  constructor(
    readonly chunk: DataChunk,
    private readonly types: readonly PgType[],
    /** Whether the chunk's memory is its own, and not that of a stored result. */
    private readonly ownsChunk = false,
  ) {
    this.rowCount = duckdb.data_chunk_get_size(chunk);
    if (duckdb.data_chunk_get_column_count(chunk) < types.length) {
      throw new PgError('internal_error', 'the engine gave fewer columns than the statement has');
    }
  }

  cellWriter(column: number, format: WireFormat, context: FormatContext): CellWriter {
    const writer = this.writerOf(
      { vector: this.vector(column), count: this.rowCount, type: this.types[column] },
      format,
      context,
    );
    // The writer reads the chunk's memory, so it must keep the chunk from being collected.
    return Object.assign(writer, { chunk: this.chunk });
  }

  rows(): Row[] {
    const readers = this.types.map((type, column) => valueReader(this.vector(column), this.rowCount, type));
    const rows: Row[] = [];
    for (let row = 0; row < this.rowCount; row++) rows.push(readers.map((read) => read(row)));
    return rows;
  }

  release(): void {
    if (!this.ownsChunk) return;
    this.isReleased = true;
    duckdb.data_chunk_reset(this.chunk);
  }

  private writerOf(cells: Omit<CellSource, 'validity'>, format: WireFormat, context: FormatContext): CellWriter {
    const { vector, count, type } = cells;
    const validity = validityOf(vector, count);
    let byValue: CellWriter | undefined;
    const general: CellWriter = (row, out) =>
      (byValue ??= valueCellWriter(valueReader(vector, count, type), type, format, context))(row, out);
    if (storageName(duckdb.vector_get_column_type(vector)) !== storageOf(type)) return general;
    if (format === 'text' && !isPrintedAsHeld(type)) return general;
    const source = { ...cells, validity };
    const direct =
      type.element && !type.vector
        ? (format === 'text' ? textArrayWriter : binaryArrayWriter)(
            source,
            this.writerOf(elementsOf(source), format, context),
          )
        : (format === 'text' ? textCellWriter : binaryCellWriter)(source, context);
    return direct ? (row, out) => isValid(validity, row) && (direct(row, out) || general(row, out)) : general;
  }

  /** The values of a UINTEGER column. Good for as long as the batch is held. */
  words(column: number): Uint32Array {
    return viewOf(this.vector(column), Uint32Array, this.rowCount);
  }

  private vector(column: number): Vector {
    if (this.isReleased) throw new PgError('invalid_cursor_state', 'the cursor has moved past these rows');
    return duckdb.data_chunk_get_vector(this.chunk, column);
  }
}
