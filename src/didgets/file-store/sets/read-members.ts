import { esql, joinSql, type EngineSql } from '../../../engine/engine-sql.js';
import { quoteString } from '../../../engine/literal.js';
import type { Operand } from '../../../engine/operand.js';
import { unsupported } from '../../../types/pg-error.js';
import type { SetDidget } from '../../records.js';
import { constantArgument } from '../arguments.js';
import { amongSql, type FileStore } from '../file-store.js';
import { shownType } from '../links.js';
import { isDatabaseOrSchema, membersOf, nestedMembersOf, requireAnySet, type Membership } from './database-members.js';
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
function memberIdsSql(store: FileStore, set: SetDidget): EngineSql {
  if (isDatabaseOrSchema(set)) return esql`SELECT id FROM ${membershipsSql(membersOf(store, set))}`;
  return esql`SELECT member AS id FROM ${store.rows('members')} WHERE set_id = ${set.id} AND ${store.visibleSql(esql`member`)}`;
}

/** A subquery of `set_id`, `id` and `position` for members of databases and schemas. */
function membershipsSql(memberships: readonly Membership[]): EngineSql {
  const rows = memberships.map(({ set, member, position }) => esql`(${set.id}, ${member.id}, ${position})`);
  const values = rows.length > 0 ? esql` UNION ALL VALUES ${joinSql(rows)}` : '';
  return esql`(SELECT 0::BIGINT AS set_id, 0::BIGINT AS id, 0::BIGINT AS position WHERE false${values})`;
}

/**
 * A subquery of `set_id`, `id`, `position` and `depth` for all that a set holds at any depth. A Didget that is there
 * twice is given once, where it is nearest the top.
 */
function nestedMembersSql(store: FileStore, set: SetDidget, memberships: readonly Membership[]): EngineSql {
  const folders = visibleSets(store);
  const innerSets = [...folders, ...store.visibleLinked().filter(isDatabaseOrSchema)].map(({ id }) => id);
  const schemas = memberships.filter(({ member }) => isDatabaseOrSchema(member));
  const nesting = esql`SELECT set_id, member FROM ${store.rows('members')} WHERE ${amongSql(esql`member`, innerSets)}
    UNION ALL SELECT set_id, id FROM ${membershipsSql(schemas)}`;
  const reached = esql`WITH RECURSIVE nesting AS MATERIALIZED (${nesting}), reached(set_id, depth) AS (
      SELECT ${set.id}::BIGINT, 1 UNION SELECT member, depth + 1 FROM reached JOIN nesting USING (set_id))
    SELECT set_id, min(depth) AS depth FROM reached GROUP BY set_id`;
  const all = esql`(SELECT * FROM ${membersSql(store, folders)} UNION ALL SELECT * FROM ${membershipsSql(memberships)})`;
  return esql`(SELECT set_id, id, position, depth FROM ${all} JOIN (${reached}) USING (set_id)
    QUALIFY row_number() OVER (PARTITION BY id ORDER BY depth, set_id) = 1)`;
}

/** A query of `id`, `type`, `name`, `position`, `depth` and `set_id`, in order. */
export function describeMembers(store: FileStore, [name, recursive]: readonly Operand[]): EngineSql {
  if (recursive.constant === undefined) throw unsupported('choosing "recursive" by a column');
  const set = requireAnySet(store, constantArgument(name, 'name of the set'));
  if (recursive.constant) {
    const memberships = nestedMembersOf(store, [set, ...store.visibleLinked()]);
    return withNamesSql(store, nestedMembersSql(store, set, memberships), memberships);
  }
  const memberships = isDatabaseOrSchema(set) ? membersOf(store, set) : [];
  const direct = isDatabaseOrSchema(set) ? membershipsSql(memberships) : membersSql(store, [set]);
  return withNamesSql(store, esql`(SELECT *, 1 AS depth FROM ${direct})`, memberships);
}

function withNamesSql(store: FileStore, rows: EngineSql, memberships: readonly Membership[]): EngineSql {
  const known = [...store.visibleLinked(), ...memberships.map(({ member }) => member)];
  const records = [...new Map(known.map((record) => [record.id, record])).values()].map(
    (record) => esql`(${record.id}, ${quoteString(shownType(record))}, ${quoteString(record.name)})`,
  );
  const others = records.length > 0 ? esql` UNION ALL VALUES ${joinSql(records)}` : '';
  const named = esql`(SELECT id, 'file' AS type, name FROM ${store.rows('files')}${others})`;
  return esql`SELECT id, type, name, position, depth, set_id FROM ${named} JOIN ${rows} USING (id) ORDER BY depth, set_id, position`;
}

export type SetOperation = 'UNION' | 'INTERSECT' | 'EXCEPT';

export function combineSets(store: FileStore, names: readonly Operand[], operation: SetOperation): EngineSql {
  const sets = names.map((name) => requireAnySet(store, constantArgument(name, 'name of the set')));
  return joinSql(
    sets.map((set) => memberIdsSql(store, set)),
    ` ${operation} `,
  );
}
