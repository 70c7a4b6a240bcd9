import type { PackedBatch } from './packed-rows.js';
import duckdb, { type Appender, type Connection, type DataChunk } from '@duckdb/node-bindings';
import { yieldIfDue } from '../scheduling/time-slice.js';
import type { PgType } from '../types/pg-type.js';
import type { Row, Value } from '../types/value.js';
import type { StoredResult } from './stored-result.js';
import { writePacked, writeVector } from './vector-writer.js';

const CHUNK_ROWS = duckdb.vector_size();
/**
 * A flush blocks the main thread for a millisecond, and then some five times as long as its chunks took to append. It
 * is due after this much appending.
 */
const FLUSH_AFTER_MS = 1.5;

/** Runs a native call while nothing else uses the connection. */
type Exclusively = <Outcome>(work: (connection: Connection) => Outcome) => Promise<Outcome>;

/** Fills a temporary table a chunk at a time. */
export class TableAppender {
  private readonly chunk: DataChunk;
  private unflushedMs = 0;

  private constructor(
    private readonly appender: Appender,
    private readonly exclusively: Exclusively,
  ) {
    const count = duckdb.appender_column_count(appender);
    this.chunk = duckdb.create_data_chunk(
      Array.from({ length: count }, (_, column) => duckdb.appender_column_type(appender, column)),
    );
  }

  static open(table: string, exclusively: Exclusively): Promise<TableAppender> {
    return exclusively(
      (connection) => new TableAppender(duckdb.appender_create_ext(connection, 'temp', 'main', table), exclusively),
    );
  }

  /** `types` are those of the table's columns. */
  async addRows(rows: readonly Row[] | PackedBatch, types: readonly PgType[]): Promise<void> {
    if ('take' in rows) {
      duckdb.data_chunk_reset(this.chunk);
      rows.take().forEach((cells, at) => writePacked(duckdb.data_chunk_get_vector(this.chunk, at), cells, rows.length));
      duckdb.data_chunk_set_size(this.chunk, rows.length);
      return this.add(this.chunk);
    }
    for (let start = 0; start < rows.length; start += CHUNK_ROWS) {
      const count = Math.min(CHUNK_ROWS, rows.length - start);
      duckdb.data_chunk_reset(this.chunk);
      types.forEach((type, column) => {
        const values: Value[] = new Array<Value>(count);
        for (let row = 0; row < count; row++) values[row] = rows[start + row][column] ?? null;
        writeVector(duckdb.data_chunk_get_vector(this.chunk, column), type, values);
      });
      duckdb.data_chunk_set_size(this.chunk, count);
      await this.add(this.chunk);
    }
  }

  async addResult(result: StoredResult): Promise<void> {
    for (const chunk of result.chunks()) await this.add(chunk);
  }

  flush(): Promise<void> {
    this.unflushedMs = 0;
    return this.exclusively(() => duckdb.appender_flush_sync(this.appender));
  }

  /** Drops what was not flushed, which the garbage collector would otherwise flush at some later time. */
  discard(): void {
    duckdb.appender_clear(this.appender);
    duckdb.appender_close_sync(this.appender);
  }

  private async add(chunk: DataChunk): Promise<void> {
    await this.exclusively(() => {
      const start = performance.now();
      duckdb.append_data_chunk(this.appender, chunk);
      this.unflushedMs += performance.now() - start;
    });
    if (this.unflushedMs >= FLUSH_AFTER_MS) await this.flush();
    await yieldIfDue();
  }
}
