import type { Parameter } from '../../executor/parameters.js';
import { idFrom, textOf, type PlainRow } from '../../features/library/plain-values.js';
import type { ColumnShape, TableShape } from '../../features/library/table-shape.js';
import { quoteIdentifier } from '../../types/identifiers.js';
import { PgError } from '../../types/pg-error.js';
import type { Field } from '../../types/pg-type.js';
import type { Context, Outcome } from '../backend.js';
import type { Link } from '../link.js';
import { rowOf } from '../queries.js';
import type { RowSchema } from '../schema/row-schema.js';

export const nameList = (columns: readonly { readonly name: string }[], prefix = ''): string =>
  columns.map(({ name }) => prefix + quoteIdentifier(name)).join(', ');

/** The SQL and parameters of one statement, as they are put together. */
export class Statement {
  readonly parameters: Parameter[] = [];

  constructor(
    readonly link: Link,
    readonly context: Context,
  ) {}

  /** The placeholder for a value, which is read as the type of the place where it stands. */
  value(value: unknown): string {
    return `$${this.parameters.push((type) => textOf(value, type))}`;
  }

  /** Runs with the values given since the last run. */
  run(sql: string): Promise<Outcome> {
    return this.context.query(sql, this.parameters.splice(0));
  }

  async table(name: string): Promise<TableSql> {
    const shape = await this.context.ask('table', name);
    if (!shape) throw new PgError('undefined_table', `relation "${name}" does not exist`);
    return new TableSql(shape, this);
  }
}

/** One table, as a statement finds it. */
export class TableSql {
  readonly sql: string;
  /** Set when this program has defined the table. */
  readonly schema: RowSchema | undefined;

  constructor(
    readonly shape: TableShape,
    readonly statement: Statement,
  ) {
    this.sql = shape.sql;
    this.schema = statement.link.schemas.get(shape.id);
  }

  get hasKey(): boolean {
    return this.shape.key.length > 0;
  }

  get key(): ColumnShape[] {
    if (this.hasKey) return this.shape.key.map((name) => this.column(name));
    throw new PgError('object_not_in_prerequisite_state', `"${this.shape.name}" has no primary key to name a row by`);
  }

  column(name: string): ColumnShape {
    const column = this.shape.columns.find((each) => each.name === name);
    if (column) return column;
    throw new PgError('undefined_column', `column "${name}" of relation "${this.shape.name}" does not exist`);
  }

  /** Cells as the table's schema types them. A result's column that has the name of one of the table's is that column. */
  typed(columns: readonly Field[], cells: unknown[]): unknown[] {
    const { schema } = this;
    return schema ? cells.map((cell, at) => schema.revive(columns[at].name, cell)) : cells;
  }

  async cells(sql: string): Promise<unknown[][]> {
    const outcome = await this.statement.run(sql);
    return outcome.cells().map((cells) => this.typed(outcome.columns, cells));
  }

  async rows(sql: string): Promise<PlainRow[]> {
    const outcome = await this.statement.run(sql);
    return outcome.cells().map((cells) => rowOf(outcome.columns, this.typed(outcome.columns, cells)));
  }

  async row(id: unknown): Promise<PlainRow | undefined> {
    return (await this.rows(`SELECT * FROM ${this.sql} WHERE ${this.is(id)}`)).at(0);
  }

  /** An id as the cells of the key. */
  keyCells(id: unknown): PlainRow {
    const { key } = this;
    const parts = key.length === 1 ? [id] : id;
    if (!Array.isArray(parts) || parts.length !== key.length || parts.some((part) => (part ?? null) === null)) {
      const wanted = key.length === 1 ? 'a value of' : 'an array of';
      throw new PgError(
        'invalid_parameter_value',
        `the id of a row of "${this.shape.name}" is ${wanted} (${nameList(key)})`,
      );
    }
    return Object.fromEntries(key.map(({ name }, at) => [name, parts[at]]));
  }

  idOf(row: PlainRow): unknown {
    return idFrom(this.key.map(({ name }) => row[name]));
  }

  /** The condition that picks one row. */
  is(id: unknown, prefix = ''): string {
    const tests = Object.entries(this.keyCells(id)).map(
      ([name, value]) =>
        `${prefix}${quoteIdentifier(name)} = ${this.statement.value(value)}::${this.column(name).castName}`,
    );
    return tests.join(' AND ');
  }
}

/** Runs `work` on a table, as one call that only reads. */
export function withTable<Result>(
  link: Link,
  name: string,
  work: (table: TableSql) => Result | Promise<Result>,
): Promise<Result> {
  return link.perform('read', async (context) => work(await new Statement(link, context).table(name)));
}
