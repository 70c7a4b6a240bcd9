import type { Stage } from '../../didgets/change-set.js';
import { nameOfStream } from '../../didgets/file-store/files/streams.js';
import type { TextReader } from '../../didgets/file-store/words/documents.js';
import type { FileIndex } from '../../didgets/file-store/words/file-index.js';
import { stageQuery } from '../../executor/index.js';
import type { StatementContext } from '../../executor/statement.js';
import { runsInExecutor } from '../../functions/registry/implementation.js';
import { bindStoredQuery } from '../../planner/bind/index.js';
import type { Query } from '../../planner/tree/query.js';
import { transformer } from '../../planner/tree/traverse.js';
import { PgError } from '../../types/pg-error.js';
import { fileStoreReader } from './open-store.js';

/** The query runs for whoever searches, with its owner's privileges, so it may do nothing but read. */
export function checkCoverage(query: Query): void {
  if (query.columns.length !== 1 || !['int4', 'int8'].includes(query.columns[0].type.kind)) {
    throw new PgError('datatype_mismatch', 'the query of a word index must give one column of file ids');
  }
  transformer({
    expression(node) {
      if (node.kind !== 'call' || (node.routine.volatility !== 'volatile' && !runsInExecutor(node.routine))) return;
      throw new PgError('invalid_object_definition', `the query of a word index cannot call ${node.routine.name}`);
    },
  }).query(query);
}

/** Stages the ids that the index's query gives now. */
export function coveredIds(index: FileIndex, context: StatementContext): Promise<Stage> {
  return context.runAs(index.owner, (owner) => {
    const { query } = bindStoredQuery(index.query, owner.env, index.owner);
    checkCoverage(query);
    return stageQuery(query, owner);
  });
}

/** A document that cannot be read is told to the client, and to the log, which alone hears of work in the background. */
export function textReader(context: StatementContext): TextReader {
  const { env, session } = context;
  const { transaction, signal } = env;
  const warn = async (stream: bigint, reason: string): Promise<void> => {
    const name = await nameOfStream(fileStoreReader(context), transaction, stream);
    env.notice({ severity: 'WARNING', message: `the words of file "${name}" were not all read`, detail: reason });
    session.sessions.log('document_unread', { name, reason });
  };
  return { transaction, signal, warn };
}
