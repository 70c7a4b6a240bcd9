/**
 * An aggregate with ORDER BY, over many groups. The engine would start a sort for each group, which takes
 * longer than the sorting where groups are small. It sorts a whole chunk of finished lists at once.
 */

import { esql, joinSql, type EngineSql } from '../../../engine/engine-sql.js';

export interface ListKey {
  readonly sql: EngineSql;
  /** As `ASC NULLS LAST`. */
  readonly direction: string;
}

/** `listOf` gives the `list` aggregate of a value. Two such lists of one group have their rows in the same order. */
export function overSortedList(
  name: string,
  [value, ...constants]: readonly EngineSql[],
  keys: readonly ListKey[],
  listOf: (value: EngineSql) => EngineSql,
): EngineSql {
  const key = esql`create_sort_key(${joinSql(keys.map(({ sql, direction }) => esql`${sql}, '${direction}'`))})`;
  const sorted = esql`list_select(${listOf(value)}, list_grade_up(${listOf(key)}))`;
  return name === 'list' ? sorted : esql`list_aggregate(${joinSql([sorted, `'${name}'`, ...constants])})`;
}
