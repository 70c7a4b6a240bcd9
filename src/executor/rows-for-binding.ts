import { bindQuery, type RowsNeeded } from '../planner/bind/index.js';
import { parseOwn } from '../planner/parse/parse.js';
import type { StatementContext } from './statement.js';
import { queryRows } from './run-query.js';

/** Reads the rows that the binder asked for. The statement can then be described or run again. */
export async function supplyRows(need: RowsNeeded, context: StatementContext): Promise<void> {
  need.supply(await queryRows(bindQuery(parseOwn(need.sql), context.env).query, context));
}
