/** The queries behind the store's relations in the `didgets` schema. Each gives only what the role may see. */
import { EngineSql, esql, joinSql } from '../../engine/engine-sql.js';
import { literal, quoteString } from '../../engine/literal.js';
import { T } from '../../types/builtin-types.js';
import type { Catalog } from '../catalog.js';
import type { Cast } from './file-store-writer.js';
import { FileStore } from './file-store.js';
import { membersSql } from './sets/read-members.js';
import { visibleSets } from './sets/sets.js';
import { allTags, pairsByKey } from './tags/tag.js';

/** SQL for the name of the role whose id is in the column `owner`. */
export function ownerNameSql({ catalog }: { readonly catalog: Catalog }): EngineSql {
  const names = catalog.all('role').map(({ id, name }) => esql`WHEN ${id} THEN ${quoteString(name)}`);
  return esql`CASE owner ${joinSql(names, ' ')} ELSE 'unknown (OID=' || owner || ')' END`;
}

/** A subquery of `set_id`, `name`, `kind`, `owner` and `created`. */
function setsSql(store: FileStore): EngineSql {
  const rows = visibleSets(store).map(({ id, name, subtype, owner, created }) => {
    const micros = created === undefined ? null : BigInt(Math.round(created)) * 1000n;
    return esql`(${id}::BIGINT, ${quoteString(name)}, ${quoteString(subtype)}, ${owner}, ${literal(micros, T.timestamptz)})`;
  });
  const values = joinSql([`(0::BIGINT, '', '', 0, NULL::TIMESTAMP)`, ...rows]);
  return esql`(SELECT * REPLACE (${ownerNameSql(store)} AS owner)
    FROM (VALUES ${values}) sets(set_id, name, kind, owner, created) WHERE set_id > 0)`;
}

export function listFiles(store: FileStore): EngineSql {
  return esql`SELECT * REPLACE (${ownerNameSql(store)} AS owner) FROM ${store.files()}`;
}

export function listDuplicates(store: FileStore): EngineSql {
  const files = store.files();
  const repeated = esql`SELECT sha1, count(*) AS copies FROM ${files} GROUP BY sha1 HAVING copies > 1`;
  return esql`SELECT * FROM ${files} JOIN (${repeated}) USING (sha1) ORDER BY size DESC, sha1, id`;
}

export function listTagValues(store: FileStore, cast: Cast): EngineSql {
  const each = allTags(store).map((tag) => {
    const text = cast({ sql: esql`value`, type: tag.type }, T.text).sql;
    return esql`SELECT id, ${quoteString(tag.name)} AS tag, ${text} AS value FROM ${pairsByKey(store, tag)}`;
  });
  return esql`SELECT * FROM (${joinSql(each, ' UNION ALL ')}) WHERE ${store.visibleSql(esql`id`)}`;
}

export function listSets(store: FileStore): EngineSql {
  const visible = store.visibleSql(esql`member`);
  const counts = esql`SELECT set_id, count(*) AS held FROM ${store.rows('members')} WHERE ${visible} GROUP BY set_id`;
  return esql`SELECT *, set_id AS id, coalesce(held, 0) AS members
    FROM ${setsSql(store)} LEFT JOIN (${counts}) USING (set_id) ORDER BY id`;
}

export function listSetMembers(store: FileStore): EngineSql {
  const members = membersSql(store, visibleSets(store));
  return esql`SELECT *, name AS set_name FROM ${members} JOIN ${setsSql(store)} USING (set_id)`;
}
