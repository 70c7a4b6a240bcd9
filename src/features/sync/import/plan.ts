import type { Environment } from '../../../catalog/environment.js';
import { NameResolver } from '../../../catalog/name-resolver.js';
import type { SourceConnection, SourceForeignKey, SourceTable } from '../../../connectors/connector.js';
import { foldName, localNames } from '../../../types/local-names.js';
import { truncateName } from '../../../types/identifiers.js';
import { PgError, type Notice } from '../../../types/pg-error.js';
import type { InferredColumn } from '../../../commands/foreign/define-foreign-table.js';
import { inferColumns } from '../../../commands/foreign/infer-columns.js';
import { checkRowFilter } from '../../../commands/foreign/options.js';
import { hasSpellings, shapedRelation, withMysqlEnums } from '../../../connectors/shaped-relation.js';
import type { Options } from '../../../didgets/records.js';
import { isPattern, requireTables, tablesCalled, tablesMatching } from './choose-tables.js';
import type { ImportOptions } from './options.js';

export type { ImportOptions };

/** Hears of a table that cannot be imported. */
export type LeaveOut = (name: string, cause: string) => void;

/** A source's table, and the names that it gets. */
export interface PlannedTable {
  readonly source: SourceTable;
  readonly schema: string;
  readonly name: string;
  readonly columns: readonly InferredColumn[];
  /** Set when it is to be columns of the table that this key points at, and no table itself. */
  readonly foldedBy?: SourceForeignKey;
  /** Further options of its foreign table. */
  readonly options?: Options;
  /** Set when the user has listed its columns, so that it gains none. */
  readonly listed?: boolean;
}

type Named = Pick<SourceTable, 'schema' | 'name'>;

export function isSameTable(one: Named, other: Named): boolean {
  return one.schema === other.schema && one.name === other.name;
}

export function leftOutWarning(name: string, cause: string): Notice {
  return { severity: 'WARNING', message: `"${name}" is left out: ${cause}` };
}

export async function planImport(
  connection: SourceConnection,
  options: ImportOptions,
  env: Environment,
  leaveOut: LeaveOut = (name, cause) => env.notice(leftOutWarning(name, cause)),
): Promise<PlannedTable[]> {
  let refusal: string | undefined;
  const plan = await planTables(connection, options, env, (name, cause) => {
    refusal ??= `"${name}" cannot be imported: ${cause}`;
    leaveOut(name, cause);
  });
  if (plan.length > 0) return plan;
  throw refusal && options.tables
    ? new PgError('fdw_error', refusal)
    : new PgError('fdw_table_not_found', 'the source has no table to import');
}

/** With `lenient`, a pattern need not match a table. */
export async function planTables(
  connection: SourceConnection,
  options: ImportOptions,
  env: Environment,
  leaveOut: LeaveOut,
  lenient = false,
): Promise<PlannedTable[]> {
  const all = await connection.listTables(options.sourceSchema);
  const isReadable = (table: SourceTable): boolean => {
    const reason = whyNot(table);
    if (reason) leaveOut(table.name, `it ${reason}`);
    return !reason;
  };
  const folded = requireTables(options.fold ?? [], all);
  const tables = chosenTables(all, options, env, lenient).filter(
    (table) => !folded.includes(table) && isReadable(table),
  );
  if (tables.length === 0) return [];
  const children = folded.filter(isReadable);
  if (options.name !== undefined && tables.length > 1) {
    throw new PgError('invalid_parameter_value', `one name cannot serve for ${tables.length} tables`);
  }

  const sources = [...tables, ...children];
  const schemas = localSchemas(sources, connection, options, env);
  const names = new Map<SourceTable, string>();
  for (const schema of new Set(schemas)) {
    const here = sources.filter((_, index) => schemas[index] === schema);
    const isRepeated = ({ name }: SourceTable): boolean => here.filter((other) => other.name === name).length > 1;
    const given = here.map((table) => (isRepeated(table) ? `${table.schema}_${table.name}` : table.name));
    localNames(given, options.keepCase ?? false).forEach((name, index) => names.set(here[index], name));
  }
  if (options.name !== undefined) names.set(tables[0], truncateName(options.name));

  const [filters, lists] = [byTable(options.filters, all), byTable(options.columns, all)];
  const plan: PlannedTable[] = [];
  for (const [index, source] of sources.entries()) {
    const name = names.get(source)!;
    const own = await foreignOptions(connection, source, filters.get(source), options);
    const listed = lists.get(source);
    const columns = withMysqlEnums(listed ? listedColumns(source, listed) : source.columns, source, own);
    const foldedBy = children.includes(source) ? foldingKey({ ...source, columns }, tables) : undefined;
    const inferred = inferColumns(
      name,
      columns,
      { ...options, keepTypes: options.including?.includes('types'), keepCitext: true },
      env,
    );
    plan.push({
      source,
      name,
      schema: schemas[index],
      foldedBy,
      columns: inferred,
      options: own,
      listed: listed !== undefined,
    });
  }
  for (const child of plan) requireFoldingColumns(child, plan);
  return plan;
}

