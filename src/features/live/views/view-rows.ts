import type { Table } from '../../../didgets/catalog.js';
import type { ChangeSet, Stage } from '../../../didgets/change-set.js';
import { exactSql, imageColumns, sameSql, type Difference } from '../../../didgets/changes/table-changes.js';
import { physicalTable, ROW_KEY } from '../../../didgets/physical-names.js';
import { esql, type EngineSql } from '../../../engine/engine-sql.js';
import { constraintCompiler, stageQuery } from '../../../executor/index.js';
import type { StatementContext } from '../../../executor/statement.js';
import type { Query, Select, TableSource } from '../../../planner/tree/query.js';
import { T } from '../../../types/builtin-types.js';
import { overRows } from '../queries/query-shape.js';
import { exactKey } from '../row-identity.js';

/** The writes that change the rows of a materialized view. */

export const write = (changes: ChangeSet[], context: StatementContext): Promise<void> =>
  context.env.transaction.write(changes, constraintCompiler(context));

/** The first columns of a stage go to the view's columns in order. */
export const valuesOf = ({ columns }: Table, stage: Stage): Map<number, string> =>
  new Map(columns.map(({ number }, at) => [number, stage.columns[at].name]));

function stageFor({ columns }: Table, query: Query, context: StatementContext): Promise<Stage> {
  return stageQuery(query, context, { stored: columns.map(({ type }) => type) });
}

export async function replaceRows(table: Table, query: Query, context: StatementContext): Promise<void> {
  const rows = await stageFor(table, query, context);
  await write(
    [
      { table, op: 'truncate' },
      { table, op: 'insert', rows, values: valuesOf(table, rows) },
    ],
    context,
  );
}

/** For a view with no groups. False when it lacks a row that it should have had. */
export async function writeRowChanges(
  table: Table,
  select: Select,
  source: TableSource,
  change: Difference<Stage>,
  context: StatementContext,
): Promise<boolean> {
  const { transaction } = context.env;
  const through = (stage: Stage): Promise<Stage> =>
    stage.rowCount === 0 ? Promise.resolve(stage) : stageFor(table, overRows(select, source, stage), context);
  const [lost, gained] = [await through(change.removed), await through(change.added)];
  if (lost.rows && gained.rows && exactKey(lost.rows) === exactKey(gained.rows)) return true;
  const changes: ChangeSet[] = [];
  if (lost.rowCount > 0) {
    const rows = await transaction.stage(equalRowsSql(table, lost), [{ name: ROW_KEY, type: T.int8 }]);
    if (rows.rowCount !== lost.rowCount) return false;
    changes.push({ table, op: 'delete', rows, rowKey: ROW_KEY });
  }
  if (gained.rowCount > 0) changes.push({ table, op: 'insert', rows: gained, values: valuesOf(table, gained) });
  await write(changes, context);
  return true;
}

/** The key of one equal row of the table for each staged row. */
function equalRowsSql(table: Table, stage: Stage): EngineSql {
  const columns = imageColumns(table).slice(0, -1);
  const names = columns.map(({ name }) => name).join(', ');
  const wanted = esql`(SELECT *, count(*) AS copies, row_number() OVER () AS nth FROM ${stage.sql} s(${names}) GROUP BY ${names}, ${columns.map((column) => exactSql(column, 's')).join(', ')})`;
  return esql`SELECT t.${ROW_KEY} FROM ${physicalTable(table.record)} t JOIN ${wanted} w ON ${sameSql(columns, 't', 'w')}
    QUALIFY row_number() OVER (PARTITION BY w.nth) <= w.copies`;
}
