import { esql, joinSql, type EngineSql } from '../../../engine/engine-sql.js';
import { T } from '../../../types/builtin-types.js';
import { PgError } from '../../../types/pg-error.js';
import type { Catalog, Table } from '../../catalog.js';
import { BOOTSTRAP_ROLE, type Didget } from '../../records.js';
import { fieldsOf, type FileStoreWriter } from '../file-store-writer.js';
import { hiddenTableRecords } from '../layout.js';
import type { WordIndexDidget } from '../records.js';
import { postingsOf, type TextPiece } from './documents.js';

export const POSTING = { word: T.text, document: T.int8, number: T.int8, position: T.int8 };

/** `streams` lists the streams that have been read, words or none. An index over a column does not use it. */
const TABLES = { postings: POSTING, streams: { stream: T.int8 } };

export function findWordIndex(catalog: Catalog, database: number, name: string): WordIndexDidget | undefined {
  return catalog.all('words').find((index) => index.database === database && index.name === name);
}

export function requireWordIndex(catalog: Catalog, database: number, name: string): WordIndexDidget {
  const index = findWordIndex(catalog, database, name);
  if (index) return index;
  throw new PgError('undefined_object', `word index "${name}" does not exist`);
}

/** An index with the hidden tables that it contains. */
export function wordIndexRecords(newId: () => number, index: WordIndexDidget): Didget[] {
  const owner = BOOTSTRAP_ROLE;
  const holder: Didget = { id: newId(), type: 'set', subtype: 'store', name: index.name, parent: index.id, owner };
  const tables = Object.entries(TABLES).flatMap(([name, columns]) =>
    hiddenTableRecords(newId, { name, parent: holder.id, owner }, columns),
  );
  return [index, holder, ...tables];
}

export function indexTable(catalog: Catalog, index: WordIndexDidget, name: keyof typeof TABLES): Table {
  const holder = catalog.children(index.id).find(({ type }) => type === 'set')!;
  return catalog.relation(catalog.find(holder.id, name, 'table')!.id) as Table;
}

/** Adds the words of some documents, in order of word so that a search skips most of them. Gives their number. */
export async function addPostings(
  store: FileStoreWriter,
  index: WordIndexDidget,
  pieces: AsyncIterable<TextPiece>,
  signal: AbortSignal,
): Promise<number> {
  const batches: EngineSql[] = [];
  for await (const batch of postingsOf(pieces, signal))
    batches.push(esql`SELECT * FROM ${(await store.transaction.load(fieldsOf(POSTING), () => [batch])).sql}`);
  let count = 0;
  while (batches.length > 0) {
    const run = joinSql(batches.splice(0, BATCHES_A_RUN), ' UNION ALL ');
    count += await store.insert(indexTable(store.catalog, index, 'postings'), esql`${run} ORDER BY 1, 2, 3`);
  }
  return count;
}

const BATCHES_A_RUN = 64;
