import type { Environment } from '../../../catalog/environment.js';
import type { InferredColumn } from '../../../commands/foreign/define-foreign-table.js';
import type { SourceConnection } from '../../../connectors/connector.js';
import {
  readColumn,
  refuseUnfit,
  reportFindings,
  widerType,
  type RemoteRead,
} from '../../../connectors/remote-read.js';
import type { SourceDefinitions } from '../../../connectors/definitions.js';
import { shapedRelation } from '../../../connectors/shaped-relation.js';
import type { Stage } from '../../../didgets/change-set.js';
import { stageRemote } from '../../../executor/foreign/stage-remote.js';
import { formatType } from '../../../types/typmod.js';
import type { PlannedTable } from './plan.js';

export interface CopiedColumn extends InferredColumn {
  readonly notNull: boolean;
}

/** A table whose rows are staged, with the types that they turned out to need. */
export interface CopiedTable extends PlannedTable {
  readonly columns: readonly CopiedColumn[];
  readonly rows: Stage;
  readonly warnings: readonly string[];
  /** Present when the user has asked for any of them. */
  readonly definitions?: SourceDefinitions;
}

/** Reads a table, and reads it again from the same snapshot when a column needs a wider type. */
export async function copyTable(
  table: PlannedTable,
  connection: SourceConnection,
  env: Environment,
  onRows: (count: number) => void,
): Promise<CopiedTable> {
  const { name, source } = table;
  const warnings: string[] = [];
  const warn = (message: string, column?: string): void => {
    warnings.push(message);
    env.notice({ severity: 'WARNING', message, column });
  };
  if (source.caution) warn(`"${name}" ${source.caution}`);
  const from = await shapedRelation(connection, source, source.columns, table.options ?? {});

  for (let columns = table.columns; ;) {
    const readers = columns.map((column) => readColumn(column.name, column.source, column.type ?? column.source.type));
    const items = readers.map((reader) => connection.columnSql(reader.source, reader.type));
    const sql = `SELECT ${items.join(', ')} FROM ${from} AS t`;
    const read: RemoteRead = { connection, sql, name, columns: readers };
    const rows = await stageRemote(read, env, onRows);
    if (readers.every(({ findings }) => findings.unfit === undefined)) {
      reportFindings(read, warn);
      // Postgres 18 has NOT NULL constraints that are NOT VALID.
      for (const reader of readers) {
        if (reader.source.notNull && reader.findings.sentNull)
          warn(`NOT NULL is left off column "${reader.name}" of "${name}": it has NULLs on the source`, reader.name);
      }
      const notNull = (index: number): boolean => {
        const { source: column, findings } = readers[index];
        return column.notNull === true && findings.nulled === 0 && !findings.sentNull;
      };
      return {
        ...table,
        rows,
        warnings,
        columns: columns.map((column, index) => ({ ...column, notNull: notNull(index) })),
      };
    }
    columns = columns.map((column, index) => {
      const reader = readers[index];
      if (reader.findings.unfit === undefined) return column;
      if (reader.type.kind === 'bytea') refuseUnfit(read);
      const type = widerType(reader);
      warn(
        `column "${column.name}" of "${name}" is ${formatType(type)}, not ${formatType(reader.type)}: ${reader.findings.unfit}`,
        column.name,
      );
      return { ...column, type };
    });
  }
}
