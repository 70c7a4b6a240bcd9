/** A word index over a column. Each transaction that changes the column maintains it before it commits. */

import { EngineSql, esql } from '../../../engine/engine-sql.js';
import { T } from '../../../types/builtin-types.js';
import type { Catalog, Column, Table } from '../../catalog.js';
import { physicalColumn, physicalTable, ROW_KEY } from '../../physical-names.js';
import type { Transaction } from '../../transaction.js';
import { FileStoreWriter } from '../file-store-writer.js';
import type { WordIndexDidget } from '../records.js';
import { rowTexts } from './documents.js';
import { addPostings, indexTable } from './word-index.js';

export type ColumnIndex = Extract<WordIndexDidget, { subtype: 'column' }>;

export interface CoveredColumn {
  readonly table: Table;
  readonly column: Column;
  readonly key: Column;
}

/** What a transaction has done to a covered column. */
export interface ChangedTexts {
  /** Tests a posting's `document` for whether it no longer holds. */
  readonly stale?: EngineSql;
  /** A query of the row keys and texts to read. */
  readonly texts: EngineSql;
}

export const holdsText = ({ type }: Column): boolean => (type.element ?? type).category === 'S';

/** Undefined once a column that the index needs is dropped, or holds no text. */
export function coveredColumn(catalog: Catalog, index: ColumnIndex): CoveredColumn | undefined {
  const table = catalog.relation(index.table) as Table;
  const [column, key] = [index.column, index.keyColumn].map((number) =>
    table.columns.find((each) => each.number === number),
  );
  return column && key && holdsText(column) ? { table, column, key } : undefined;
}

/** A query of each row's key and text. The values of a 3D cell are its lines. */
function textsOf({ table, column }: CoveredColumn, rows = physicalTable(table.record)): EngineSql {
  const cell = physicalColumn(column);
  return esql`SELECT ${ROW_KEY}, ${column.type.element ? `array_to_string(${cell}, chr(10))` : cell} FROM ${rows}`;
}

/** Gives the number of words. */
export function buildColumnIndex(store: FileStoreWriter, index: ColumnIndex, signal: AbortSignal): Promise<number> {
  const texts = textsOf(coveredColumn(store.catalog, index)!);
  return addPostings(store, index, rowTexts(store.transaction, texts), signal);
}

/** `committed` is the catalog without this transaction's changes. */
export async function uncommittedTexts(
  transaction: Transaction,
  committed: Catalog,
  index: ColumnIndex,
  covered: CoveredColumn,
): Promise<ChangedTexts | undefined> {
  if (!transaction.changes.tables().some(({ id }) => id === index.table)) return undefined;
  // An index that this transaction made has seen some of its changes and not others.
  const changes = committed.get(index.id) && (await transaction.changes.changesTo(covered.table));
  if (!changes) return { stale: esql`true`, texts: textsOf(covered) };
  const { removed, added } = await changes.stages();
  const [before, after] = [removed, added].map(({ sql }) => textsOf(covered, sql));
  const texts = esql`${after} EXCEPT ${before}`;
  if (changes.removed === 0) return { texts };
  const fields = [{ name: 'document', type: T.int8 }];
  const gone = await transaction.stage(esql`SELECT ${ROW_KEY} FROM (${before} EXCEPT ${after})`, fields);
  return { texts, stale: gone.rowCount > 0 ? esql`document IN (SELECT document FROM ${gone.sql})` : undefined };
}

export async function updateColumnIndex(
  store: FileStoreWriter,
  index: ColumnIndex,
  { stale, texts }: ChangedTexts,
  signal: AbortSignal,
): Promise<void> {
  if (stale) await store.delete(indexTable(store.catalog, index, 'postings'), stale);
  await addPostings(store, index, rowTexts(store.transaction, texts), signal);
}
