import { quoteIdentifier } from '../../types/identifiers.js';
import { PgError } from '../../types/pg-error.js';
import type { Link } from '../link.js';
import type { PlainRow } from '../plain-values.js';
import { countIn } from '../queries.js';
import { onChange, onWrite, tellRejection, type Change, type Rejection } from './listeners.js';
import type { Live } from './live.js';
import { Relationship } from './relationship.js';
import { liveIds, pageSql, readIds, readRows, rowIdsSql, type Page } from './row-ids.js';
import { DEFAULT, insertRow, replaceRows, updateRow } from './row-writes.js';
import { Index, type IndexOptions } from './table-index.js';
import { Statement, TableSql, unlimitedTypeSql } from './table-sql.js';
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

  getRows(page: Page<ColumnOf<T>> = {}): Promise<T['row'][]> {
    return readRows(this.link, this.name, (table) => `SELECT * FROM ${table.sql} ${pageSql(table, page)}`);
  }

  /** Makes the table hold just these rows. */
  setRows(rows: readonly T['input'][]): Promise<void> {
    return this.write({}, (table) => replaceRows([[table, rows as PlainRow[]]], table.statement));
  }

  /** Gives how many there were. */
  deleteRows(): Promise<number> {
    return this.write({}, async ({ statement, sql }) => countIn((await statement.run(`DELETE FROM ${sql}`)).tag));
  }

  async drop(): Promise<void> {
    await this.write({}, ({ statement, sql }) => statement.run(`DROP TABLE ${sql}`));
  }

  async rowCount(): Promise<number> {
    return (await readIds<number>(this.link, this.name, ({ sql }) => `SELECT count(*) FROM ${sql}`))[0];
  }

  rowIds(page: Page<ColumnOf<T>> = {}): Promise<IdOf<T>[]> {
    return readIds(this.link, this.name, (table) => rowIdsSql(table, page));
  }

  liveRowIds(page: Page<ColumnOf<T>> = {}): Promise<Live<IdOf<T>>> {
    return liveIds(this.link, this.name, (table) => rowIdsSql(table, page));
  }

  async getRow(id: IdOf<T>): Promise<T['row'] | undefined> {
    return (await readRows(this.link, this.name, (table) => `SELECT * FROM ${table.sql} WHERE ${table.is(id)}`)).at(0);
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
    return (await readIds<T['row'][Column]>(this.link, this.name, query)).at(0);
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

  /** See `DidgetPod.onWrite`. */
  onWrite(listener: (change: Change<T>) => unknown, filter: TableFilter<T> = {}): Promise<Stop> {
    return onWrite(this.link, { ...filter, table: this.name }, listener as (change: Change) => unknown);
  }

  index<By extends ColumnOf<T>>(
    options: IndexOptions<ColumnOf<T>> & { readonly by: By },
  ): Index<IdOf<T>, SliceOf<T['row'][By]>>;
  index<Slice = unknown>(options: IndexOptions<ColumnOf<T>>): Index<IdOf<T>, Slice>;
  index(options: IndexOptions<string>): unknown {
    return new Index(this.link, this.name, options);
  }

  /** The foreign key on this column, or on these. */
  relationship<Column extends ColumnOf<T>>(
    column: Column,
  ): Relationship<IdOf<T>, NonNullable<T['row'][Column]>, ColumnOf<T>>;
  relationship<RemoteId = unknown>(columns: readonly ColumnOf<T>[]): Relationship<IdOf<T>, RemoteId, ColumnOf<T>>;
  relationship(columns: string | readonly string[]): unknown {
    return new Relationship(this.link, this.name, [columns].flat());
  }

  private editCell(id: unknown, column: string, value: unknown, edit: string, position: string): Promise<boolean> {
    return this.write({ id, cells: { [column]: value } }, async (table) => {
      const { statement } = table;
      const { element } = table.column(column).type;
      if (!element) throw new PgError('datatype_mismatch', `column "${column}" does not hold several values`);
      const [cell, given] = [
        quoteIdentifier(column),
        `${statement.value(value)}::${unlimitedTypeSql(element, statement.context.env)}`,
      ];
      const where = `${table.is(id)} AND array_position(${cell}, ${given}) ${position}`;
      return (
        countIn(
          (await statement.run(`UPDATE ${table.sql} SET ${cell} = ${edit}(${cell}, ${given}) WHERE ${where}`)).tag,
        ) > 0
      );
    });
  }

  private async write<Result>(
    what: Pick<Rejection, 'id' | 'cells'>,
    work: (table: TableSql) => Promise<Result>,
  ): Promise<Result> {
    try {
      return await this.link.perform(async (context) => {
        await context.beginWrite('a write');
        return work(TableSql.named(this.name, new Statement(context)));
      });
    } catch (error) {
      if (error instanceof PgError) tellRejection(this.link, { table: this.name, ...what, error });
      throw error;
    }
  }
}
