import { T } from '../../types/builtin-types.js';
import { parseQualifiedName, quoteIdentifier } from '../../types/identifiers.js';
import { PgError } from '../../types/pg-error.js';
import type { PgType } from '../../types/pg-type.js';
import { formatType } from '../../types/typmod.js';
import { localNames } from '../local-names.js';
import { ColumnRules } from './column-rules.js';
import type { LoadedColumn } from './copy-text.js';
import type { DataFile } from './data-file.js';
import { InspectedFile, type TargetColumn } from './inspected-file.js';
import { targetColumns, type LoadLink } from './load-link.js';
import { badFile, badOption, inFile, shown, type Notify } from './messages.js';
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
  /** Hears each notice as it arises, which may explain an error that follows. */
  readonly onNotice?: (message: string) => void;
}

/** How one table is to be made and filled. */
export interface TablePlan {
  /** Its name as SQL. */
  readonly table: string;
  /** Unset when the rows are added to a table that exists. */
  readonly createSql?: string;
  readonly replaces: boolean;
  readonly columns: readonly TargetColumn[];
  readonly files: readonly { readonly file: InspectedFile; readonly columns: readonly LoadedColumn[] }[];
  readonly notices: ReadonlySet<string>;
  readonly notify: Notify;
}

/** Reads every file once. `opened` is given what the caller must close, whether or not planning succeeds. */
export async function planImport(
  link: LoadLink | undefined,
  files: readonly DataFile[],
  options: TableOptions,
  opened: InspectedFile[],
): Promise<TablePlan[]> {
  if (options.replace && options.append) throw badOption('give --replace or --append, not both');
  const groups = new Map<string, DataFile[]>();
  for (const file of files) groups.set(tableFor(file, options), [...(groups.get(tableFor(file, options)) ?? []), file]);
  const plans: TablePlan[] = [];
  for (const [table, group] of groups) {
    if (group.length > 1 && options.table === undefined) {
      throw new PgError(
        'duplicate_table',
        `${shown(group[0].name)} and ${shown(group[1].name)} would both be ${table}`,
        {
          hint: 'Give --table to load them into one table.',
        },
      );
    }
    plans.push(await planTable(link, table, group, options, opened));
  }
  new ColumnRules(options).checkNames(opened.flatMap(({ survey }) => survey.columns.map(({ name }) => name)));
  return plans;
}

function tableFor(file: DataFile, { schema, table, keepCase = false }: TableOptions): string {
  const name = table ?? localNames([file.stem.normalize('NFC')], keepCase)[0];
  return [schema, name].flatMap((part) => (part === undefined ? [] : quoteIdentifier(part))).join('.');
}

async function planTable(
  link: LoadLink | undefined,
  table: string,
  sources: readonly DataFile[],
  options: TableOptions,
  opened: InspectedFile[],
): Promise<TablePlan> {
  const { definition, replace = false } = options;
  const existing = link && (await targetColumns(link, table));
  if (existing && !replace && !options.append && options.table === undefined) {
    throw new PgError('duplicate_table', `table ${table} already exists`, {
      hint: 'Give --append to add the rows to it, --replace to make it anew, or --table for another name.',
    });
  }
  const adds = existing !== undefined && !replace;
  const given = adds ? existing : definition === undefined ? undefined : await definitionColumns(link, definition);
  const rules = new ColumnRules(options, given);
  const notices = new Set<string>();
  const notify = (notice: string): void => {
    if (!notices.has(notice)) options.onNotice?.(notice);
    notices.add(notice);
  };
  const files: InspectedFile[] = [];
  for (const source of sources) {
    const notifyOfFile = (message: string): void => notify(`${source.name}: ${message}`);
    files.push(await inFile(source.name, () => InspectedFile.open(source, options, rules, notifyOfFile)));
    opened.push(files.at(-1)!);
  }
  const columns = given ?? (await inferredColumns(files));
  const loads = [];
  for (const file of files) {
    loads.push({
      file,
      columns: await inFile(file.name, () => file.loadedColumns(columns, table, given !== undefined)),
    });
  }
  const lines = columns.map(({ name, type }) => `\n  ${quoteIdentifier(name)} ${formatType(type)}`);
  const body = definition === undefined ? `${lines.join(',')}\n` : `LIKE ${relationSql(definition)} INCLUDING ALL`;
  const createSql = adds ? undefined : `CREATE TABLE ${table} (${body})`;
  return { table, createSql, replaces: existing !== undefined && replace, columns, files: loads, notices, notify };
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

async function inferredColumns(files: readonly InspectedFile[]): Promise<TargetColumn[]> {
  const types = new Map<string, PgType | undefined>();
  for (const file of files) {
    for (const column of file.columns) {
      const [earlier, type] = [types.get(column.name), await inFile(file.name, () => file.typeOf(column))];
      types.set(column.name, earlier && type ? commonType(earlier, type) : (earlier ?? type));
    }
  }
  if (types.size === 0) throw badFile(`${files[0].name}: the file has no columns to make a table of`);
  return [...types].map(([name, type = T.text]) => ({ name, type }));
}
