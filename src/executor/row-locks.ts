import { relationsUnder } from '../didgets/locks/row-locks.js';
import type { BoundStatement } from '../planner/bind/index.js';
import type { StatementContext } from './statement.js';

/** Takes the locks of a statement's changes and of its FOR UPDATE and FOR SHARE, before it reads any row. */
export async function lockRowsOf({ changes, rowLocks }: BoundStatement, context: StatementContext): Promise<void> {
  const { transaction, catalog } = context.env;
  if (changes.length > 0) await transaction.lockForWriting(changes);
  for (const { table, exclusive, nowait } of rowLocks) {
    const tables = relationsUnder(catalog.relation(table)!.record, catalog).filter(({ type }) => type === 'table');
    for (const record of tables)
      await transaction.lockRelation(
        record,
        exclusive ? 'ForUpdate' : 'ForShare',
        nowait ? 'nowait' : context.lockTimeout,
      );
  }
}
