import { mysqlCondition, mysqlOrdering } from '../../../planner/emit/mysql/index.js';
import { sourceColumn } from '../source-set.js';
import type { Scan } from './plan-reads.js';

export function mysqlScanSql({ source, table, slots, filters, top }: Scan): string {
  const { connection } = table;
  const columns = new Map(
    source.columns.flatMap((slot, index) => {
      const column = sourceColumn(table, table.relation.columns[index]);
      return column ? [[slot.id, column] as const] : [];
    }),
  );
  const items = slots.map((slot) => connection.columnSql(columns.get(slot.id)!, slot.type));
  const conditions = filters.flatMap((filter) => mysqlCondition(filter, columns) ?? []);
  const keys = top?.order.flatMap((key) => mysqlOrdering(key, columns) ?? []) ?? [];
  const clauses = [`SELECT ${items.join(', ') || '1'} FROM ${connection.relationSql(table.target)} AS t`];
  if (conditions.length > 0) clauses.push(`WHERE ${conditions.join(' AND ')}`);
  if (top && conditions.length === filters.length && keys.length === top.order.length) {
    if (keys.length > 0) clauses.push(`ORDER BY ${keys.join(', ')}`);
    clauses.push(`LIMIT ${top.count}`);
  }
  return clauses.join(' ');
}
