import { T } from '../types/builtin-types.js';
import { parseQualifiedName, quoteIdentifier } from '../types/identifiers.js';
import { PgError } from '../types/pg-error.js';
import type { PgType } from '../types/pg-type.js';
import { formatType } from '../types/typmod.js';
import { localNames } from '../types/local-names.js';
import { ColumnRules } from './column-rules.js';
import type { LoadedColumn } from './copy-text.js';
import type { DataFile } from './data-file.js';
import { FileReading, type TargetColumn } from './file-reading.js';
import { MAX_COLUMNS, type FileTable, type Survey } from './file-table.js';
import { targetColumns, type LoadLink } from './load-link.js';
import { aboutFile, badFile, badOption, inFile, shown, type Notify } from './messages.js';
import { openTable } from './open-table.js';
import type { ReadOptions } from './options.js';
import { commonType } from './values/infer-type.js';

export interface TableOptions extends ReadOptions {
  readonly schema?: string;
  /** The one table for all the files, which is added to if it exists. Without it each file makes its own. */
  readonly table?: string;
  /** A saved definition or a table, named as in SQL, whose columns and constraints a new table gets. */
  readonly definition?: string;
  readonly replace?: boolean;
  /** Adds to a table that has the file's name. */
  readonly append?: boolean;
}

export interface InferredFile {
  readonly name: string;
  readonly rows: Pick<FileTable, 'batches'>;
  readonly survey: Survey;
}

/** How one table is to be made and filled. */
export interface TablePlan {
  /** Its name as SQL. */
  readonly table: string;
  /** Unset when the rows are added to a table that exists. */
  readonly createSql?: string;
  readonly replaces: boolean;
  readonly files: readonly (InferredFile & { readonly columns: readonly LoadedColumn[] })[];
}

/** The files for each table, by the table's name as SQL. */
export function groupFiles(files: readonly DataFile[], options: TableOptions): Map<string, DataFile[]> {
  const { schema, table, keepCase = false } = options;
  if (options.replace && options.append) throw badOption('give --replace or --append, not both');
  const groups = new Map<string, DataFile[]>();
  for (const file of files) {
    const own = quoteIdentifier(table ?? localNames([file.stem.normalize('NFC')], keepCase)[0]);
    const name = schema === undefined ? own : `${quoteIdentifier(schema)}.${own}`;
    const earlier = groups.get(name) ?? [];
    if (earlier.length > 0 && table === undefined) {
      throw new PgError('duplicate_table', `${shown(earlier[0].name)} and ${shown(file.name)} would both be ${name}`, {
        hint: 'Give --table to load them into one table.',
      });
    }
    groups.set(name, [...earlier, file]);
  }
  return groups;
}

/** The table that some files are to fill, as the pod has it. */
export class Destination {
  readonly rules: ColumnRules;

  private constructor(
    readonly table: string,
    private readonly exists: boolean,
    /** Unset when they are to be inferred. */
    private readonly columns: readonly TargetColumn[] | undefined,
    private readonly options: TableOptions,
  ) {
    this.rules = new ColumnRules(options, columns);
  }

  static async find(link: LoadLink | undefined, table: string, options: TableOptions): Promise<Destination> {
    const { definition, replace, append } = options;
    const existing = link && (await targetColumns(link, table));
    if (existing && !replace && !append && options.table === undefined) {
      throw new PgError('duplicate_table', `table ${table} already exists`, {
        hint: 'Give --append to add the rows to it, --replace to make it anew, or --table for another name.',
      });
    }
    const kept = replace ? undefined : existing;
    const columns = kept ?? (definition === undefined ? undefined : await definitionColumns(link, definition));
    return new Destination(table, existing !== undefined, columns, options);
  }

  /** Reads a file through, or only its start if `early` is set and the format allows. */
  survey(file: DataFile, notify: Notify, early = false): Promise<InferredFile> {
    return inFile(file.name, async () => {
      const rows = await openTable(file, this.options, this.rules, (message) => notify(`${file.name}: ${message}`));
      file.onClose(async () => rows.close?.());
      const survey = await rows.survey(early);
      if (survey.columns.length <= MAX_COLUMNS) return { name: file.name, rows, survey };
      throw new PgError('too_many_columns', `tables can have at most ${MAX_COLUMNS} columns`);
    });
  }

  plan(surveyed: readonly InferredFile[], notify: Notify): TablePlan {
    const { table, options, rules } = this;
    const readings = surveyed.map(({ name, survey }) => ({
      name,
      reading: new FileReading(survey, options, rules, (message) => notify(`${name}: ${message}`)),
    }));
    const columns = this.columns ?? inferredColumns(readings);
    const files = readings.map(({ name, reading }, at) => ({
      ...surveyed[at],
      columns: aboutFile(name, () => reading.loadedColumns(columns, table, this.columns !== undefined)),
    }));
    if (this.exists && !options.replace) return { table, replaces: false, files };
    const lines = columns.map(({ name, type }) => `\n  ${quoteIdentifier(name)} ${formatType(type)}`);
    const { definition } = options;
    const body = definition === undefined ? `${lines.join(',')}\n` : `LIKE ${relationSql(definition)} INCLUDING ALL`;
    return { table, createSql: `CREATE TABLE ${table} (${body})`, replaces: this.exists, files };
  }
}

function relationSql(name: string): string {
  return parseQualifiedName(name).map(quoteIdentifier).join('.');
}

/** A saved definition is no relation, so its columns are read from a passing table that is made like it. */
async function definitionColumns(link: LoadLink | undefined, name: string): Promise<TargetColumn[]> {
  if (!link) throw badOption('a definition cannot be used without a pod');
  const probe = 'pg_temp.didgets_import_shape';
  await link.query(`CREATE TABLE ${probe} (LIKE ${relationSql(name)} INCLUDING GENERATED)`);
  const columns = await targetColumns(link, probe);
  await link.query(`DROP TABLE ${probe}`);
  return columns!;
}

function inferredColumns(files: readonly { name: string; reading: FileReading }[]): TargetColumn[] {
  const types = new Map<string, PgType | undefined>();
  for (const { name, reading } of files) {
    for (const column of reading.columns) {
      const [earlier, type] = [types.get(column.name), aboutFile(name, () => reading.typeOf(column))];
      types.set(column.name, earlier && type ? commonType(earlier, type) : (earlier ?? type));
    }
  }
  if (types.size === 0) throw badFile(`${files[0].name}: the file has no columns to make a table of`);
  return [...types].map(([name, type = T.text]) => ({ name, type }));
}
