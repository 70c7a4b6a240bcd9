import duckdb, { type DataChunk, type Result } from '@duckdb/node-bindings';
import type { PgType } from '../types/pg-type.js';
import type { Row } from '../types/value.js';
import type { Batch, RowStream } from './rows.js';
import { VectorBatch } from './vector-batch.js';

/** A whole result, held in the engine's own form. It outlives its transaction and can be read many times. */
export class StoredResult {
  constructor(private readonly result: Result) {}

  get rowCount(): number {
    return duckdb.row_count(this.result);
  }

  /** Of an INSERT, UPDATE or DELETE. */
  get rowsChanged(): number {
    return duckdb.rows_changed(this.result);
  }

  *chunks(): Generator<DataChunk> {
    const count = duckdb.result_chunk_count(this.result);
    for (let index = 0; index < count; index++) yield duckdb.result_get_chunk(this.result, index);
  }

  rows(types: readonly PgType[]): Row[] {
    return [...this.chunks()].flatMap((chunk) => new VectorBatch(chunk, types).rows());
  }

  stream(types: readonly PgType[]): RowStream {
    const chunks = this.chunks();
    return {
      types,
      next: async (): Promise<Batch | undefined> => {
        const { done, value } = chunks.next();
        return done ? undefined : new VectorBatch(value, types);
      },
      close: () => void chunks.return(undefined),
    };
  }
}
