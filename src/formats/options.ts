export const FILE_FORMATS = ['csv', 'tsv', 'json', 'jsonl', 'xlsx', 'parquet'] as const;
export type FileFormat = (typeof FILE_FORMATS)[number];
export type DateOrder = 'DMY' | 'MDY' | 'YMD';
export type DecimalMark = '.' | ',';

/** How to read a file. Whatever is not given is worked out from its contents. */
export interface ReadOptions {
  readonly format?: FileFormat;
  readonly encoding?: string;
  readonly delimiter?: string;
  /** The character that makes the next one literal inside quotes, for files that do not double their quotes. */
  readonly escape?: string;
  /** False when quotes are text like any other, and true when they always enclose a value, over lines too. */
  readonly quotes?: boolean;
  /** The line that holds the column names, or false when none does. */
  readonly header?: number | false;
  readonly skipLines?: readonly number[];
  /** Reads the missing cells of a short row as NULL. */
  readonly fill?: boolean;
  /** Reads comments, repeated headers and the notes below a table as rows. */
  readonly allRows?: boolean;
  /** Keeps empty rows, spaces around unquoted text, the `'` before a formula, and accents apart from their letters. */
  readonly verbatim?: boolean;
  /** Texts that stand for NULL. */
  readonly nulls?: readonly string[];
  readonly dateOrder?: DateOrder;
  /** The first of the hundred years that a two-digit year may mean. */
  readonly century?: number;
  readonly decimal?: DecimalMark;
  /** For each column that is to be 3D, what separates its values. */
  readonly split?: Readonly<Record<string, string>>;
  /** Type names for columns that are not to be inferred. */
  readonly types?: Readonly<Record<string, string>>;
  /** New names for columns. The other options know a column by its new name. */
  readonly rename?: Readonly<Record<string, string>>;
  /** Columns to leave out. */
  readonly omit?: readonly string[];
  readonly allText?: boolean;
  readonly keepCase?: boolean;
  readonly sheet?: string;
  /** Reads each visible sheet of a workbook as a file of its own. */
  readonly allSheets?: boolean;
  /** The name of a column to add, which holds the name of each row's file. */
  readonly fileColumn?: string;
  /** The dotted path of the JSON member that holds the records, with `*` for each child; `.` for the document itself. */
  readonly records?: string;
  readonly nested?: 'columns' | 'jsonb';
}
