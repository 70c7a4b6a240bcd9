import type { Environment } from '../../../catalog/environment.js';
import { definitionOf, typeReference } from '../../../commands/ddl/tables/edit.js';
import { tagRecord } from '../../../didgets/build-records.js';
import type { Pull } from './pull.js';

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
