/** A word index over files. It stores the words of each stream once, and lags behind the files that it covers. */

import { EngineSql, esql } from '../../../engine/engine-sql.js';
import { T } from '../../../types/builtin-types.js';
import type { Catalog } from '../../catalog.js';
import type { Stage } from '../../change-set.js';
import type { Transaction } from '../../transaction.js';
import { FileStoreWriter } from '../file-store-writer.js';
import { FileStore } from '../file-store.js';
import type { WordIndexDidget } from '../records.js';
import { fileTexts, type TextReader } from './documents.js';
import { addPostings, indexTable } from './word-index.js';

export type FileIndex = Extract<WordIndexDidget, { subtype: 'files' }>;

/** The work of one transaction in the background, which keeps other writers waiting. */
const BACKGROUND = { files: 5000, bytes: 16 * 2 ** 20 };

/** A subquery of `id`, `stream` and `size` for the staged ids that are files which the index's owner may read. */
export function coveredFiles(catalog: Catalog, index: FileIndex, ids: Stage): EngineSql {
  const files = new FileStore({ catalog }, index.owner).files();
  return esql`(SELECT id, stream, size FROM ${files} WHERE stream IS NOT NULL AND id IN (SELECT * FROM ${ids.sql}))`;
}

/** A query of the streams, with their sizes, that the index has yet to read. */
export function unreadStreams(store: FileStore, index: FileIndex, files: EngineSql): EngineSql {
  const read = store.rows(indexTable(store.catalog, index, 'streams'));
  return esql`SELECT stream, size FROM ${files} WHERE stream NOT IN (SELECT stream FROM ${read})`;
}

export async function isBehind(
  store: FileStore,
  transaction: Transaction,
  index: FileIndex,
  ids: Stage,
): Promise<boolean> {
  const files = coveredFiles(store.catalog, index, ids);
  const read = store.rows(indexTable(store.catalog, index, 'streams'));
  const unmatched = esql`SELECT true FROM ${files} f FULL JOIN ${read} r ON f.stream = r.stream
    WHERE f.stream IS NULL OR r.stream IS NULL LIMIT 1`;
  return (await transaction.rows(unmatched, [T.bool])).length > 0;
}

/** Reads the files that the index has not read and forgets those that it no longer covers. Gives the words added. */
export async function updateFileIndex(
  store: FileStoreWriter,
  index: FileIndex,
  ids: Stage,
  reader: TextReader,
  limited: boolean,
): Promise<number> {
  const { catalog } = store;
  const [postings, streams] = [indexTable(catalog, index, 'postings'), indexTable(catalog, index, 'streams')];
  const files = coveredFiles(catalog, index, ids);
  const uncovered = esql`SELECT stream FROM ${store.rows(streams)} EXCEPT SELECT stream FROM ${files}`;
  const gone = await store.stage(uncovered, { stream: T.int8 });
  if (gone.rowCount > 0) {
    await store.delete(postings, esql`document IN (SELECT stream FROM ${gone.sql})`);
    await store.delete(streams, esql`stream IN (SELECT stream FROM ${gone.sql})`);
  }
  const share = ` QUALIFY sum(size) OVER (ORDER BY stream) - size < ${BACKGROUND.bytes} ORDER BY stream LIMIT ${BACKGROUND.files}`;
  const wanted = esql`${unreadStreams(store, index, files)}${limited ? share : ''}`;
  const unread = await store.stage(wanted, { stream: T.int8, size: T.int8 });
  await store.insert(streams, esql`SELECT stream FROM ${unread.sql}`);
  return addPostings(store, index, fileTexts(store, reader, esql`SELECT * FROM ${unread.sql}`), reader.signal);
}
