import { roleName, timestampOf } from '../../catalog/contents.js';
import type { DidgetsRelation } from '../../catalog/didgets-schema/didgets-relation.js';
import { ownerNameSql, storeOf } from '../../catalog/didgets-schema/file-records.js';
import type { Environment } from '../../catalog/environment.js';
import { fromRecords } from '../../catalog/row-source.js';
import { fieldsOf } from '../../didgets/file-store/file-store-writer.js';
import { fileKinds } from '../../didgets/file-store/files/kinds.js';
import type { WordIndexDidget } from '../../didgets/file-store/records.js';
import { membersSql } from '../../didgets/file-store/sets/read-members.js';
import { visibleSets } from '../../didgets/file-store/sets/sets.js';
import { allTags, pairsByKey } from '../../didgets/file-store/tags/tag.js';
import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import { literal, quoteString } from '../../engine/literal.js';
import { T } from '../../types/builtin-types.js';
import { quoteIdentifier } from '../../types/identifiers.js';

/** A subquery of the sets that the role may see: `set_id`, `name`, `kind`, `owner` and `created`. */
function setsSql(env: Environment): EngineSql {
  const rows = visibleSets(storeOf(env)).map(({ id, name, subtype, owner, created }) => {
    const texts = [name, subtype, roleName(env.catalog, owner)].map(quoteString);
    return esql`(${id}::BIGINT, ${joinSql(texts)}, ${literal(timestampOf(created), T.timestamptz)})`;
  });
  const values = joinSql([`(0::BIGINT, '', '', '', NULL::TIMESTAMP)`, ...rows]);
  return esql`(SELECT * FROM (VALUES ${values}) sets(set_id, name, kind, owner, created) WHERE set_id > 0)`;
}

const FILES: DidgetsRelation = {
  number: 5,
  name: 'files',
  columns: fieldsOf({
    ...{ id: T.int8, name: T.text, path: T.text, kind: T.text, size: T.int8, sha1: T.text, extension: T.text },
    ...{ modified: T.timestamptz, created: T.timestamptz, added: T.timestamptz, owner: T.text },
  }),
  scan: (env) => esql`SELECT * REPLACE (${ownerNameSql(env)} AS owner) FROM ${storeOf(env).files()}`,
};

const DUPLICATES: DidgetsRelation = {
  number: 6,
  name: 'duplicates',
  columns: fieldsOf({ sha1: T.text, size: T.int8, copies: T.int8, id: T.int8, name: T.text, path: T.text }),
  scan(env) {
    const files = storeOf(env).files();
    const repeated = esql`SELECT sha1, count(*) AS copies FROM ${files} GROUP BY sha1 HAVING copies > 1`;
    return esql`SELECT * FROM ${files} JOIN (${repeated}) USING (sha1) ORDER BY size DESC, sha1, id`;
  },
};

const FILE_KINDS: DidgetsRelation = {
  number: 7,
  name: 'file_kinds',
  columns: fieldsOf({ extension: T.text, kind: T.text }),
  source: fromRecords((env) => [...fileKinds(storeOf(env).root)].map(([extension, kind]) => ({ extension, kind }))),
};

const TAGS: DidgetsRelation = {
  number: 8,
  name: 'tags',
  columns: fieldsOf({ id: T.int8, name: T.text, type: T.text, builtin: T.bool, owner: T.text, description: T.text }),
  source: fromRecords((env) =>
    allTags(storeOf(env)).map(({ id, name, type, builtin, table: { record } }) => ({
      ...{ id, name, builtin },
      type: type.displayName,
      owner: roleName(env.catalog, record.owner),
      description: record.comment,
    })),
  ),
};

const TAG_VALUES: DidgetsRelation = {
  number: 9,
  name: 'tag_values',
  columns: fieldsOf({ id: T.int8, tag: T.text, value: T.text }),
  scan(env, cast) {
    const store = storeOf(env);
    const each = allTags(store).map((tag) => {
      const text = cast({ sql: esql`value`, type: tag.type }, T.text).sql;
      return esql`SELECT id, ${quoteString(tag.name)} AS tag, ${text} AS value FROM ${pairsByKey(store, tag)}`;
    });
    return esql`SELECT * FROM (${joinSql(each, ' UNION ALL ')}) WHERE ${store.visibleSql(esql`id`)}`;
  },
};

const SETS: DidgetsRelation = {
  number: 10,
  name: 'sets',
  columns: fieldsOf({ id: T.int8, name: T.text, kind: T.text, members: T.int8, owner: T.text, created: T.timestamptz }),
  scan(env) {
    const store = storeOf(env);
    const counts = esql`SELECT set_id, count(*) AS held FROM ${store.rows('members')} WHERE ${store.visibleSql(esql`member`)} GROUP BY set_id`;
    return esql`SELECT *, set_id AS id, coalesce(held, 0) AS members FROM ${setsSql(env)} LEFT JOIN (${counts}) USING (set_id) ORDER BY id`;
  },
};

const SET_MEMBERS: DidgetsRelation = {
  number: 11,
  name: 'set_members',
  columns: fieldsOf({ set_id: T.int8, set_name: T.text, id: T.int8, position: T.int8 }),
  scan(env) {
    const store = storeOf(env);
    return esql`SELECT *, name AS set_name FROM ${membersSql(store, visibleSets(store))} JOIN ${setsSql(env)} USING (set_id)`;
  },
};

function covers({ catalog }: Environment, index: WordIndexDidget): string {
  if (index.subtype === 'files') return index.query.sql;
  const { schema, name, columns } = catalog.relation(index.table)!;
  const column = columns.find(({ number }) => number === index.column);
  return [schema.name, name, column?.name ?? ''].map(quoteIdentifier).join('.');
}

const INDEXES: DidgetsRelation = {
  number: 12,
  name: 'indexes',
  columns: fieldsOf({ id: T.int8, name: T.text, kind: T.text, covers: T.text, owner: T.text, created: T.timestamptz }),
  source: fromRecords((env) =>
    env.catalog
      .all('words')
      .filter(({ database }) => database === env.database.id)
      .map((index) => ({
        id: index.id,
        name: index.name,
        kind: index.subtype,
        covers: covers(env, index),
        owner: roleName(env.catalog, index.owner),
        created: timestampOf(index.created),
      })),
  ),
};

export const FILE_RELATIONS = [FILES, DUPLICATES, FILE_KINDS, TAGS, TAG_VALUES, SETS, SET_MEMBERS, INDEXES];
