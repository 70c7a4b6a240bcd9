import type { PlainRow } from '../../features/library/plain-values.js';
import { quoteIdentifier } from '../../types/identifiers.js';
import { PgError } from '../../types/pg-error.js';
import type { Link } from '../link.js';
import { countIn } from '../queries.js';
import { definitionOf, type TableDefinition } from './definition.js';
import {
  onChange,
  onExistence,
  onWrite,
  reportingRejection,
  type Change,
  type Existence,
  type Rejection,
} from './listeners.js';
import type { Live } from './live.js';
import { Relationship, type RelationshipOptions } from './relationship.js';
import { checkedRows, DEFAULT, insertRow, insertRows, replaceRows, updateRow } from './row-writes.js';
import { idsOf, pageSql, read, readLive, rowIdsSql, rowsOf, type Page } from './selection.js';
import { Index, type IndexOptions } from './table-index.js';
import { Statement, withTable, type TableSql } from './table-sql.js';
import type {
  ArrayColumnOf,
  CellsOf,
  ColumnOf,
  ElementOf,
  IdOf,
  Stop,
  TableTypes,
  UntypedTable,
} from './table-types.js';

/** A part that is left out matches anything. */
interface TableFilter<T extends TableTypes> {
  readonly row?: IdOf<T>;
  readonly column?: ColumnOf<T>;
}

type Ordering<T extends TableTypes> = Pick<Page<ColumnOf<T>>, 'orderBy' | 'descending'>;

type SliceOf<Cell> = unknown extends Cell
  ? unknown
  : NonNullable<Cell extends readonly (infer Element)[] ? Element : Cell>;

/** A table or view by its name. A row's id is its primary key. Each write is all or nothing. */
export class Table<T extends TableTypes = UntypedTable> {
  /** @internal */
  constructor(
    private readonly link: Link,
    readonly name: string,
  ) {}

  definition(): Promise<TableDefinition> {
    return withTable(this.link, this.name, ({ shape }) => definitionOf(shape));
  }

  getRows(page: Page<ColumnOf<T>> = {}): Promise<T['row'][]> {
    return read(
      this.link,
      this.name,
      rowsOf((table) => `SELECT * FROM ${table.sql} ${pageSql(table, page)}`),
    );
  }

  /** Makes the table hold just these rows. */
  setRows(rows: readonly T['input'][]): Promise<void> {
    return this.write({}, async (table) =>
      replaceRows([[table, await checkedRows(table, rows as PlainRow[])]], table.statement),
    );
  }

  addRows(rows: readonly T['input'][]): Promise<void> {
    return this.write({}, (table) => insertRows(table, rows as PlainRow[]));
  }

  /** Gives how many there were. */
  deleteRows(): Promise<number> {
    return this.write({}, async ({ statement, sql }) => countIn((await statement.run(`DELETE FROM ${sql}`)).tag));
  }

  async drop(): Promise<void> {
    await this.write({}, ({ statement, sql }) => statement.run(`DROP TABLE ${sql}`));
  }

  async rowCount(): Promise<number> {
    return (
      await read(
        this.link,
        this.name,
        idsOf<number>(({ sql }) => `SELECT count(*) FROM ${sql}`),
      )
    )[0];
  }

  hasRows(): Promise<boolean> {
    return this.has(() => 'true');
  }

  hasRow(id: IdOf<T>): Promise<boolean> {
    return this.has((table) => table.is(id));
  }

  /** Whether the row exists and the cell is not null. */
  hasCell(id: IdOf<T>, column: ColumnOf<T>): Promise<boolean> {
    return this.has((table) => `${table.is(id)} AND ${quoteIdentifier(table.column(column).name)} IS NOT NULL`);
  }

  rowIds(page: Page<ColumnOf<T>> = {}): Promise<IdOf<T>[]> {
    return read(
      this.link,
      this.name,
      idsOf((table) => rowIdsSql(table, page)),
    );
  }

  liveRowIds(page: Page<ColumnOf<T>> = {}): Promise<Live<IdOf<T>>> {
    return readLive(
      this.link,
      this.name,
      idsOf((table) => rowIdsSql(table, page)),
    );
  }

  getRow(id: IdOf<T>): Promise<T['row'] | undefined> {
    return withTable(this.link, this.name, (table) => table.row(id));
  }

  /** Gives the new row's id. */
  addRow(row: T['input']): Promise<IdOf<T>> {
    return this.write({ cells: row as PlainRow }, (table) => insertRow(table, row as PlainRow) as Promise<IdOf<T>>);
  }

  /** Adds the row or replaces it whole: a cell that is left out takes its default. */
  async setRow(id: IdOf<T>, cells: CellsOf<T>): Promise<void> {
    await this.write({ id, cells: cells as PlainRow }, (table) =>
      insertRow(table, { ...cells, ...table.keyCells(id) }, { replace: true }),
    );
  }

  /** False when there was no such row. */
  deleteRow(id: IdOf<T>): Promise<boolean> {
    return this.write(
      { id },
      async (table) => countIn((await table.statement.run(`DELETE FROM ${table.sql} WHERE ${table.is(id)}`)).tag) > 0,
    );
  }

  /** Undefined when there is no such row. */
  async getCell<Column extends ColumnOf<T>>(id: IdOf<T>, column: Column): Promise<T['row'][Column] | undefined> {
    const query = (table: TableSql): string =>
      `SELECT ${quoteIdentifier(table.column(column).name)} FROM ${table.sql} WHERE ${table.is(id)}`;
    return (await read(this.link, this.name, idsOf<T['row'][Column]>(query))).at(0);
  }

