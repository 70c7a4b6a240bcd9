import type { ColumnDef } from '@pgsql/types';
import type { Environment } from '../../../catalog/environment.js';
import { tagRecord } from '../../../didgets/build-records.js';
import { isTable, type Column, type Relation, type Table } from '../../../didgets/catalog.js';
import { physicalColumn } from '../../../didgets/physical-names.js';
import { PgError } from '../../../types/pg-error.js';
import { constraintCompiler } from '../../../executor/index.js';
import type { StatementContext } from '../../../executor/statement.js';
import { skipOrThrow } from '../definition.js';
import { dependentsOf } from '../objects/dependencies.js';
import { refuseSelfMembership } from './column-types.js';
import { checkColumnNames, completeColumns, declareColumn, type DeclaredColumn } from './columns.js';
import { columnDefinition } from './create-relation.js';
import { changeDefinition, currentTable, definitionOf, requireColumn } from './edit.js';
import { remoteTablesOf } from '../../../executor/remote-tables.js';

/** Stored values of a row type have a fixed shape. */
export function refuseIfRowTypeIsStored({ id, name, record }: Relation, { catalog }: Environment): void {
  for (const { on, dependent } of dependentsOf(catalog, { id })) {
    const user = catalog.relation(dependent.id);
    if ((on.id !== record.rowType && on.id !== record.arrayType) || !user || !isTable(user)) continue;
    const column = user.columns.find(({ number }) => number === dependent.column)!;
    throw new PgError(
      'feature_not_supported',
      `cannot alter table "${name}" because column "${user.name}.${column.name}" uses its row type`,
    );
  }
}

/** Gives every row the value that a new row would get. */
async function fill(table: Table, column: Column, context: StatementContext): Promise<void> {
  if (table.record.storedOn) return remoteTablesOf(context)!.fillColumn(table, column, context);
  const { catalog, transaction } = context.env;
  const rules = constraintCompiler(context);
  const value = column.generated
    ? rules.assign(rules.expression(table, column.generated, physicalColumn), column.type)
    : rules.defaultOf(table, column);
  await transaction.fillColumn(catalog.require(column.tag!, 'tag'), value.sql);
}

/** Adds a column to a table or a connector view. The caller adds its checks and keys. */
export async function addColumn(id: number, declared: DeclaredColumn, context: StatementContext): Promise<void> {
  const { env } = context;
  const { transaction } = env;
  const relation = env.catalog.relation(id)!;
  checkColumnNames([...relation.columns, declared]);
  refuseSelfMembership(relation, declared.type);
  refuseIfRowTypeIsStored(relation, env);
  const number = definitionOf(id, env).lastColumn + 1;
  const plain = columnDefinition(declared);
  const tag = isTable(relation) ? tagRecord(transaction.newId(), relation.record, plain) : undefined;
  if (tag) await transaction.put(tag);
  await changeDefinition(id, env, ({ columns }) => ({
    columns: [...columns, { ...plain, number, tag: tag?.id }],
    lastColumn: number,
  }));
  await completeColumns(id, [declared], env);
  if (!tag) return;
  const table = currentTable(id, env);
  const column = requireColumn(table, declared.name);
  const hasValues = column.default ?? column.identity ?? column.generated ?? column.type.base;
  if (hasValues ?? table.record.storedOn) await fill(table, column, context);
  if (column.notNull)
    await transaction.validate(currentTable(id, env), { notNull: number }, constraintCompiler(context));
}

/** Undefined when IF NOT EXISTS finds the name taken. */
export function declareAddedColumn(
  relation: Relation,
  node: ColumnDef,
  ifNotExists: boolean | undefined,
  env: Environment,
): DeclaredColumn | undefined {
  if (!relation.columns.some(({ name }) => name === node.colname)) return declareColumn(node, relation.name, env);
  const message = `column "${node.colname}" of relation "${relation.name}" already exists`;
  skipOrThrow(ifNotExists, new PgError('duplicate_column', message), env);
  return undefined;
}