/** Leaves out a table whose rows and columns all come with its parent's, unless it is asked for by its own name. */
function chosenTables(
  all: readonly SourceTable[],
  { tables, exclude = [] }: ImportOptions,
  env: Environment,
  lenient: boolean,
): SourceTable[] {
  const excluded = new Set(exclude.flatMap((name) => tablesMatching(name, all)));
  for (const name of exclude) {
    if (tablesMatching(name, all).length === 0)
      env.notice({ severity: 'WARNING', message: `no table on the source matches "${name}", which is excluded` });
  }
  const wanted = !tables
    ? all
    : requireTables(
        tables.filter((name) => !lenient || tablesMatching(name, all).length > 0),
        all,
      );
  const named = new Set(tables?.flatMap((name) => (isPattern(name) ? [] : tablesCalled(name, all))));
  return wanted.filter((table) => {
    const { name, partOf, columns } = table;
    if (excluded.has(table)) return false;
    const parent =
      partOf && !named.has(table) ? wanted.find((other) => isSameTable(other, partOf) && !other.unreadable) : undefined;
    if (parent?.columns.length === columns.length) return false;
    if (parent && !excluded.has(parent) && !whyNot(table)) {
      env.notice({
        severity: 'NOTICE',
        message: `the rows of "${name}" are also in "${parent.name}", as on the source`,
      });
    }
    return true;
  });
}

function whyNot({ unreadable, columns }: SourceTable): string | undefined {
  return unreadable ?? (columns.length === 0 ? 'has no columns' : undefined);
}

function byTable<Value>(
  given: Readonly<Record<string, Value>> = {},
  all: readonly SourceTable[],
): Map<SourceTable, Value> {
  return new Map(
    Object.entries(given).flatMap(([name, value]) =>
      requireTables([name], all).map((table) => [table, value] as const),
    ),
  );
}

/** By the source's spelling, or failing that by ours. */
function listedColumns({ name: table, columns }: SourceTable, names: readonly string[]): SourceTable['columns'] {
  const found = names.map((name) => {
    const column =
      columns.find((each) => each.name === name) ?? columns.find((each) => foldName(each.name) === foldName(name));
    if (!column) throw new PgError('undefined_column', `column "${name}" of "${table}" does not exist on the source`);
    return column;
  });
  return [...new Set(found)];
}

/** The source is asked about a filter now, so that a typing error is an error and not a table that is left out. */
async function foreignOptions(
  connection: SourceConnection,
  source: SourceTable,
  filter: string | undefined,
  options: ImportOptions,
): Promise<Options> {
  const own: Record<string, string> = {};
  const hasTextKey = source.columns.some(
    (column) => hasSpellings(column) && source.foreignKeys.some(({ columns }) => columns.includes(column.name)),
  );
  if (options.matchKeys && hasTextKey) own.match_keys = 'true';
  if (options.including?.includes('enums') && source.columns.some(({ labels }) => labels)) own.enums = 'true';
  if (filter === undefined) return own;
  checkRowFilter(connection.kind, filter);
  const filtered = await shapedRelation(connection, source, source.columns, { row_filter: filter });
  await connection.ask(`SELECT 1 FROM ${filtered} AS t LIMIT 0`);
  return { ...own, row_filter: filter };
}

function requireFoldingColumns({ foldedBy, source, columns }: PlannedTable, plan: readonly PlannedTable[]): void {
  if (!foldedBy) return;
  const parent = plan.find((table) => isSameTable(table.source, foldedBy.references))!;
  const has = (list: PlannedTable['columns'], names: readonly string[]): boolean =>
    names.every((name) => list.some((column) => column.source.name === name));
  const primary = source.keys.find((key) => key.primary)?.columns ?? [];
  if (has(columns, [...foldedBy.columns, ...primary]) && has(parent.columns, foldedBy.references.columns)) return;
  throw new PgError(
    'invalid_parameter_value',
    `"${source.name}" cannot be folded: the columns of its keys are not all imported`,
  );
}

function localSchemas(
  tables: readonly SourceTable[],
  { kind }: SourceConnection,
  options: ImportOptions,
  env: Environment,
): string[] {
  const one =
    options.schema ?? (kind === 'mysql' ? new NameResolver(env).creationSchema({ name: '' }).name : undefined);
  if (one !== undefined) return tables.map(() => truncateName(one));
  const theirs = [...new Set(tables.map(({ schema }) => schema))];
  const ours = localNames(theirs, options.keepCase ?? false);
  return tables.map(({ schema }) => ours[theirs.indexOf(schema)]);
}

function foldingKey(child: SourceTable, tables: readonly SourceTable[]): SourceForeignKey {
  const keys = child.foreignKeys.filter(({ references }) => tables.some((table) => isSameTable(table, references)));
  const refuse = (reason: string): PgError =>
    new PgError('invalid_parameter_value', `"${child.name}" cannot be folded: it ${reason}`);
  if (keys.length !== 1) throw refuse(`has ${keys.length} foreign keys to the imported tables, and needs exactly one`);
  const values = child.columns.filter(({ name }) => !keys[0].columns.includes(name));
  if (values.length === 0) throw refuse('has no column besides its foreign key');
  const array = values.find(({ type }) => type.element);
  if (array) throw refuse(`has several values a row already, in column "${array.name}"`);
  return keys[0];
}
