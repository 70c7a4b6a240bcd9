import type { ByteWriter } from '../types/byte-writer.js';
import type { FormatContext } from '../types/format-context.js';
import type { PgType } from '../types/pg-type.js';
import type { Row } from '../types/value.js';

export type WireFormat = 'text' | 'binary';

/** Appends one cell's Postgres form with no length before it. For NULL it writes nothing and returns false. */
export type CellWriter = (row: number, out: ByteWriter) => boolean;

/** Up to a few thousand rows of a result. It stays valid after its stream has moved on or closed. */
export interface Batch {
  readonly rowCount: number;
  /** Reads straight from the engine's vectors, so a row never becomes an object on its way to a client. */
  cellWriter(column: number, format: WireFormat, context: FormatContext): CellWriter;
  rows(): Row[];
  /** Frees its memory now: the garbage collector is not told its size. Neither it nor its writers may be used again. */
  release?(): void;
}

/** A result, pulled a batch at a time. It survives later statements on its connection, by spooling if need be. */
export interface RowStream {
  readonly types: readonly PgType[];
  /** Undefined after the last batch. A query that fails part way rejects; it never just ends. */
  next(): Promise<Batch | undefined>;
  /** Computes the rest now, so that it outlives its transaction. Absent when there is nothing to compute. */
  detach?(): Promise<void>;
  /** For a reader that may go back: moves a batch of this stream to disk, and gives one that reads it from there. */
  archive?(batch: Batch): Promise<Batch>;
  close(): void;
}
