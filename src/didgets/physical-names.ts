import { esql, type EngineSql } from '../engine/engine-sql.js';
import { tableSql } from '../engine/engine-sql.js';
import type { TableDidget, TagDidget } from './records.js';
import { refuseIfRemote } from './remote-storage.js';

/** The hidden BIGINT that identifies a row for as long as it lives. */
export const ROW_KEY = 'k';

/** It refuses a table whose rows are on a foreign server, so that no code takes one for empty. */
export function physicalTable(table: Pick<TableDidget, 'id' | 'subtype' | 'storedOn'>): EngineSql {
  const { id, subtype } = table;
  refuseIfRemote(table);
  if (subtype === 'temporary') return tableSql({ kind: 'temporary', name: `temp.main.t${id}` });
  return tableSql({ kind: 'stored', name: `pod.main.t${id}`, table: id });
}

export function physicalColumn(column: { readonly tag?: number }): string {
  return `p${column.tag}`;
}

/** The table of a Tag Didget's (value, key) pairs. */
export function physicalValueIndex(tag: Pick<TagDidget, 'id' | 'parent'>): EngineSql {
  return tableSql({ kind: 'valueIndex', name: `pod.main.t${tag.parent}_v${tag.id}`, table: tag.parent });
}

/** Each row is compared with each key of a list, so a longer one costs more than it spares. */
const MOST_LISTED = 16;

/**
 * SQL that is true of these row keys. IN lets the engine skip row groups, and a list the other rows within one.
 * With `table`, many keys are first turned into the engine's row numbers, by which it can skip as well.
 */
export function rowKeyTest(key: string, keys: readonly (number | bigint)[], table?: EngineSql): EngineSql {
  if (keys.length < 2) return keys.length === 0 ? esql`false` : esql`${key} = ${keys[0]}`;
  const among = esql`${key} IN (${keys.join(', ')})`;
  if (keys.length <= MOST_LISTED)
    return esql`${among} AND list_contains(CAST([${keys.join(', ')}] AS BIGINT[]), ${key})`;
  return table ? esql`rowid IN (SELECT rowid FROM ${table} WHERE ${among})` : among;
}

/** The ids of the stored tables that engine SQL reads, by their rows or by a value index. */
export function storedTablesIn(sql: EngineSql): number[] {
  return sql.tables.flatMap((use) => ('table' in use ? [use.table] : []));
}

/** Whether engine SQL reads anything of the pod, and so takes a snapshot of it. */
export function readsPod(sql: EngineSql): boolean {
  return sql.tables.some(({ kind }) => kind !== 'temporary' && kind !== 'stage');
}
