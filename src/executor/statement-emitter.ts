import { DuckDbEmitter } from '../planner/emit/duckdb/index.js';
import type { StatementContext } from './statement.js';

/** An emitter whose JavaScript functions last as long as the statement. */
export function statementEmitter(context: StatementContext): DuckDbEmitter {
  const { env, parameters } = context;
  const udfs = env.transaction.scalarUdfs();
  context.onEnd(() => udfs.release());
  return new DuckDbEmitter({ env, parameters, udfs });
}
