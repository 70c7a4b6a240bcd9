import { fieldsOf } from '../../didgets/file-store/file-store-writer.js';
import { fileTexts, postingsOf, rowTexts, type TextPiece } from '../../didgets/file-store/words/documents.js';
import { Search } from '../../didgets/file-store/words/search.js';
import { indexTable, POSTING, requireWordIndex } from '../../didgets/file-store/words/word-index.js';
import { physicalColumn, physicalTable, ROW_KEY } from '../../didgets/physical-names.js';
import { requirePrivilege } from '../../didgets/privileges.js';
import { asSql, esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import { statementEmitter } from '../../executor/index.js';
import type { StatementContext } from '../../executor/statement.js';
import type { Calls } from '../../functions/registry/implementation.js';
import { T } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import {
  coveredColumn,
  coveredFiles,
  uncommittedTexts,
  unreadStreams,
  type ColumnIndex,
  type FileIndex,
} from './index-coverage.js';
import { fileStoreReader } from './open-store.js';

interface Subject {
  /** A subquery of each `document` with its `id` and `key`. */
  readonly documents: EngineSql;
  /** Tests for the stored postings that no longer hold. */
  readonly stale?: EngineSql;
  /** What the index has not stored. */
  readonly unread?: AsyncIterable<TextPiece>;
}

async function ofFiles(index: FileIndex, context: StatementContext): Promise<Subject> {
  const store = fileStoreReader(context);
  const files = esql`(SELECT * FROM ${await coveredFiles(index, context)} WHERE ${store.visibleSql(esql`id`)})`;
  return {
    documents: esql`(SELECT stream AS document, id, CAST(id AS VARCHAR) AS key FROM ${files})`,
    unread: fileTexts(store, context.env.transaction, unreadStreams(store, index, files)),
  };
}

async function ofColumn(index: ColumnIndex, context: StatementContext): Promise<Subject> {
  const { catalog, transaction, user } = context.env;
  const covered = coveredColumn(index, context);
  if (!covered) throw new PgError('undefined_object', `word index "${index.name}" does not exist`);
  const { table, column, key } = covered;
  requirePrivilege(catalog, user.id, table.schema, 'USAGE');
  for (const { number } of [column, key]) requirePrivilege(catalog, user.id, table.record, 'SELECT', number);
  const cell = { sql: asSql(physicalColumn(key)), type: key.type };
  const id = ['int2', 'int4', 'int8'].includes(key.type.kind) ? cell.sql : 'NULL';
  const text = statementEmitter(context).cast(cell, T.text, true).sql;
  const changed = await uncommittedTexts(index, covered, context);
  return {
    documents: esql`(SELECT ${ROW_KEY} AS document, ${id} AS id, ${text} AS key FROM ${physicalTable(table.record)})`,
    stale: changed?.stale,
    unread: changed && rowTexts(transaction, changed.texts),
  };
}

/** Gives every occurrence. What the index has not stored yet is read on the spot, so the answer is always current. */
export async function search(context: StatementContext, calls: Calls): Promise<EngineSql> {
  const { env } = context;
  const { transaction } = env;
  const [args] = await transaction.rows(esql`SELECT index_name, words, mode FROM ${calls.sql}`, [
    T.text,
    T.text,
    T.text,
  ]);
  const [name, words, mode] = args as string[];
  const index = requireWordIndex(env.catalog, env.database.id, name);
  const wanted = new Search(words, mode);
  const { documents, stale, unread } = await (index.subtype === 'files'
    ? ofFiles(index, context)
    : ofColumn(index, context));

  const stored = fileStoreReader(context).rows(indexTable(env.catalog, index, 'postings'));
  const parts = [esql`SELECT ${Object.keys(POSTING).join(', ')} FROM ${stored} WHERE NOT (${stale ?? 'false'})`];
  for await (const batch of unread ? postingsOf(unread, env.signal, wanted.wants) : [])
    parts.push(esql`SELECT * FROM ${(await transaction.load(fieldsOf(POSTING), () => [batch])).sql}`);
  const matches = wanted.sql(esql`(${joinSql(parts, ' UNION ALL ')})`);
  return esql`SELECT id, position, word, number, key FROM ${documents} JOIN (${matches}) USING (document) ORDER BY id, key, position`;
}
