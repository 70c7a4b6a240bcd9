/** The files of watched folders that a workflow has handled, each with its size and time as they were then. */

import { esql, joinSql } from '../../engine/engine-sql.js';
import { quoteString } from '../../engine/literal.js';
import { T } from '../../types/builtin-types.js';
import type { Transaction } from '../transaction.js';
import { FileStoreWriter } from './file-store-writer.js';
import { FileStore } from './file-store.js';

export async function handledFiles(
  store: FileStore,
  transaction: Transaction,
  workflow: number,
): Promise<Map<string, string>> {
  const sql = esql`SELECT path, state FROM ${store.rows('watched')} WHERE workflow = ${workflow}`;
  return new Map((await transaction.rows(sql, [T.text, T.text])) as [string, string][]);
}

/** `states` is by path. */
export async function noteHandledFiles(
  store: FileStoreWriter,
  workflow: number,
  states: ReadonlyMap<string, string>,
): Promise<void> {
  const paths = joinSql([...states.keys()].map(quoteString));
  await store.delete('watched', esql`workflow = ${workflow} AND path IN (${paths})`);
  await store.insert(
    'watched',
    [...states].map(([path, state]) => [BigInt(workflow), path, state]),
  );
}

export async function forgetHandledFiles(store: FileStoreWriter, workflow: number): Promise<void> {
  await store.delete('watched', esql`workflow = ${workflow}`);
}
