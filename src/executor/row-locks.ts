import { relationsUnder } from '../didgets/locks/row-locks.js';
import { descendantsOf } from '../didgets/partitions.js';
import type { BoundStatement } from '../planner/bind/index.js';
import type { StatementContext } from './statement.js';

/** Takes the locks of a statement's changes and of its FOR UPDATE and FOR SHARE, before it reads any row. */
export async function lockRowsOf({ changes, rowLocks }: BoundStatement, context: StatementContext): Promise<void> {
  const { transaction, catalog } = context.env;
  const intents = changes
    .filter(({ table }) => table.record.type === 'table')
    .flatMap((change) => [change, ...descendantsOf(change.table, catalog).map((table) => ({ table, op: change.op }))]);
  if (intents.length > 0) await transaction.lockForWriting(intents);
  for (const { table, exclusive, nowait } of rowLocks) {
    const tables = relationsUnder(catalog.relation(table)!.record, catalog)
      .filter(({ type }) => type === 'table')
      .flatMap((record) => [
        record,
        ...descendantsOf(catalog.relation(record.id)!, catalog).map((child) => child.record),
      ]);
    for (const record of tables)
      await transaction.lockRelation(
        record,
        exclusive ? 'ForUpdate' : 'ForShare',
        nowait ? 'nowait' : context.lockTimeout,
      );
  }
}
