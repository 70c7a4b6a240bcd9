import type { OnCommitAction } from '@pgsql/types';
import type { Environment } from '../../../catalog/environment.js';
import { tableRecords } from '../../../didgets/build-records.js';
import type { Relation, Table } from '../../../didgets/catalog.js';
import type { ColumnDefinition, ConnectorViewDidget, LocalViewDidget, TableDidget } from '../../../didgets/records.js';
import type { StatementContext } from '../../../executor/statement.js';
import { PgError } from '../../../types/pg-error.js';
import type { Field } from '../../../types/pg-type.js';
import type { Placement } from '../objects/placement.js';
import { refuseTemporaryParts } from './column-types.js';
import { checkColumnNames, requireStorable } from './columns.js';
import { currentTable, typeReference } from './edit.js';
import { checkOptions } from './relation-options.js';

export type NewColumn = Field & Pick<ColumnDefinition, 'notNull' | 'comment' | 'options'>;

type Made = 'id' | 'type' | 'definition' | 'rowType' | 'arrayType';

export function columnDefinition(column: NewColumn): Omit<ColumnDefinition, 'number'> {
  requireStorable(column);
  const { name, type, notNull, comment, options } = column;
  return { name, type: typeReference(type), notNull, comment, options };
}

export function onCommitAction(
  action: OnCommitAction | undefined,
  { parent }: Placement,
  { catalog }: Environment,
): TableDidget['onCommit'] {
  if (!action || action === 'ONCOMMIT_NOOP') return undefined;
  if (catalog.get(parent)!.subtype !== 'temporary')
    throw new PgError('invalid_table_definition', 'ON COMMIT can only be used on temporary tables');
  return ({ ONCOMMIT_DROP: 'drop', ONCOMMIT_DELETE_ROWS: 'delete rows', ONCOMMIT_PRESERVE_ROWS: undefined } as const)[
    action
  ];
}

/** An empty table at a place that `placeRelation` gave. */
export async function createTable(
  table: Placement & Partial<Omit<TableDidget, Made>>,
  columns: readonly NewColumn[],
  context: StatementContext,
): Promise<Table> {
  const { env } = context;
  const { catalog, transaction } = env;
  checkColumnNames(columns);
  const subtype = catalog.get(table.parent)!.subtype === 'temporary' ? 'temporary' : (table.subtype ?? 'table');
  checkOptions(subtype, table.options, context);
  const records = tableRecords(() => transaction.newId(), {
    ...table,
    subtype,
    columns: columns.map(columnDefinition),
  });
  await transaction.put(...records);
  refuseTemporaryParts(records[1], env);
  return currentTable(records[0].id, env);
}

/** A local view or a connector view. */
export async function createView(
  view: Omit<LocalViewDidget, Made> | Omit<ConnectorViewDidget, Made>,
  columns: readonly NewColumn[],
  env: Environment,
): Promise<Relation> {
  const { transaction } = env;
  checkColumnNames(columns, true);
  const [id, arrayType, rowType, definition] = Array.from({ length: 4 }, () => transaction.newId());
  await transaction.put(
    { ...view, id, type: 'view', arrayType, rowType, definition },
    {
      id: definition,
      type: 'schema',
      subtype: 'definition',
      name: view.name,
      parent: id,
      owner: view.owner,
      columns: columns.map((column, i) => ({ ...columnDefinition(column), number: i + 1 })),
      lastColumn: columns.length,
      constraints: [],
    },
  );
  return env.catalog.relation(id)!;
}
