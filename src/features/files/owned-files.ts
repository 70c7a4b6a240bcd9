import { countFilesOf, giveFiles, removeFilesOf } from '../../didgets/file-store/files/file-records.js';
import type { StatementContext } from '../../executor/statement.js';
import { fileStoreReader, fileStoreWriter } from './open-store.js';

// Files have no catalog records, so DROP ROLE, REASSIGN OWNED and DROP OWNED reach them through these.

export async function describeOwnedFiles(context: StatementContext, role: number): Promise<string[]> {
  if (!fileStoreReader(context).exists) return [];
  const count = await countFilesOf(fileStoreReader(context), context.env.transaction, role);
  return count === 0 ? [] : [`owner of ${count} file${count === 1 ? '' : 's'}`];
}

export async function reassignFiles(context: StatementContext, from: number, to: number): Promise<void> {
  if (fileStoreReader(context).exists) await giveFiles(await fileStoreWriter(context), from, to);
}

export async function dropOwnedFiles(context: StatementContext, role: number): Promise<void> {
  if (fileStoreReader(context).exists) await removeFilesOf(await fileStoreWriter(context), role);
}
