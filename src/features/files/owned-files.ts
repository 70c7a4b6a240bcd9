import { giveFiles, removeFiles } from '../../didgets/file-store/files/file-records.js';
import { esql, type EngineSql } from '../../engine/engine-sql.js';
import type { StatementContext } from '../../executor/statement.js';
import { T } from '../../types/builtin-types.js';
import { fileStoreReader, fileStoreWriter } from './open-store.js';

// Files have no catalog records, so DROP ROLE, REASSIGN OWNED and DROP OWNED reach them through these.

const ownedSql = (context: StatementContext, role: number): EngineSql =>
  esql`SELECT id FROM ${fileStoreReader(context).rows('files')} WHERE owner = ${role}`;

export async function describeOwnedFiles(context: StatementContext, role: number): Promise<string[]> {
  if (!fileStoreReader(context).exists) return [];
  const [[count]] = await context.env.transaction.rows(esql`SELECT count(*) FROM (${ownedSql(context, role)})`, [
    T.int8,
  ]);
  return count === 0n ? [] : [`owner of ${Number(count)} file${count === 1n ? '' : 's'}`];
}

export async function reassignFiles(context: StatementContext, from: number, to: number): Promise<void> {
  if (fileStoreReader(context).exists) await giveFiles(await fileStoreWriter(context), from, to);
}

export async function dropOwnedFiles(context: StatementContext, role: number): Promise<void> {
  if (!fileStoreReader(context).exists) return;
  const store = await fileStoreWriter(context);
  const owned = await store.stage(ownedSql(context, role), { id: T.int8 });
  await removeFiles(store, esql`SELECT id FROM ${owned.sql}`);
}
