import type { Environment } from '../../../catalog/environment.js';
import { tagRecord } from '../../../didgets/build-records.js';
import { changeColumn, definitionOf, typeReference } from '../../../commands/ddl/tables/edit.js';
import type { StatementContext } from '../../../executor/statement.js';
import { readOverStages } from './over-stages.js';
import type { Pull } from './pull.js';
import { keyOf } from './pulled-table.js';

export async function addColumns({ table, added, origin }: Pull, env: Environment): Promise<void> {
  if (!origin) return;
  const definition = definitionOf(table.id, env);
  const columns = added.map((column) => ({
    ...column,
    type: typeReference(column.type),
    tag: env.transaction.newId(),
  }));
  await env.transaction.put(
    { ...table.record, ...origin },
    { ...definition, columns: [...definition.columns, ...columns], lastColumn: definition.lastColumn + columns.length },
    ...columns.map((column) => tagRecord(column.tag, table.record, column)),
  );
}

/** As at an import, a NOT NULL column that gets a zero date becomes nullable. */
export async function allowNulledDates({ table, rows, numbers }: Pull, context: StatementContext): Promise<void> {
  if (table.record.followsSource === undefined) return;
  for (const column of table.columns) {
    const position = numbers.indexOf(column.number) + 1;
    if (!column.notNull || column.type.category !== 'D' || position === 0 || keyOf(table)?.includes(column)) continue;
    const nulls = await readOverStages(
      (from) => `SELECT 1 FROM ${from(rows, 'fresh')} WHERE c${position} IS NULL LIMIT 1`,
      context,
    );
    if (nulls.length > 0) await changeColumn(table.id, column.number, { notNull: undefined }, context.env);
  }
}
