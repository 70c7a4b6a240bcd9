import type { TableDidget } from './records.js';

/** The hidden BIGINT that identifies a row for as long as it lives. */
export const ROW_KEY = 'k';

export function physicalTable(table: Pick<TableDidget, 'id' | 'subtype'>): string {
  return `${table.subtype === 'temporary' ? 'temp' : 'pod'}.main.t${table.id}`;
}

export function physicalColumn(column: { readonly tag?: number }): string {
  return `p${column.tag}`;
}

/** The ids of the stored tables that engine SQL reads. A string constant may add one, so use it only to be careful. */
export function storedTablesIn(sql: string): number[] {
  return [...sql.matchAll(/pod\.main\.t(\d+)/g)].map((match) => Number(match[1]));
}
