import type { TableDidget, TagDidget } from './records.js';

/** The hidden BIGINT that identifies a row for as long as it lives. */
export const ROW_KEY = 'k';

export function physicalTable(table: Pick<TableDidget, 'id' | 'subtype'>): string {
  return `${table.subtype === 'temporary' ? 'temp' : 'pod'}.main.t${table.id}`;
}

export function physicalColumn(column: { readonly tag?: number }): string {
  return `p${column.tag}`;
}

/** The table of a Tag Didget's (value, key) pairs. */
export function physicalValueIndex(tag: Pick<TagDidget, 'id' | 'parent'>): string {
  return `pod.main.t${tag.parent}_v${tag.id}`;
}

/** Matches the name of a value index, alone or in engine SQL. */
export const VALUE_INDEX_NAME = /\bt\d+_v\d+\b/;

/** Each row is compared with each key of a list, so a longer one costs more than it spares. */
const MOST_LISTED = 16;

/**
 * SQL that is true of these row keys. IN lets the engine skip row groups, and a list the other rows within one.
 * With `table`, many keys are first turned into the engine's row numbers, by which it can skip as well.
 */
export function rowKeyTest(key: string, keys: readonly (number | bigint)[], table?: string): string {
  if (keys.length < 2) return keys.length === 0 ? 'false' : `${key} = ${keys[0]}`;
  const among = `${key} IN (${keys.join(', ')})`;
  if (keys.length <= MOST_LISTED) return `${among} AND list_contains(CAST([${keys.join(', ')}] AS BIGINT[]), ${key})`;
  return table ? `rowid IN (SELECT rowid FROM ${table} WHERE ${among})` : among;
}

/** The ids of the stored tables that engine SQL reads. A string constant may add one, so use it only to be careful. */
export function storedTablesIn(sql: string): number[] {
  return [...sql.matchAll(/pod\.main\.t(\d+)/g)].map((match) => Number(match[1]));
}