  /** Adds the row if there is none. */
  setCell<Column extends keyof CellsOf<T> & string>(
    id: IdOf<T>,
    column: Column,
    value: Exclude<CellsOf<T>[Column], undefined>,
  ): Promise<void> {
    return this.setCells(id, { [column]: value } as Partial<CellsOf<T>>);
  }

  /** Leaves the other cells as they are, and adds the row if there is none. */
  setCells(id: IdOf<T>, cells: Partial<CellsOf<T>>): Promise<void> {
    return this.write({ id, cells }, async (table) => {
      if (!(await updateRow(table, id, cells))) await insertRow(table, { ...cells, ...table.keyCells(id) });
    });
  }

  /** Sets the cell to its default, or to null. False when there is no such row. */
  deleteCell(id: IdOf<T>, column: keyof CellsOf<T> & string): Promise<boolean> {
    return this.write({ id, cells: { [column]: undefined } }, (table) => updateRow(table, id, { [column]: DEFAULT }));
  }

  /** Appends a value to a 3D cell. False when the cell has it already, or there is no such row. */
  addToCell<Column extends ArrayColumnOf<T>>(
    id: IdOf<T>,
    column: Column,
    value: ElementOf<T['row'][Column]>,
  ): Promise<boolean> {
    return this.editCell(id, column, value, 'array_append', 'IS NULL');
  }

  /** Takes a value out of a 3D cell. False when it was not there. */
  removeFromCell<Column extends ArrayColumnOf<T>>(
    id: IdOf<T>,
    column: Column,
    value: ElementOf<T['row'][Column]>,
  ): Promise<boolean> {
    return this.editCell(id, column, value, 'array_remove', 'IS NOT NULL');
  }

  /** See `DidgetPod.onChange`. */
  onChange(listener: (change: Change<T>) => unknown, filter: TableFilter<T> = {}): Promise<Stop> {
    return onChange(this.link, { ...filter, table: this.name }, listener as (change: Change) => unknown);
  }

  /** See `DidgetPod.onExistence`. */
  onExistence(listener: (existence: Existence<T>) => unknown, filter: TableFilter<T> = {}): Promise<Stop> {
    return onExistence(this.link, { ...filter, table: this.name }, listener as (existence: Existence) => unknown);
  }

  /** See `DidgetPod.onWrite`. */
  onWrite(listener: (change: Change<T>) => unknown, filter: TableFilter<T> = {}): Promise<Stop> {
    return onWrite(this.link, { ...filter, table: this.name }, listener as (change: Change) => unknown);
  }

  index<By extends ColumnOf<T>>(options: Ordering<T> & { readonly by: By }): Index<IdOf<T>, SliceOf<T['row'][By]>>;
  index<Slice>(options: Ordering<T> & { readonly by: (row: T['row']) => Slice }): Index<IdOf<T>, SliceOf<Slice>>;
  index<Slice = unknown>(options: IndexOptions<ColumnOf<T>, T['row']>): Index<IdOf<T>, Slice>;
  index(options: IndexOptions<string>): unknown {
    return new Index(this.link, this.name, options);
  }

  /** The pointer that this column holds, or these, or that a function gives as the remote row's id. */
  relationship<Column extends ColumnOf<T>>(
    column: Column,
    options?: RelationshipOptions,
  ): Relationship<IdOf<T>, NonNullable<T['row'][Column]>, ColumnOf<T>>;
  relationship<RemoteId = unknown>(
    columns: readonly ColumnOf<T>[],
    options?: RelationshipOptions,
  ): Relationship<IdOf<T>, RemoteId, ColumnOf<T>>;
  relationship<RemoteId>(
    pointer: (row: T['row']) => RemoteId,
  ): Relationship<IdOf<T>, NonNullable<RemoteId>, ColumnOf<T>>;
  relationship(
    pointer: string | readonly string[] | ((row: PlainRow) => unknown),
    options: RelationshipOptions = {},
  ): unknown {
    return new Relationship(this.link, this.name, typeof pointer === 'string' ? [pointer] : pointer, options);
  }

  private async has(condition: (table: TableSql) => string): Promise<boolean> {
    const first = idsOf((table) => `SELECT 1 FROM ${table.sql} WHERE ${condition(table)} LIMIT 1`);
    return (await read(this.link, this.name, first)).length > 0;
  }

  private editCell(id: unknown, column: string, value: unknown, edit: string, position: string): Promise<boolean> {
    return this.write({ id, cells: { [column]: value } }, async (table) => {
      const { elementCastName } = table.column(column);
      if (!elementCastName) throw new PgError('datatype_mismatch', `column "${column}" does not hold several values`);
      const cell = quoteIdentifier(column);
      const given = `${table.statement.value(value)}::${elementCastName}`;
      const where = `${table.is(id)} AND array_position(${cell}, ${given}) ${position}`;
      const update = `UPDATE ${table.sql} SET ${cell} = ${edit}(${cell}, ${given}) WHERE ${where}`;
      if (!table.schema) return countIn((await table.statement.run(update)).tag) > 0;
      const edited = (await table.rows(`${update} RETURNING *`)).at(0);
      if (edited) await table.schema.checkCells(table.shape.name, { [column]: edited[column] }, edited);
      return edited !== undefined;
    });
  }

  private write<Result>(
    what: Pick<Rejection, 'id' | 'cells'>,
    work: (table: TableSql) => Promise<Result>,
  ): Promise<Result> {
    const { link, name } = this;
    const write = link.perform('write', async (context) => work(await new Statement(link, context).table(name)));
    return reportingRejection(link, { table: name, ...what }, write);
  }
}
