import type { PlainRow } from '../../features/library/plain-values.js';
import type { Link } from '../link.js';
import { checkedRows, replaceRows } from './row-writes.js';
import { pageSql } from './selection.js';
import { Statement, type TableSql } from './table-sql.js';

export function getTables(link: Link, names: readonly string[] | undefined): Promise<Record<string, PlainRow[]>> {
  return link.perform('snapshot', async (context) => {
    const tables: [string, PlainRow[]][] = [];
    for (const name of names ?? (await context.ask('tableNames'))) {
      const table = await new Statement(link, context).table(name);
      tables.push([name, await table.rows(`SELECT * FROM ${table.sql} ${pageSql(table, {})}`)]);
    }
    return Object.fromEntries(tables);
  });
}

export function setTables(
  link: Link,
  tables: Readonly<Record<string, readonly PlainRow[] | undefined>>,
): Promise<void> {
  return link.perform('write', async (context) => {
    const statement = new Statement(link, context);
    const contents: [TableSql, PlainRow[]][] = [];
    for (const [name, rows] of Object.entries(tables)) {
      const table = await statement.table(name);
      if (rows) contents.push([table, await checkedRows(table, rows)]);
    }
    await replaceRows(contents, statement);
  });
}
