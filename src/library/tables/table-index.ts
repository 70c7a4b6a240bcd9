import type { PlainRow } from '../../features/library/plain-values.js';
import { quoteIdentifier } from '../../types/identifiers.js';
import type { Link } from '../link.js';
import { identityOf, type Live } from './live.js';
import {
  computedFromRows,
  idsOf,
  pageOf,
  read,
  readLive,
  rowIdsSql,
  termSql,
  type Page,
  type Selection,
  type Term,
} from './selection.js';
import type { TableSql } from './table-sql.js';

export interface IndexOptions<Column extends string, Row = PlainRow> extends Pick<
  Page<Column>,
  'orderBy' | 'descending'
> {
  /** Its value names a row's slice. With an array, the row is in one slice for each element; with null, in none. */
  readonly by: Term<Column> | ((row: Row) => unknown);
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
    return read(this.link, this.table, this.slices());
  }

  rowIds(slice: Slice, range: Range = {}): Promise<Id[]> {
    return read(this.link, this.table, this.members(slice, range));
  }

  async hasSlice(slice: Slice): Promise<boolean> {
    return (await this.rowIds(slice, { limit: 1 })).length > 0;
  }

  liveSliceIds(): Promise<Live<Slice>> {
    return readLive(this.link, this.table, this.slices());
  }

  liveRowIds(slice: Slice, range: Range = {}): Promise<Live<Id>> {
    return readLive(this.link, this.table, this.members(slice, range));
  }

  private slices(): Selection<Slice> {
    const { by } = this.options;
    if (typeof by === 'function') {
      return computedFromRows({}, (rows) => {
        const distinct = new Map(
          rows.flatMap((row) => slicesOf(by(row))).map((slice) => [identityOf(slice), slice as Slice]),
        );
        return [...distinct.values()].sort((a, b) => Number(a > b) - Number(a < b));
      });
    }
    return idsOf(async (table) => {
      const { sql, many } = await termOf(table, by);
      // Under its column's name, a slice is typed as that column's cells are.
      const slice = typeof by === 'string' ? quoteIdentifier(by) : '"?slice?"';
      const names = `SELECT ${many ? `unnest(${sql})` : sql} AS ${slice} FROM ${table.sql}`;
      return `SELECT DISTINCT ${slice} FROM (${names}) slices WHERE ${slice} IS NOT NULL ORDER BY 1`;
    });
  }

  private members(slice: Slice, range: Range): Selection<Id> {
    const { by } = this.options;
    if (typeof by === 'function') {
      const wanted = identityOf(slice);
      const isMember = (row: PlainRow): boolean => slicesOf(by(row)).some((one) => identityOf(one) === wanted);
      return computedFromRows(this.options, (rows, table) =>
        pageOf(rows.filter(isMember), range).map((row) => table.idOf(row) as Id),
      );
    }
    return idsOf(async (table) => {
      const { sql, many, type } = await termOf(table, by);
      const name = `${table.statement.value(slice)}::${type}`;
      return rowIdsSql(table, { ...this.options, ...range }, many ? `${name} = ANY (${sql})` : `${sql} = ${name}`);
    });
  }
}

function slicesOf(value: unknown): unknown[] {
  return [value].flat().filter((slice) => slice !== null && slice !== undefined);
}

async function termOf(table: TableSql, by: Term): Promise<{ sql: string; many: boolean; type: string }> {
  const { context } = table.statement;
  const sql = termSql(table, by);
  const { castName, elementCastName } =
    typeof by === 'string'
      ? table.column(by)
      : await context.ask('type', (await context.query(`SELECT ${sql} FROM ${table.sql} LIMIT 0`)).columns[0].type.oid);
  return { sql, many: elementCastName !== undefined, type: elementCastName ?? castName };
}
