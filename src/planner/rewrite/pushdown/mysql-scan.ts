import type { SourceColumn } from '../../../connectors/connector.js';
import { mysqlCondition, mysqlOrdering } from '../../emit/mysql/index.js';
import { conjuncts } from '../../tree/build.js';
import type { Expression } from '../../tree/expression.js';
import type { ForeignSource, Query } from '../../tree/query.js';
import { sourceColumn, type RemoteTable } from './source-set.js';
import type { Scan } from './plan-reads.js';

function columnsBySlot(source: ForeignSource, table: RemoteTable): Map<number, SourceColumn> {
  return new Map(
    source.columns.flatMap((slot, index) => {
      const column = sourceColumn(table, table.relation.columns[index]);
      return column ? [[slot.id, column] as const] : [];
    }),
  );
}

function selectSql(items: string, { connection, target }: RemoteTable, conditions: readonly string[]): string {
  const where = conditions.length > 0 ? ` WHERE ${conditions.join(' AND ')}` : '';
  return `SELECT ${items} FROM ${connection.relationSql(target)} AS t${where}`;
}

export function mysqlScanSql({ source, table, slots, filters, top }: Scan): string {
  const columns = columnsBySlot(source, table);
  const items = slots.map((slot) => table.connection.columnSql(columns.get(slot.id)!, slot.type));
  const conditions = filters.flatMap((filter) => mysqlCondition(filter, columns) ?? []);
  const keys = top?.order.flatMap((key) => mysqlOrdering(key, columns) ?? []) ?? [];
  const clauses = [selectSql(items.join(', ') || '1', table, conditions)];
  if (top && conditions.length === filters.length && keys.length === top.order.length) {
    if (keys.length > 0) clauses.push(`ORDER BY ${keys.join(', ')}`);
    clauses.push(`LIMIT ${top.count}`);
  }
  return clauses.join(' ');
}

function countsRows(node: Expression): boolean {
  return node.kind === 'aggregate' && node.routine.name === 'count' && node.args.length === 0 && !node.filter;
}

/** For a query that only counts one table's rows, under filters that MySQL can apply. */
export function mysqlCountSql(query: Query, table: RemoteTable): string | undefined {
  if (query.kind !== 'select' || query.from.length !== 1 || query.from[0].kind !== 'foreign') return undefined;
  const { grouping, having, limit, offset, targets } = query;
  if (grouping?.keys.length !== 0 || grouping.sets || having || limit || offset) return undefined;
  if (targets.length !== 1 || !countsRows(targets[0].expression)) return undefined;
  const columns = columnsBySlot(query.from[0], table);
  const conditions = conjuncts(query.where).map((filter) => mysqlCondition(filter, columns));
  return conditions.every((condition) => condition !== undefined)
    ? selectSql('COUNT(*)', table, conditions)
    : undefined;
}
