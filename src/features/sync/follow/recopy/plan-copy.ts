import { SYSTEM_COLUMNS } from '../../../../commands/ddl/tables/columns.js';
import { sourceTypeName, type InferredColumn } from '../../../../commands/foreign/define-foreign-table.js';
import type { SourceConnection, SourceTable } from '../../../../connectors/connector.js';
import { tableId } from '../../../../connectors/replication/log-source.js';
import { foldName, freeName } from '../../../../types/local-names.js';
import type { PlannedTable } from '../../import/plan.js';
import { columnNamed, valueType, type Copy } from '../copies.js';

/** By id, the tables of these schemas as an import would see them. */
export async function describeTables(
  connection: SourceConnection,
  schemas: Iterable<string>,
): Promise<Map<string, SourceTable>> {
  const described = new Map<string, SourceTable>();
  const ofSchemas = connection.kind === 'mysql' ? new Set(schemas) : [undefined];
  for (const schema of ofSchemas)
    for (const table of await connection.listTables(schema)) described.set(tableId(table), table);
  return described;
}

/**
 * The columns to read for a copy that exists. One whose type on the source is unchanged keeps its type here, which may
 * be wider. One that was dropped here stays away.
 */
export function planCopy(copy: Copy, source: SourceTable, keepCase: boolean): PlannedTable {
  const { table, view } = copy;
  const typesBefore = new Map(view.record.sourceColumns);
  const taken = new Set([...SYSTEM_COLUMNS, ...table.columns.map(({ name }) => name)]);
  const columns = source.columns.flatMap((column): InferredColumn[] => {
    const known = columnNamed(copy, column.name);
    if (known) {
      const isSame = (typesBefore.get(column.name) ?? sourceTypeName(column)) === sourceTypeName(column);
      const type = isSame && !column.enum ? valueType(known.local) : undefined;
      return [{ name: known.local.name, source: column, type }];
    }
    const foreign = view.columns.find(({ name, options }) => (options?.column_name ?? name) === column.name);
    if (foreign && foreign.number <= table.record.followsSource!) return [];
    const name = freeName(foreign?.name ?? (keepCase ? column.name : foldName(column.name)), (each) => taken.has(each));
    taken.add(name);
    return [{ name, source: column }];
  });
  return { source, schema: table.schema.name, name: table.name, columns };
}
