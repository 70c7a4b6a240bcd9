import type { StatementHandlers } from './statement.js';
import { callHandler } from './call.js';
import { dataStatement } from './data-statements.js';

export const queryHandlers: StatementHandlers = {
  SelectStmt: dataStatement((SelectStmt) => ({ SelectStmt })),
  InsertStmt: dataStatement((InsertStmt) => ({ InsertStmt })),
  UpdateStmt: dataStatement((UpdateStmt) => ({ UpdateStmt })),
  DeleteStmt: dataStatement((DeleteStmt) => ({ DeleteStmt })),
  MergeStmt: dataStatement((MergeStmt) => ({ MergeStmt })),
  CallStmt: callHandler,
};
