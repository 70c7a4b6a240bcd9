import { EngineSql } from '../engine/engine-sql.js';
import { DuckDbEmitter } from '../planner/emit/duckdb/index.js';
import type { StatementContext } from './statement.js';

/** An emitter whose JavaScript functions last as long as the statement. */
export function statementEmitter(context: StatementContext, placeholders?: readonly EngineSql[]): DuckDbEmitter {
  const { env, parameters } = context;
  const udfs = env.transaction.scalarUdfs();
  context.onEnd(() => udfs.release());
  return new DuckDbEmitter({ env, parameters, placeholders, udfs });
}
