import type { EngineSql } from '../../engine/engine-sql.js';
import { coveredColumn, uncommittedTexts, type ColumnIndex } from '../../didgets/file-store/words/column-index.js';
import type { FileIndex } from '../../didgets/file-store/words/file-index.js';
import {
  columnCorpus,
  filesCorpus,
  findWords,
  searchArguments,
  type Corpus,
} from '../../didgets/file-store/words/find-words.js';
import { Search } from '../../didgets/file-store/words/search.js';
import { requireWordIndex } from '../../didgets/file-store/words/word-index.js';
import { refuseUnderRowSecurity, requirePrivilege } from '../../didgets/privileges.js';
import { fileStoreTools } from '../../executor/file-store-tools.js';
import type { StatementContext } from '../../executor/statement.js';
import type { Calls } from '../../functions/registry/implementation.js';
import { PgError } from '../../types/pg-error.js';
import { coveredIds, textReader } from './index-coverage.js';
import { fileStoreReader } from './open-store.js';

async function ofFiles(index: FileIndex, context: StatementContext): Promise<Corpus> {
  return filesCorpus(fileStoreReader(context), textReader(context), index, await coveredIds(index, context));
}

async function ofColumn(index: ColumnIndex, context: StatementContext): Promise<Corpus> {
  const { catalog, transaction, user } = context.env;
  const covered = coveredColumn(catalog, index);
  if (!covered) throw new PgError('undefined_object', `word index "${index.name}" does not exist`);
  const { table, column, key } = covered;
  requirePrivilege(catalog, user.id, table.schema, 'USAGE');
  for (const { number } of [column, key]) requirePrivilege(catalog, user.id, table.record, 'SELECT', number);
  refuseUnderRowSecurity(catalog, user.id, table.record, 'search');
  const changed = await uncommittedTexts(transaction, context.pod.catalog, index, covered);
  return columnCorpus(fileStoreTools(context), covered, changed);
}

/** The body of `didgets.search`. */
export async function search(context: StatementContext, calls: Calls): Promise<EngineSql> {
  const { env } = context;
  const { name, words, mode } = await searchArguments(env.transaction, calls);
  const index = requireWordIndex(env.catalog, env.database.id, name);
  const wanted = new Search(words, mode);
  const corpus = await (index.subtype === 'files' ? ofFiles(index, context) : ofColumn(index, context));
  return findWords(env, index, wanted, corpus);
}
