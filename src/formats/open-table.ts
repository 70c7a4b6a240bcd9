import type { ColumnRules } from './column-rules.js';
import { openCsv } from './csv/csv-grid.js';
import type { DataFile } from './data-file.js';
import type { FileTable } from './file-table.js';
import { GridTable } from './grid-table.js';
import { JsonTable } from './json/json-table.js';
import type { Notify } from './messages.js';
import type { ReadOptions } from './options.js';
import { TextFile } from './text/text-file.js';

/** The readers of xlsx and Parquet take a while to load, so they are loaded only when needed. */
export async function openTable(
  file: DataFile,
  given: ReadOptions,
  rules: ColumnRules,
  notify: Notify,
): Promise<FileTable> {
  const options = { ...given, format: given.format ?? file.format };
  if (options.format === 'parquet')
    return (await import('./parquet-table.js')).ParquetTable.open(file.path, options, rules, notify);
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
