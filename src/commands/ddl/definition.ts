import type { Didget } from '../../didgets/records.js';
import type { Environment } from '../../catalog/environment.js';
import { PgError } from '../../types/pg-error.js';
import type { StatementContext, StatementHandler } from '../../executor/statement.js';
import { remoteTablesOf } from '../../executor/remote-tables.js';

/**
 * The handler of a statement that changes records. `isTemporary` finds whether it will change only this session's
 * objects. `run` takes no locks itself: each change takes its own, and the statement runs again if it was overtaken.
 */
export function definition<Statement>(
  tag: string | ((statement: Statement) => string),
  run: (statement: Statement, context: StatementContext) => Promise<void>,
  isTemporary?: (statement: Statement, env: Environment) => boolean,
): StatementHandler<Statement> {
  return {
    async run(statement, context) {
      const command = typeof tag === 'string' ? tag : tag(statement);
      await context.beginWrite(command, { temporary: isTemporary?.(statement, context.env) });
      const before = context.env.catalog;
      await run(statement, context);
      await remoteTablesOf(context)?.afterDefinition(before, context);
      return { tag: command };
    },
  };
}

export function isTemporary({ catalog }: Pick<Environment, 'catalog'>, record: Didget | undefined): boolean {
  return !!record && (record.subtype === 'temporary' || catalog.get(record.parent)?.subtype === 'temporary');
}

export function refuseInTransaction(command: string, { inTransactionBlock }: StatementContext): void {
  if (inTransactionBlock)
    throw new PgError('active_sql_transaction', `${command} cannot run inside a transaction block`);
}

/** Throws `error`, or under IF [NOT] EXISTS tells of it in a notice. */
export function skipOrThrow(skip: boolean | undefined, error: PgError, env: Environment): void {
  if (!skip) throw error;
  env.notice({ severity: 'NOTICE', message: `${error.message}, skipping` });
}
