import { quoteIdentifier } from '../../types/identifiers.js';
import type { Link } from '../link.js';
import { plainCells, type PlainRow } from '../plain-values.js';
import { Live } from './live.js';
import { idFrom, nameList, Statement, TableSql } from './table-sql.js';

/** A column by its name, or a SQL expression over the table's columns. */
export type Term<Column extends string = string> = Column | { readonly sql: string };

export interface Page<Column extends string = string> {
  /** Ties, and all rows when this is absent, go by id. */
  readonly orderBy?: Term<Column>;
  readonly descending?: boolean;
  readonly offset?: number;
  readonly limit?: number;
}

/** Writes a query over a table. */
export type TableQuery = (table: TableSql) => string | Promise<string>;

export function termSql(table: TableSql, term: Term): string {
  return typeof term === 'string' ? quoteIdentifier(table.column(term).name) : `(${term.sql}\n)`;
}

/** ORDER BY, LIMIT and OFFSET. */
export function pageSql(table: TableSql, { orderBy, descending, offset, limit }: Page): string {
  const key = table.hasKey ? table.key.map(({ name }) => quoteIdentifier(name)) : [];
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

export function readRows(link: Link, name: string, query: TableQuery): Promise<PlainRow[]> {
  return link.perform(async (context) => {
    const table = TableSql.named(name, new Statement(context));
    return table.statement.rows(await query(table));
  });
}

/** The one value of each row, or an array when there are several columns. */
export async function readIds<Id>(link: Link, name: string, query: TableQuery): Promise<Id[]> {
  return link.perform(async (context) => {
    const table = TableSql.named(name, new Statement(context));
    return (await table.statement.cells(await query(table))).map((cells) => idFrom(cells) as Id);
  });
}

export function liveIds<Id>(link: Link, name: string, query: TableQuery): Promise<Live<Id>> {
  return Live.open(
    link,
    async (context) => {
      const table = TableSql.named(name, new Statement(context));
      return { sql: await query(table), parameters: table.statement.parameters };
    },
    (columns, row) => idFrom(plainCells(columns, row)) as Id,
  );
}
