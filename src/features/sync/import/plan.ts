import type { Environment } from '../../../catalog/environment.js';
import { NameResolver } from '../../../catalog/name-resolver.js';
import type { SourceConnection, SourceForeignKey, SourceTable } from '../../../connectors/connector.js';
import { foldName, localNames } from '../../../types/local-names.js';
import { truncateName } from '../../../types/identifiers.js';
import { PgError } from '../../../types/pg-error.js';
import type { InferredColumn } from '../../../commands/foreign/define-foreign-table.js';
import { inferColumns, type Inference } from '../../../commands/foreign/infer-columns.js';

export interface ImportOptions extends Inference {
  readonly schema?: string;
  readonly tables?: readonly string[];
  /** For the only table. */
  readonly name?: string;
  readonly sourceSchema?: string;
  readonly fold?: readonly string[];
  readonly replace?: boolean;
}

/** A source's table, and the names that it gets. */
export interface PlannedTable {
  readonly source: SourceTable;
  readonly schema: string;
  readonly name: string;
  readonly columns: readonly InferredColumn[];
  /** Set when it is to be columns of the table that this key points at, and no table itself. */
  readonly foldedBy?: SourceForeignKey;
}

type Named = Pick<SourceTable, 'schema' | 'name'>;

export function isSameTable(one: Named, other: Named): boolean {
  return one.schema === other.schema && one.name === other.name;
}

export async function planImport(
  connection: SourceConnection,
  options: ImportOptions,
  env: Environment,
): Promise<PlannedTable[]> {
  const all = await connection.listTables(options.sourceSchema);
  const children = tablesNamed(options.fold ?? [], all);
  const chosen = options.tables ? tablesNamed(options.tables, all) : wholeSource(all, env);
  const tables = chosen.filter((table) => !children.includes(table));
  if (tables.length === 0) throw new PgError('fdw_table_not_found', 'the source has no table to import');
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

  return sources.map((source, index) => {
    const name = names.get(source)!;
    const foldedBy = children.includes(source) ? foldingKey(source, tables) : undefined;
    return {
      source,
      name,
      schema: schemas[index],
      foldedBy,
      columns: inferColumns(name, source.columns, options, env),
    };
  });
}

/** By the source's spelling, or failing that by ours; with or without the schema. */
function tablesNamed(names: readonly string[], all: readonly SourceTable[]): SourceTable[] {
  const named = names.flatMap((name) => {
    const matching = (spell: (text: string) => string): SourceTable[] =>
      all.filter((table) => [table.name, `${table.schema}.${table.name}`].map(spell).includes(spell(name)));
    const found = [matching((text) => text), matching(foldName)].find((tables) => tables.length > 0);
    if (!found) throw new PgError('undefined_table', `table "${name}" does not exist on the source`);
    const refused = found.find((table) => whyNot(table) !== undefined);
    if (refused) throw new PgError('fdw_error', `"${refused.name}" cannot be imported: it ${whyNot(refused)}`);
    return found;
  });
  return [...new Set(named)];
}

function whyNot({ unreadable, columns }: SourceTable): string | undefined {
  return unreadable ?? (columns.length === 0 ? 'has no columns' : undefined);
}

/** Leaves out a table whose rows and columns all come with its parent's. */
function wholeSource(all: readonly SourceTable[], env: Environment): SourceTable[] {
  return all.filter((table) => {
    const { name, partOf, columns } = table;
    const parent = partOf && all.find((other) => isSameTable(other, partOf) && !other.unreadable);
    if (parent?.columns.length === columns.length) return false;
    const reason = whyNot(table);
    if (reason) env.notice({ severity: 'WARNING', message: `"${name}" is left out: it ${reason}` });
    else if (parent)
      env.notice({
        severity: 'NOTICE',
        message: `the rows of "${name}" are also in "${parent.name}", as on the source`,
      });
    return !reason;
  });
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
