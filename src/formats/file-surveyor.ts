import { PgError } from '../types/pg-error.js';
import { CellKind } from './cells.js';
import type { ColumnRules } from './column-rules.js';
import { openCsv } from './csv/csv-grid.js';
import { formatOf, type DataFile } from './data-file.js';
import type { InferredFile } from './destination.js';
import { MAX_COLUMNS, type FileTable, type InferredColumn, type Survey } from './file-table.js';
import { GridTable } from './grid-table.js';
import { JsonTable } from './json/json-table.js';
import { inFile, type Notify } from './messages.js';
import type { ReadOptions } from './options.js';
import { TextFile } from './text/text-file.js';
import { ColumnStatistics } from './values/column-statistics.js';

/** Opens the files of one import, and closes them at its end. */
export class FileSurveyor {
  private readonly opened: FileTable[] = [];

  constructor(private readonly options: ReadOptions) {}

  /** Reads a file through, or only its start if `early` is set and the format allows. */
  survey(file: DataFile, rules: ColumnRules, notify: Notify, early = false): Promise<InferredFile> {
    return inFile(file.name, async () => {
      const rows = await openTable(file, this.options, rules, (message) => notify(`${file.name}: ${message}`));
      this.opened.push(rows);
      const own = await rows.survey(early);
      const survey = { ...own, columns: [...own.columns, ...constantColumns(file, own, this.options, rules)] };
      if (survey.columns.length <= MAX_COLUMNS) return { name: file.name, rows, survey };
      throw new PgError('too_many_columns', `tables can have at most ${MAX_COLUMNS} columns`);
    });
  }

  async close(): Promise<void> {
    for (const table of this.opened.splice(0)) await table.close?.();
  }
}

/** The columns that a file's path gives. One that the file has itself is read from the file. */
function constantColumns(
  file: DataFile,
  { columns }: Survey,
  { fileColumn }: ReadOptions,
  rules: ColumnRules,
): InferredColumn[] {
  const partitions = file.partitions ?? [];
  const constants = fileColumn === undefined ? partitions : [...partitions, [fileColumn, file.name] as const];
  const names = rules.names(constants.map(([heading]) => heading));
  return constants.flatMap(([heading, constant], at) => {
    if (columns.some(({ name }) => name === names[at])) return [];
    const evidence = new ColumnStatistics();
    evidence.addText(constant ?? '', CellKind.plain, 1);
    return { name: names[at], heading, position: -1, evidence, constant, isPartition: at < partitions.length };
  });
}

/** The readers of xlsx and Parquet take a while to load, so they are loaded only when needed. */
async function openTable(file: DataFile, given: ReadOptions, rules: ColumnRules, notify: Notify): Promise<FileTable> {
  const options = { ...given, format: given.format ?? formatOf(file), sheet: file.sheet ?? given.sheet };
  if (options.format === 'parquet') {
    const { ParquetTable } = await import('./parquet/parquet-table.js');
    return new ParquetTable(file.path, options, rules, notify);
  }
  if (options.format === 'xlsx') {
    const { openXlsx } = await import('./xlsx/xlsx-grid.js');
    return new GridTable(await openXlsx(file.path, options, notify), options, rules, notify);
  }
  const text = new TextFile(file, options.encoding, notify);
  const start = (await text.head()).toString('utf8', 0, 4096);
  const looksLikeJson = /^(\s*```\w*)?\s*(\{\s*("[^"\n]*"\s*:|\}$)|\[\s*(\{\s*["}]|\[|\]\s*$))/.test(start);
  const isJson = options.format?.startsWith('json') || (!given.format && !given.delimiter && looksLikeJson);
  if (isJson) return new JsonTable(text, options, rules, notify);
  return new GridTable(await openCsv(text, options, notify), options, rules, notify);
}
