/** Searches a word index. What the index has not stored yet is read on the spot, so the answer is always current. */
import { asSql, EngineSql, esql, joinSql } from '../../../engine/engine-sql.js';
import { T } from '../../../types/builtin-types.js';
import type { Catalog } from '../../catalog.js';
import type { Stage } from '../../change-set.js';
import { physicalColumn, physicalTable, ROW_KEY } from '../../physical-names.js';
import type { Transaction } from '../../transaction.js';
import type { Requests } from '../arguments.js';
import { fieldsOf } from '../file-store-writer.js';
import type { WriterTools } from '../file-store-writer.js';
import { FileStore } from '../file-store.js';
import type { WordIndexDidget } from '../records.js';
import type { ChangedTexts, CoveredColumn } from './column-index.js';
import { fileTexts, postingsOf, rowTexts, type TextPiece, type TextReader } from './documents.js';
import { coveredFiles, unreadStreams, type FileIndex } from './file-index.js';
import { Search } from './search.js';
import { indexTable, POSTING } from './word-index.js';

/** The documents that one search may find. */
export interface Corpus {
  /** A subquery of each `document` with its `id` and `key`. */
  readonly documents: EngineSql;
  /** Tests for the stored postings that no longer hold. */
  readonly stale?: EngineSql;
  /** What the index has not stored. */
  readonly unread?: AsyncIterable<TextPiece>;
}

export async function searchArguments(
  transaction: Transaction,
  { sql }: Requests,
): Promise<{ name: string; words: string; mode: string }> {
  const rows = await transaction.rows(esql`SELECT index_name, words, mode FROM ${sql}`, [T.text, T.text, T.text]);
  const [name, words, mode] = rows[0] as string[];
  return { name, words, mode };
}

export function filesCorpus(store: FileStore, reader: TextReader, index: FileIndex, ids: Stage): Corpus {
  const files = esql`(SELECT * FROM ${coveredFiles(store.catalog, index, ids)} WHERE ${store.visibleSql(esql`id`)})`;
  return {
    documents: esql`(SELECT stream AS document, id, CAST(id AS VARCHAR) AS key FROM ${files})`,
    unread: fileTexts(store, reader, unreadStreams(store, index, files)),
  };
}

export function columnCorpus(
  { transaction, cast }: WriterTools,
  { table, key }: CoveredColumn,
  changed: ChangedTexts | undefined,
): Corpus {
  const cell = { sql: asSql(physicalColumn(key)), type: key.type };
  const id = ['int2', 'int4', 'int8'].includes(key.type.kind) ? cell.sql : 'NULL';
  const text = cast(cell, T.text).sql;
  return {
    documents: esql`(SELECT ${ROW_KEY} AS document, ${id} AS id, ${text} AS key FROM ${physicalTable(table.record)})`,
    stale: changed?.stale,
    unread: changed && rowTexts(transaction, changed.texts),
  };
}

/** Gives a query of every occurrence. */
export async function findWords(
  { catalog, transaction, signal }: { catalog: Catalog; transaction: Transaction; signal: AbortSignal },
  index: WordIndexDidget,
  wanted: Search,
  { documents, stale, unread }: Corpus,
): Promise<EngineSql> {
  const stored = new FileStore({ catalog }, index.owner).rows(indexTable(catalog, index, 'postings'));
  const parts = [esql`SELECT ${Object.keys(POSTING).join(', ')} FROM ${stored} WHERE NOT (${stale ?? 'false'})`];
  for await (const batch of unread ? postingsOf(unread, signal, wanted.wants) : []) {
    const loaded = await transaction.load(fieldsOf(POSTING), () => [batch]);
    parts.push(esql`SELECT * FROM ${loaded.sql}`);
  }
  const matches = wanted.sql(esql`(${joinSql(parts, ' UNION ALL ')})`);
  return esql`SELECT id, position, word, number, key FROM ${documents} JOIN (${matches}) USING (document) ORDER BY id, key, position`;
}
