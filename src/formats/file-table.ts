import type { PgType } from '../types/pg-type.js';
import type { CellBatch } from './cells.js';
import type { ColumnStatistics } from './values/column-statistics.js';

export const MAX_COLUMNS = 1600;

/** One column of a file, after all its values have been seen. */
export interface InferredColumn {
  /** Its name in the table. */
  readonly name: string;
  /** Its name in the file. */
  readonly heading: string;
  /** The place of its cell in each row. */
  readonly position: number;
  /** For a column that is not in the file, such as a partition's: its value in every row. */
  readonly constant?: string | null;
  readonly isPartition?: boolean;
  readonly evidence: ColumnStatistics;
  /** Its type, where the file states one. */
  readonly declared?: PgType;
  /** Set when a cell may hold several values. */
  readonly many?: boolean;
  /** What parts the values of such a cell, when it is not a list. */
  readonly separator?: string;
  /** Set when a pair of quotes with nothing between them stands for NULL, since the file quotes every cell. */
  readonly quotesNulls?: boolean;
}

export interface Survey {
  readonly columns: readonly InferredColumn[];
  readonly rowCount: number;
  /** False when the file does not name its columns. */
  readonly named: boolean;
  readonly delimiter?: string;
  /** Set when only the file's start was read. It takes each batch of the load in turn, and then none. */
  readonly extend?: (batch?: CellBatch) => Survey;
}

/** The table in a file of any format. It is read twice: once to learn its columns, and once to load it. */
export interface FileTable {
  /** `early` allows it to stop after the first rows. */
  survey(early: boolean): Promise<Survey>;
  /** The data rows. Call it after `survey`. */
  batches(): AsyncIterable<CellBatch>;
  close?(): Promise<void>;
}
