import type { Environment } from '../../../catalog/environment.js';
import { hasSpellings } from '../../../connectors/shaped-relation.js';
import type { SourceForeignKey, SourceKey } from '../../../connectors/connector.js';
import { foldName } from '../../../types/local-names.js';
import type { Table } from '../../../didgets/catalog.js';
import { parseOwn } from '../../../planner/parse/parse.js';
import { nodeAs, nodesAs } from '../../../planner/parse/syntax.js';
import { quoteIdentifier, truncateName } from '../../../types/identifiers.js';
import { PgError } from '../../../types/pg-error.js';
import { hasRelation } from '../../../commands/ddl/objects/names.js';
import { addConstraint } from '../../../commands/ddl/tables/constraints.js';
import { currentTable, definitionOf } from '../../../commands/ddl/tables/edit.js';
import type { StatementContext } from '../../../executor/statement.js';
import { nameList, relationSql } from '../../../commands/foreign/own-sql.js';
import type { CopiedTable } from './copy.js';
import { isSameTable, type PlannedTable } from './plan.js';

export interface MadeTable extends CopiedTable {
  readonly id: number;
}

type Parent = PlannedTable & { readonly id: number };

/**
 * Gives the tables the source's keys that they lack. One that the rows break is reported and left off.
 * Their foreign keys may also point at `earlier` copies.
 */
export async function addKeys(
  tables: readonly MadeTable[],
  keepCase: boolean,
  context: StatementContext,
  earlier: readonly Parent[] = [],
): Promise<void> {
  const keys = new KeyMaker(keepCase, context);
  for (const table of tables) for (const key of table.source.keys) await keys.addUnique(table, key);
  for (const table of tables) {
    for (const key of table.source.foreignKeys) {
      const parent = [...tables, ...earlier].find(({ source }) => isSameTable(source, key.references));
      if (parent) await keys.addForeign(table, key, parent);
    }
  }
}

class KeyMaker {
  constructor(
    private readonly keepCase: boolean,
    private readonly context: StatementContext,
  ) {}

  async addUnique(made: MadeTable, key: SourceKey): Promise<void> {
    const table = currentTable(made.id, this.context.env);
    const columns = localColumns(made, key.columns);
    if (!columns || hasKey(table, columns)) return;
    const nullable = made.columns.find(({ name, notNull }) => columns.includes(name) && !notNull);
    if (key.primary && nullable)
      this.warn(`the primary key of "${table.name}" is only a unique key here, since "${nullable.name}" has NULLs`);
    // MySQL's names are unique only in their table, where ours share a schema with the tables.
    const name = this.localName(key.name);
    const named =
      foldName(name).includes(foldName(table.name)) && !hasRelation(this.context.env.catalog, table.schema.id, name);
    const kind = key.primary && !nullable ? 'PRIMARY KEY' : 'UNIQUE';
    const clause = `${kind} (${nameList(columns)})`;
    const error = await this.add(table, named ? name : undefined, clause);
    if (error) this.warn(leftOff(clause, table, error));
  }

  async addForeign(made: MadeTable, key: SourceForeignKey, parent: Parent): Promise<void> {
    const [table, target] = [made, parent].map(({ id }) => currentTable(id, this.context.env));
    const [columns, referenced] = [localColumns(made, key.columns), localColumns(parent, key.references.columns)];
    const name = this.localName(key.name);
    const existing = table.constraints.find((constraint) => constraint.name === name);
    if (!columns || !referenced || existing?.kind === 'foreign') return;
    const clause = `FOREIGN KEY (${nameList(columns)}) REFERENCES ${relationSql(target)} (${nameList(referenced)})`;
    const error = await this.add(
      table,
      existing ? undefined : name,
      `${clause} ON UPDATE ${key.onUpdate} ON DELETE ${key.onDelete}`,
    );
    if (!error) return;
    this.warn(leftOff(clause, table, error));
    const isText = made.columns.some((column) => columns.includes(column.name) && hasSpellings(column.source));
    if (error.code !== '23503' || !isText || made.options?.match_keys || parent.options?.row_filter) return;
    const [[lost]] = await this.context.query(
      `SELECT count(*) FROM ${relationSql(table)} AS c WHERE (${nameList(columns)}) IS NOT NULL AND NOT EXISTS (SELECT FROM ${relationSql(target)} AS p
        WHERE ${columns.map((column, at) => `c.${quoteIdentifier(column)} = p.${quoteIdentifier(referenced[at])}`).join(' AND ')})`,
    );
    this.context.env.notice({
      severity: 'WARNING',
      message: `joins of "${table.name}" to "${target.name}" will lose ${Number(lost)} of its rows, whose keys the source may match although their case, accents or trailing spaces differ`,
      hint: 'Import with --match-keys, or match_keys => true, to spell each such key as its parent does.',
    });
  }

  private add(table: Table, name: string | undefined, clause: string): Promise<PgError | undefined> {
    const sql = `CREATE TABLE t (${name === undefined ? '' : `CONSTRAINT ${quoteIdentifier(name)} `}${clause})`;
    const [node] = nodesAs(nodeAs(parseOwn(sql), 'CreateStmt')!.tableElts, 'Constraint');
    return attemptDefinition(table.id, this.context.env, () => addConstraint(table.id, node, this.context, true));
  }

  private localName(name: string): string {
    return truncateName(this.keepCase ? name : foldName(name));
  }

  private warn(message: string): void {
    this.context.env.notice({ severity: 'WARNING', message });
  }
}

function leftOff(clause: string, { name }: Table, error: PgError): string {
  return `${clause} is left off "${name}": ${error.fields.detail ?? error.message}`;
}

/**
 * Runs a change to a table's definition, and gives its error if it is refused. A savepoint would copy every staged
 * row, so the change is taken back by hand. It has changed only records.
 */
export async function attemptDefinition(
  id: number,
  env: Environment,
  change: () => Promise<unknown>,
): Promise<PgError | undefined> {
  const [before, { indexes }] = [definitionOf(id, env), currentTable(id, env)];
  try {
    await change();
    return undefined;
  } catch (error) {
    if (!(error instanceof PgError) || !/^(0A|22|23|42|55000)/.test(error.code)) throw error;
    const added = currentTable(id, env).indexes.filter((index) => !indexes.some((old) => old.id === index.id));
    await env.transaction.put(before);
    await env.transaction.remove(...added.map((index) => index.id));
    return error;
  }
}

/** Undefined unless all are imported. MySQL may spell a column in a key otherwise than in its table. */
export function localColumns({ columns }: PlannedTable, names: readonly string[]): string[] | undefined {
  const found = names.map(
    (name) =>
      columns.find(({ source }) => source.name === name) ??
      columns.find(({ source }) => source.name.toLowerCase() === name.toLowerCase()),
  );
  return found.every((column) => column !== undefined) ? found.map(({ name }) => name) : undefined;
}

function hasKey(table: Table, names: readonly string[]): boolean {
  const numbers = names.map((name) => table.columns.find((column) => column.name === name)?.number);
  return table.constraints.some((key) => 'index' in key && key.columns.join() === numbers.join());
}
