import type { Link } from '../link.js';
import type { Live } from './live.js';
import { liveIds, readIds, rowIdsSql, termSql, type Page, type TableQuery, type Term } from './row-ids.js';
import { unlimitedTypeSql, type TableSql } from './table-sql.js';

export interface IndexOptions<Column extends string> extends Pick<Page<Column>, 'orderBy' | 'descending'> {
  /** Its value names a row's slice. With an array, the row is in one slice for each element. */
  readonly by: Term<Column>;
}

type Range = Pick<Page, 'offset' | 'limit'>;

/** A table's row ids, in named slices. It is a way to read the table and stores nothing, so it is always current. */
export class Index<Id, Slice> {
  /** @internal */
  constructor(
    private readonly link: Link,
    private readonly table: string,
    private readonly options: IndexOptions<string>,
  ) {}

  /** The names of the slices that have rows, sorted. */
  sliceIds(): Promise<Slice[]> {
    return readIds(this.link, this.table, this.slices);
  }

  rowIds(slice: Slice, range: Range = {}): Promise<Id[]> {
    return readIds(this.link, this.table, this.members(slice, range));
  }

  liveSliceIds(): Promise<Live<Slice>> {
    return liveIds(this.link, this.table, this.slices);
  }

  liveRowIds(slice: Slice, range: Range = {}): Promise<Live<Id>> {
    return liveIds(this.link, this.table, this.members(slice, range));
  }

  private readonly slices: TableQuery = async (table) => {
    const { sql, many } = await this.term(table);
    const names = `SELECT ${many ? `unnest(${sql})` : sql} AS slice FROM ${table.sql}`;
    return `SELECT DISTINCT slice FROM (${names}) slices WHERE slice IS NOT NULL ORDER BY 1`;
  };

  private members(slice: Slice, range: Range): TableQuery {
    return async (table) => {
      const { sql, many, type } = await this.term(table);
      const name = `${table.statement.value(slice)}::${type}`;
      return rowIdsSql(table, { ...this.options, ...range }, many ? `${name} = ANY (${sql})` : `${sql} = ${name}`);
    };
  }

  private async term(table: TableSql): Promise<{ sql: string; many: boolean; type: string }> {
    const { by } = this.options;
    const sql = termSql(table, by);
    const { type } =
      typeof by === 'string'
        ? table.column(by)
        : (await table.statement.run(`SELECT ${sql} FROM ${table.sql} LIMIT 0`)).columns[0];
    return {
      sql,
      many: type.element !== undefined,
      type: unlimitedTypeSql(type.element ?? type, table.statement.context.env),
    };
  }
}
