import { roleName, timestampOf } from '../../catalog/contents.js';
import type { DidgetsRelation } from '../../catalog/didgets-schema/didgets-relation.js';
import { storeOf } from '../../catalog/didgets-schema/file-records.js';
import type { Environment } from '../../catalog/environment.js';
import { fromRecords } from '../../catalog/row-source.js';
import { fieldsOf } from '../../didgets/file-store/file-store-writer.js';
import { fileKinds } from '../../didgets/file-store/files/kinds.js';
import {
  listDuplicates,
  listFiles,
  listSetMembers,
  listSets,
  listTagValues,
} from '../../didgets/file-store/listings.js';
import type { WordIndexDidget } from '../../didgets/file-store/records.js';
import { allTags } from '../../didgets/file-store/tags/tag.js';
import { T } from '../../types/builtin-types.js';
import { quoteIdentifier } from '../../types/identifiers.js';

const FILES: DidgetsRelation = {
  number: 5,
  name: 'files',
  columns: fieldsOf({
    ...{ id: T.int8, name: T.text, path: T.text, kind: T.text, size: T.int8, sha1: T.text, extension: T.text },
    ...{ modified: T.timestamptz, created: T.timestamptz, added: T.timestamptz, owner: T.text },
  }),
  scan: (env) => listFiles(storeOf(env)),
};

const DUPLICATES: DidgetsRelation = {
  number: 6,
  name: 'duplicates',
  columns: fieldsOf({ sha1: T.text, size: T.int8, copies: T.int8, id: T.int8, name: T.text, path: T.text }),
  scan: (env) => listDuplicates(storeOf(env)),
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
  scan: (env, cast) => listTagValues(storeOf(env), cast),
};

const SETS: DidgetsRelation = {
  number: 10,
  name: 'sets',
  columns: fieldsOf({ id: T.int8, name: T.text, kind: T.text, members: T.int8, owner: T.text, created: T.timestamptz }),
  scan: (env) => listSets(storeOf(env)),
};

const SET_MEMBERS: DidgetsRelation = {
  number: 11,
  name: 'set_members',
  columns: fieldsOf({ set_id: T.int8, set_name: T.text, id: T.int8, position: T.int8 }),
  scan: (env) => listSetMembers(storeOf(env)),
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
