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
    const relation = catalog.relation(table)!;
    const [mode, wait] = [exclusive ? 'ForUpdate' : 'ForShare', nowait ? 'nowait' : context.lockTimeout] as const;
    for (const { record } of [relation, ...descendantsOf(relation, catalog)])
      await transaction.lockRelation(record, mode, wait);
  }
}
