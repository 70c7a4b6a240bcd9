/** What a primary sends to a standby. Each is the payload of an XLogData message: one letter, and then JSON or bytes. */
import type { PackedMark } from '../../didgets/durable-log/index.js';
import type { Didget } from '../../didgets/records.js';

export const COMMAND = 'START_STANDBY';

export const MESSAGE = {
  /** A copy of the whole pod begins. It has nothing more. */
  copy: 'C',
  /** A piece of a table's Parquet file, after the table's id in four bytes. */
  file: 'F',
  /** The copy is complete: a `Copied`. */
  copied: 'D',
  /** An `Entry` of the log. */
  entry: 'E',
  /** Some rows of the last entry's bulk operations, in their order. */
  page: 'P',
} as const;

export interface Copied {
  readonly systemId: string;
  readonly time: number;
  readonly records: readonly Didget[];
  readonly marks: readonly PackedMark[];
}
