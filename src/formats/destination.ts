import { T } from '../types/builtin-types.js';
import { parseQualifiedName, quoteIdentifier } from '../types/identifiers.js';
import { PgError } from '../types/pg-error.js';
import { numericModifiers, type PgType } from '../types/pg-type.js';
import { formatType } from '../types/typmod.js';
import { alterationsFor, columnsToInspect, inspectColumns, type Alteration, type StoredValues } from './alterations.js';
import { ColumnRules } from './column-rules.js';
import type { LoadedColumn } from './copy-text.js';
import { FileReading, type TargetColumn } from './file-reading.js';
import type { FileTable, Survey } from './file-table.js';
import { targetColumns, type LoadLink } from './load-link.js';
import { aboutFile, badFile, badOption, shown, type Notify } from './messages.js';
import type { ReadOptions } from './options.js';
import { commonType, numericType } from './values/infer-type.js';

export interface TableOptions extends ReadOptions {
  readonly schema?: string;
  /** The one table for all the files, which is added to if it exists. Without it each file makes its own. */
  readonly table?: string;
  /** A saved definition or a table, named as in SQL, whose columns and constraints a new table gets. */
  readonly definition?: string;
  readonly replace?: boolean;
  /** Adds to a table that has the file's name. */
  readonly append?: boolean;
  /** Adds the columns that a table which exists lacks. */
  readonly addColumns?: boolean;
  /** The columns that identify a row. A row whose key the table has takes that row's place. */
  readonly key?: readonly string[];
  /** Makes a table of each file of a folder, an archive or a pattern. */
  readonly separate?: boolean;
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
  /** The columns that a table which exists gains or has widened. */
  readonly alterations: readonly Alteration[];
  /** The names of the columns whose types this import chooses, and a later one may widen. */
  readonly inferred: readonly string[];
  readonly key?: readonly string[];
  readonly files: readonly (InferredFile & { readonly columns: readonly LoadedColumn[] })[];
}

/** The table that some files are to fill, as the pod has it. */
export class Destination {
  readonly rules: ColumnRules;
  private stored: StoredValues = new Map();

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
    const { definition, replace, append, key } = options;
    const existing = link && (await targetColumns(link, table));
    if (existing && !replace && !append && !key && options.table === undefined) {
      throw new PgError('duplicate_table', `table ${table} already exists`, {
        hint: 'Give --append to add the rows to it, --replace to make it anew, or --table for another name.',
      });
    }
    const kept = replace ? undefined : existing;
    const columns = kept ?? (definition === undefined ? undefined : await definitionColumns(link, definition));
    return new Destination(table, existing !== undefined, columns, options);
  }

  /** Looks at the values of the columns that these files would alter, so that `plan` alters them no more than it must. */
  async inspect(link: LoadLink, surveyed: readonly InferredFile[]): Promise<void> {
    const { columns, options, rules } = this;
    if (!this.exists || options.replace) return;
    const readings = surveyed.map(({ name, survey }) => new FileReading(name, survey, options, rules, () => {}));
    this.stored = await inspectColumns(link, this.table, columnsToInspect(columns!, readings, options));
  }

  plan(surveyed: readonly InferredFile[], notify: Notify): TablePlan {
    const { table, options, rules } = this;
    const isAppend = this.exists && !options.replace;
    const joinsOthers = isAppend || surveyed.length > 1;
    const readings = surveyed.map(
      ({ name, survey }) => new FileReading(name, survey, options, rules, notify, joinsOthers),
    );
    const alterations = isAppend ? alterationsFor(this.columns!, readings, this.stored, options) : [];
    const shape = this.columns ? altered(this.columns, alterations) : inferredColumns(readings, rules);
    const key = options.key?.map((name) => keyColumn(name, readings, rules));
    const columns = shape.map((column) => (key?.includes(column.name) ? { ...column, notNull: true } : column));
    const files = readings.map((reading, at) => ({
      ...surveyed[at],
      columns: aboutFile(reading.name, () => reading.loadedColumns(columns, table, this.columns !== undefined)),
    }));
    const chosen = isAppend ? alterations.map(({ column }) => column) : columns;
    const inferred = chosen.filter((column) => column.inferred).map(({ name }) => name);
    for (const alteration of alterations) notify(`table ${table}: ${alteration.notice}`);
    const createSql = isAppend ? undefined : this.createSql(columns, key);
    return { table, createSql, replaces: this.exists && !isAppend, alterations, inferred, key, files };
  }

  private createSql(columns: readonly TargetColumn[], key: readonly string[] | undefined): string {
    const { table, options } = this;
    if (options.definition !== undefined)
      return `CREATE TABLE ${table} (LIKE ${relationSql(options.definition)} INCLUDING ALL)`;
    const lines = columns.map(({ name, type }) => `${quoteIdentifier(name)} ${formatType(type)}`);
    if (key) lines.push(`PRIMARY KEY (${key.map(quoteIdentifier).join(', ')})`);
    return `CREATE TABLE ${table} (\n  ${lines.join(',\n  ')}\n)`;
  }
}

