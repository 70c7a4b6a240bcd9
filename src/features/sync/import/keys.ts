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
import { isSameTable } from './plan.js';

export interface MadeTable extends CopiedTable {
  readonly id: number;
}

/** Gives the tables the source's keys that they lack. One that the rows break is reported and left off. */
export async function addKeys(
  tables: readonly MadeTable[],
  keepCase: boolean,
  context: StatementContext,
): Promise<void> {
  const keys = new KeyMaker(keepCase, context);
  for (const table of tables) for (const key of table.source.keys) await keys.addUnique(table, key);
  for (const table of tables) {
    for (const key of table.source.foreignKeys) {
      const parent = tables.find(({ source }) => isSameTable(source, key.references));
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
    if (hasKey(table, columns)) return;
    const nullable = made.columns.find(({ name, notNull }) => columns.includes(name) && !notNull);
    if (key.primary && nullable)
      this.warn(`the primary key of "${table.name}" is only a unique key here, since "${nullable.name}" has NULLs`);
    // MySQL's names are unique only in their table, where ours share a schema with the tables.
    const name = this.localName(key.name);
    const named =
      foldName(name).includes(foldName(table.name)) && !hasRelation(this.context.env.catalog, table.schema.id, name);
    const kind = key.primary && !nullable ? 'PRIMARY KEY' : 'UNIQUE';
    await this.add(table, named ? name : undefined, `${kind} (${nameList(columns)})`);
  }

  async addForeign(made: MadeTable, key: SourceForeignKey, parent: MadeTable): Promise<void> {
    const [table, target] = [made, parent].map(({ id }) => currentTable(id, this.context.env));
    const [columns, name] = [localColumns(made, key.columns), this.localName(key.name)];
    const existing = table.constraints.find((constraint) => constraint.name === name);
    if (existing?.kind === 'foreign') return;
    const references = `${relationSql(target)} (${nameList(localColumns(parent, key.references.columns))})`;
    const actions = `ON UPDATE ${key.onUpdate} ON DELETE ${key.onDelete}`;
    await this.add(
      table,
      existing ? undefined : name,
      `FOREIGN KEY (${nameList(columns)}) REFERENCES ${references} ${actions}`,
    );
  }

  /** A savepoint would copy every staged row, so a refused key is taken back by hand. It has changed only records. */
  private async add(table: Table, name: string | undefined, clause: string): Promise<void> {
    const { env } = this.context;
    const before = definitionOf(table.id, env);
    const sql = `CREATE TABLE t (${name === undefined ? '' : `CONSTRAINT ${quoteIdentifier(name)} `}${clause})`;
    const [node] = nodesAs(nodeAs(parseOwn(sql), 'CreateStmt')!.tableElts, 'Constraint');
    try {
      await addConstraint(table.id, node, this.context, true);
    } catch (error) {
      if (!(error instanceof PgError) || !/^(23|42)/.test(error.code)) throw error;
      const added = currentTable(table.id, env).indexes.filter(
        ({ id }) => !table.indexes.some((index) => index.id === id),
      );
      await env.transaction.put(before);
      await env.transaction.remove(...added.map(({ id }) => id));
      this.warn(
        `${clause.replace(/ ON UPDATE [a-z ]+ ON DELETE [a-z ]+$/, '')} is left off "${table.name}": ${error.fields.detail ?? error.message}`,
      );
    }
  }

  private localName(name: string): string {
    return truncateName(this.keepCase ? name : foldName(name));
  }

  private warn(message: string): void {
    this.context.env.notice({ severity: 'WARNING', message });
  }
}

/** MySQL may spell a column in a key otherwise than in its table. */
function localColumns({ columns }: CopiedTable, names: readonly string[]): string[] {
  return names.map(
    (name) =>
      (
        columns.find(({ source }) => source.name === name) ??
        columns.find(({ source }) => source.name.toLowerCase() === name.toLowerCase())
      )?.name ?? name,
  );
}

function hasKey(table: Table, names: readonly string[]): boolean {
  const numbers = names.map((name) => table.columns.find((column) => column.name === name)?.number);
  return table.constraints.some((key) => 'index' in key && key.columns.join() === numbers.join());
}
