import { esql, type EngineSql } from '../../../engine/engine-sql.js';
import type { SetDidget } from '../../records.js';
import { amongSql, type FileStore } from '../file-store.js';
import { visibleSets } from './sets.js';

/** A subquery of `set_id`, `id` and `position`, from 1, for the members that the role may see. */
export function membersSql(store: FileStore, sets: readonly SetDidget[]): EngineSql {
  const chosen = amongSql(
    esql`set_id`,
    sets.map(({ id }) => id),
  );
  return esql`(SELECT set_id, member AS id, row_number() OVER (PARTITION BY set_id ORDER BY position) AS position
    FROM ${store.rows('members')} WHERE ${chosen} AND ${store.visibleSql(esql`member`)})`;
}

/** The same without order, which costs less. */
export function memberIdsSql(store: FileStore, set: SetDidget): EngineSql {
  return esql`SELECT member AS id FROM ${store.rows('members')} WHERE set_id = ${set.id} AND ${store.visibleSql(esql`member`)}`;
}

/**
 * A subquery of `set_id`, `id`, `position` and `depth` for all that a set holds at any depth. A Didget that is there
 * twice is given once, where it is nearest the top.
 */
export function nestedMembersSql(store: FileStore, set: SetDidget): EngineSql {
  const sets = visibleSets(store);
  const nesting = esql`SELECT set_id, member FROM ${store.rows('members')} WHERE ${amongSql(
    esql`member`,
    sets.map(({ id }) => id),
  )}`;
  const reached = esql`WITH RECURSIVE nesting AS MATERIALIZED (${nesting}), reached(set_id, depth) AS (
      SELECT ${set.id}::BIGINT, 1 UNION SELECT member, depth + 1 FROM reached JOIN nesting USING (set_id))
    SELECT set_id, min(depth) AS depth FROM reached GROUP BY set_id`;
  return esql`(SELECT set_id, id, position, depth FROM ${membersSql(store, sets)} JOIN (${reached}) USING (set_id)
    QUALIFY row_number() OVER (PARTITION BY id ORDER BY depth, set_id) = 1)`;
}
