/** Writes change sets so that the rows which a foreign key's action changes meet their table's triggers. */

import type { Catalog, Column, Table } from '../../didgets/catalog.js';
import type { ChangeSet, RowChange, Stage } from '../../didgets/change-set.js';
import { ancestorsOf, partitionKeyColumns } from '../../didgets/partitions.js';
import { physicalColumn, physicalTable } from '../../didgets/physical-names.js';
import { namedRows } from '../../didgets/write/apply-change.js';
import { EngineSql, esql, joinSql } from '../../engine/engine-sql.js';
import type { TriggeringEvent } from '../../planner/tree/plan.js';
import { T } from '../../types/builtin-types.js';
import { unsupported } from '../../types/pg-error.js';
import type { Field } from '../../types/pg-type.js';
import { constraintCompiler } from '../constraint-compiler.js';
import type { StatementContext } from '../statement.js';
import { fireAfterRows, fireForStatement, RowFilter } from './fire-triggers.js';
import { firingTriggers } from './trigger-caller.js';

export async function writeWithCascades(changes: readonly ChangeSet[], context: StatementContext): Promise<void> {
  const afterwards: { event: TriggeringEvent; images: Stage }[] = [];

  async function beforeAction(change: RowChange): Promise<RowChange> {
    const { table, op } = change;
    const event = { relation: table, op, columns: op === 'update' ? [...change.values.keys()] : [] };
    if (change.rows.rowCount === 0) return change;
    if (op === 'update') refuseMove(table, event.columns, context.env.catalog);
    if (firingTriggers(event, context.env).length === 0) return change;

    await fireForStatement('before', event, undefined, context);
    const images = await new RowFilter(event, context).passAll(await stageImages(change, context));
    afterwards.push({ event, images });
    return changeOfImages(change, images, context);
  }

  await context.env.transaction.write(changes, { ...constraintCompiler(context), beforeAction });
  for (const { event, images } of afterwards) await fireAfterRows(event, images, context);
  for (const { event, images } of afterwards) await fireForStatement('after', event, images, context);
}

function refuseMove(table: Table, columns: readonly number[], catalog: Catalog): void {
  const keys = ancestorsOf(table, catalog).flatMap(partitionKeyColumns);
  if (keys.some(({ name }) => table.columns.some((column) => column.name === name && columns.includes(column.number))))
    throw unsupported("a foreign key's action that changes a partition key");
}

/** The old row, the new row of an update, and the row key. */
function stageImages(change: RowChange, { env }: StatementContext): Promise<Stage> {
  const { table, rows, rowKey } = change;
  const old = table.columns.map((column) => ({ type: column.type, sql: `t.${physicalColumn(column)}` }));
  const fresh =
    change.op === 'update'
      ? table.columns.map(({ number, type }, at) =>
          change.values.has(number) ? { type, sql: `s.${change.values.get(number)!}` } : old[at],
        )
      : [];
  const columns = [...old, ...fresh, { type: T.int8, sql: `s.${rowKey}` }];
  return env.transaction.stage(
    esql`SELECT ${columns.map(({ sql }) => sql).join(', ')} FROM ${physicalTable(table.record)} t JOIN ${rows.sql} s ON ${namedRows(rows, rowKey)}`,
    columns.map(({ type }, at) => ({ name: `s${at}`, type })),
  );
}

async function changeOfImages({ table, op }: RowChange, images: Stage, context: StatementContext): Promise<RowChange> {
  const rowKey = images.columns.at(-1)!;
  if (op === 'delete') return { table, op, rows: images, rowKey: rowKey.name };
  const rules = constraintCompiler(context);
  const fresh = (column: Column): Field => images.columns[table.columns.length + table.columns.indexOf(column)];
  const valueOf = (column: Column): EngineSql | string =>
    column.generated
      ? rules.assign(
          rules.expression(table, column.generated, (read) => fresh(read).name),
          column.type,
        ).sql
      : fresh(column).name;
  const rows = await context.env.transaction.stage(
    esql`SELECT ${rowKey.name}, ${joinSql(table.columns.map((column) => esql`${valueOf(column)}`))} FROM ${images.sql}`,
    [rowKey, ...table.columns.map(fresh)],
  );
  return {
    table,
    op,
    rows,
    rowKey: rowKey.name,
    values: new Map(table.columns.map((column) => [column.number, fresh(column).name])),
  };
}
