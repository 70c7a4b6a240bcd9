import { T } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import { arrayOf, type Field, type PgType } from '../../types/pg-type.js';
import type { CellBatch } from './cells.js';
import type { ColumnRules } from './column-rules.js';
import type { LoadedColumn } from './copy-text.js';
import { openCsv } from './csv/csv-grid.js';
import type { DataFile } from './data-file.js';
import { MAX_COLUMNS, type FileTable, type Survey, type SurveyedColumn } from './file-table.js';
import { GridTable } from './grid-table.js';
import { JsonTable } from './json/json-table.js';
import { shown, type Notify } from './messages.js';
import type { ReadOptions } from './options.js';
import { TextFile } from './text/text-file.js';
import { valueConverter } from './values/convert-value.js';
import { inferType } from './values/infer-type.js';
import { Spelling } from './values/spelling.js';

export interface TargetColumn extends Field {
  readonly notNull?: boolean;
}

/** A file that has been read once, so that its columns and their values' forms are known. */
export class InspectedFile {
  readonly columns: readonly SurveyedColumn[];
  private readonly spelling: Spelling;

  private constructor(
    readonly name: string,
    readonly survey: Survey,
    private readonly table: FileTable,
    private readonly options: ReadOptions,
    private readonly rules: ColumnRules,
    private readonly notify: Notify,
  ) {
    this.columns = survey.columns.filter((column) => !rules.isOmitted(column.name));
    const evidence = this.columns.map((column) => column.evidence);
    this.spelling = new Spelling(evidence, options, survey.delimiter, notify);
  }

  static async open(file: DataFile, options: ReadOptions, rules: ColumnRules, notify: Notify): Promise<InspectedFile> {
    const table = await openTable(file, options, rules, notify);
    try {
      const survey = await table.survey();
      if (survey.columns.length > MAX_COLUMNS) {
        throw new PgError('too_many_columns', `tables can have at most ${MAX_COLUMNS} columns`);
      }
      return new InspectedFile(file.name, survey, table, options, rules, notify);
    } catch (error) {
      await table.close?.();
      throw error;
    }
  }

  /** The type that a new table gives a column. Undefined when the file has no value to tell by. */
  typeOf({ name, evidence, declared, many }: SurveyedColumn): PgType | undefined {
    const given = this.rules.typeOf(name);
    const type =
      given ?? declared ?? (this.options.allText ? T.text : inferType(name, evidence, this.spelling, this.notify));
    const keepsShape = !many || type?.element || (given && given.category === 'U');
    return keepsShape ? type : arrayOf(type ?? T.text);
  }

  /** Pairs each of the file's columns with the table's column of that name, or at that place if it has no names. */
  loadedColumns(target: readonly TargetColumn[], table: string, byPlace: boolean): LoadedColumn[] {
    return this.columns.map((column, at) => {
      const found = byPlace && !this.survey.named ? target[at] : target.find(({ name }) => name === column.name);
      if (!found) {
        throw new PgError(
          'undefined_column',
          `table ${table} has no column for ${shown(column.heading || column.name)}`,
          {
            hint: `Give --rename ${column.name}=NAME to load it into another column, or --omit ${column.name} to leave it out.`,
          },
        );
      }
      const { name, type, notNull } = found;
      const { declared, evidence } = column;
      const converter =
        declared?.oid === type.oid && declared.typmod === type.typmod
          ? { isNeedless: true, convert: (text: string) => text }
          : valueConverter(name, type.element ?? type, evidence, this.spelling);
      return { ...column, name, type, notNull, converter };
    });
  }

  batches(): AsyncIterable<CellBatch> {
    return this.table.batches();
  }

  async close(): Promise<void> {
    await this.table.close?.();
  }
}

/** The readers of xlsx and Parquet take a while to load, so they are loaded only when needed. */
async function openTable(file: DataFile, given: ReadOptions, rules: ColumnRules, notify: Notify): Promise<FileTable> {
  const options = { ...given, format: given.format ?? file.format };
  if (options.format === 'parquet')
    return (await import('./parquet-table.js')).ParquetTable.open(file.path, options, rules);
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
