import type { WriterTools } from '../didgets/file-store/file-store-writer.js';
import { constraintCompiler, statementEmitter } from './index.js';
import type { StatementContext } from './statement.js';

/** What the file store needs of the planner, which lies above it. */
export function fileStoreTools(context: StatementContext): WriterTools {
  const emitter = statementEmitter(context);
  return {
    transaction: context.env.transaction,
    rules: constraintCompiler(context),
    cast: (operand, to) => emitter.cast(operand, to, true),
    signal: context.env.signal,
    now: context.env.transactionStart,
  };
}
