/** What ALTER TABLE may do to a partition or a partitioned table, and what it carries down to partitions. */

import { partitionsOf } from '../../../didgets/partitions.js';
import type { AlterTableCmd } from '@pgsql/types';
import type { Environment } from '../../../catalog/environment.js';
import type { Column, Table } from '../../../didgets/catalog.js';
import { descendantsOf, parentOf, partitionKeyColumns } from '../../../didgets/partitions.js';
import type { StatementContext } from '../../../executor/statement.js';
import { nodeAs, nodesAs } from '../../../planner/parse/syntax.js';
import { PgError } from '../../../types/pg-error.js';
import { addColumn } from '../tables/add-column.js';
import type { DeclaredColumn } from '../tables/columns.js';
import { currentTable } from '../tables/edit.js';
import { copiedColumn } from '../tables/like.js';

/** These are done to each partition as they were to its parent. */
export const REACHES_PARTITIONS =
  /^AT_(ColumnDefault|DropNotNull|DropColumn|AlterColumnType|DropExpression|ValidateConstraint|AlterConstraint)$/;

function refusal(message: string): PgError {
  return new PgError('invalid_table_definition', message);
}

/** `only` is set when the statement says ONLY. */
export function requireFitsPartitions(
  table: Table,
  { subtype, name, def }: AlterTableCmd,
  only: boolean,
  { catalog }: Environment,
): void {
  const parent = parentOf(table, catalog);
  const hasPartitions = partitionsOf(table, catalog).length > 0;
  const verb = subtype === 'AT_DropColumn' ? 'drop' : subtype === 'AT_AlterColumnType' ? 'alter' : undefined;
  if (parent && subtype === 'AT_AddColumn') throw new PgError('wrong_object_type', 'cannot add column to a partition');
  if (parent && verb && table.columns.some((column) => column.name === name))
    throw refusal(`cannot ${verb} inherited column "${name}"`);
  if (parent && subtype === 'AT_DropNotNull' && parent.columns.some((column) => column.name === name && column.notNull))
    throw refusal(`column "${name}" is marked NOT NULL in parent table`);
  if (subtype === 'AT_DropConstraint' && table.constraints.some((each) => each.name === name && each.inheritedFrom))
    throw refusal(`cannot drop inherited constraint "${name}" of relation "${table.name}"`);

  for (const each of verb ? [table, ...descendantsOf(table, catalog)] : []) {
    if (partitionKeyColumns(each).some((column) => column.name === name))
      throw refusal(
        `cannot ${verb} column "${name}" because it is part of the partition key of relation "${each.name}"`,
      );
  }
  if (hasPartitions && only && (verb ?? subtype === 'AT_AddColumn'))
    throw refusal('the change must be made to the partitions too');
  if (
    hasPartitions &&
    only &&
    subtype === 'AT_SetNotNull' &&
    partitionsOf(table, catalog).some(({ columns }) =>
      columns.some((column) => column.name === name && !column.notNull),
    )
  )
    throw refusal('constraint must be added to child tables too');
  const isIdentity = nodesAs(nodeAs(def, 'ColumnDef')?.constraints, 'Constraint').some(
    ({ contype }) => contype === 'CONSTR_IDENTITY',
  );
  if (hasPartitions && isIdentity)
    throw refusal('cannot recursively add identity column to table that has child tables');
}

/** A parent's column as a partition declares it. */
export function inheritedColumn(column: Column, env: Environment): DeclaredColumn {
  return copiedColumn(column, (what) => what === 'defaults' || what === 'generated', env);
}

export async function passColumnsDown(id: number, context: StatementContext): Promise<void> {
  const { env } = context;
  const table = currentTable(id, env);
  for (const child of descendantsOf(table, env.catalog)) {
    for (const column of table.columns.filter(({ name }) => !child.columns.some((own) => own.name === name)))
      await addColumn(child.id, inheritedColumn(column, env), context);
  }
}