function altered(columns: readonly TargetColumn[], alterations: readonly Alteration[]): TargetColumn[] {
  const byName = new Map(columns.map((column) => [column.name, column]));
  for (const { column } of alterations) byName.set(column.name, column);
  return [...byName.values()];
}

function keyColumn(given: string, readings: readonly FileReading[], rules: ColumnRules): string {
  const [name] = readings.map((reading) => {
    const found = rules.nameAmong(reading.columnNames, given);
    if (found !== undefined) return found;
    throw new PgError('undefined_column', `${reading.name}: the file has no column ${shown(given)} for the key`);
  });
  return name;
}

function relationSql(name: string): string {
  return parseQualifiedName(name).map(quoteIdentifier).join('.');
}

/** A saved definition is no relation, so its columns are read from a temporary table that is made like it. */
async function definitionColumns(link: LoadLink | undefined, name: string): Promise<TargetColumn[]> {
  if (!link) throw badOption('a definition cannot be used without a pod');
  const probe = 'pg_temp.didgets_import_shape';
  await link.query(`CREATE TABLE ${probe} (LIKE ${relationSql(name)} INCLUDING GENERATED)`);
  const columns = await targetColumns(link, probe);
  await link.query(`DROP TABLE ${probe}`);
  return columns!;
}

/** Columns that hold every file's values. */
function inferredColumns(readings: readonly FileReading[], rules: ColumnRules): TargetColumn[] {
  const types = new Map<string, PgType | undefined>();
  for (const reading of readings) {
    for (const column of reading.columns) {
      const [earlier, type] = [types.get(column.name), aboutFile(reading.name, () => reading.typeOf(column))];
      const common = earlier && type ? commonType(earlier, type) : (earlier ?? type);
      if (common?.kind === 'text' && earlier && type && earlier.kind !== type.kind && column.constant === undefined)
        reading.noteMixedTypes(column, earlier, type);
      types.set(column.name, common);
    }
  }
  if (types.size === 0) throw badFile(`${readings[0].name}: the file has no columns to make a table of`);
  return [...types].map(([name, type = T.text]) => {
    const inferred = !rules.isChosen(name);
    return { name, type: inferred && readings.length > 1 ? narrowed(type, name, readings) : type, inferred };
  });
}

/** The common type of two decimals has room for all that either could hold. Their values seldom need it. */
function narrowed(type: PgType, name: string, readings: readonly FileReading[]): PgType {
  if (type.kind !== 'numeric' || type.typmod < 0) return type;
  const digits = readings.flatMap((reading) =>
    reading.columns
      .filter((column) => column.name === name)
      .map((column) => (column.declared ? Infinity : reading.sizeOf(column).digits)),
  );
  const most = digits.reduce((a, b) => Math.max(a, b));
  return most === Infinity ? type : numericType(most, numericModifiers(type.typmod).scale);
}
