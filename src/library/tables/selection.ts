/** A way to read a table, which gives its answer once or as a live result. */

import { idFrom, type PlainRow } from '../../features/library/plain-values.js';
import { quoteIdentifier } from '../../types/identifiers.js';
import { PgError } from '../../types/pg-error.js';
import type { Field } from '../../types/pg-type.js';
import type { Link } from '../link.js';
import { rowOf } from '../queries.js';
import { Live } from './live.js';
import { nameList, withTable, type TableSql } from './table-sql.js';

/** A column by its name, or a SQL expression over the table's columns. */
export type Term<Column extends string = string> = Column | { readonly sql: string };

export interface Page<Column extends string = string> {
  /** Ties, and all rows when this is absent, go by id. */
  readonly orderBy?: Term<Column>;
  readonly descending?: boolean;
  readonly offset?: number;
  readonly limit?: number;
}

export interface Selection<Item> {
  sql(table: TableSql): string | Promise<string>;
  item(columns: readonly Field[], cells: unknown[]): unknown;
  /** Makes the answer of the query's items, where SQL alone cannot. */
  finish?(items: readonly never[], table: TableSql): Item[];
}

/** The one value of each row, or an array when there are several columns. */
export const idsOf = <Id>(sql: Selection<Id>['sql']): Selection<Id> => ({ sql, item: (_, cells) => idFrom(cells) });

export const rowsOf = <Row>(sql: Selection<Row>['sql']): Selection<Row> => ({ sql, item: rowOf });

/** Every row in the page's order, for JavaScript to make the answer of. */
export function computedFromRows<Item>(
  { orderBy, descending }: Page,
  finish: (rows: readonly PlainRow[], table: TableSql) => Item[],
): Selection<Item> {
  return { ...rowsOf((table) => `SELECT * FROM ${table.sql} ${pageSql(table, { orderBy, descending })}`), finish };
}

/** The page of some items that are in order already. */
export function pageOf<Item>(items: readonly Item[], { offset = 0, limit = Infinity }: Page): Item[] {
  if (offset < 0 || limit < 0)
    throw new PgError('invalid_parameter_value', 'an offset or a limit must not be negative');
  return items.slice(offset, offset + limit);
}

export function termSql(table: TableSql, term: Term): string {
  return typeof term === 'string' ? quoteIdentifier(table.column(term).name) : `(${term.sql}\n)`;
}

/** ORDER BY, LIMIT and OFFSET. */
export function pageSql(table: TableSql, { orderBy, descending, offset, limit }: Page): string {
  const key = table.shape.key.map(quoteIdentifier);
  const keys = [...(orderBy === undefined ? [] : [termSql(table, orderBy)]), ...key].map((sql) =>
    descending ? `${sql} DESC` : sql,
  );
  return [
    keys.length > 0 ? `ORDER BY ${keys.join(', ')}` : '',
    limit === undefined ? '' : `LIMIT ${table.statement.value(limit)}`,
    offset === undefined ? '' : `OFFSET ${table.statement.value(offset)}`,
  ].join(' ');
}

export function rowIdsSql(table: TableSql, page: Page, where = 'true'): string {
  return `SELECT ${nameList(table.key)} FROM ${table.sql} WHERE ${where} ${pageSql(table, page)}`;
}

export function read<Item>(link: Link, name: string, selection: Selection<Item>): Promise<Item[]> {
  return withTable(link, name, async (table) => {
    const outcome = await table.statement.run(await selection.sql(table));
    const { columns } = outcome;
    const items = outcome.cells().map((cells) => selection.item(columns, table.typed(columns, cells)));
    return selection.finish?.(items as never[], table) ?? (items as Item[]);
  });
}

export async function readLive<Item>(link: Link, name: string, selection: Selection<Item>): Promise<Live<Item>> {
  const [table, sql] = await withTable(link, name, async (found) => [found, await selection.sql(found)] as const);
  const { parameters } = table.statement;
  const live = await Live.open(link, { sql, parameters }, (columns, cells) =>
    selection.item(columns, table.typed(columns, cells)),
  );
  return selection.finish ? live.derive((items) => selection.finish!(items as never[], table)) : (live as Live<Item>);
}
