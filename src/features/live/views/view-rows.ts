import type { Table } from '../../../didgets/catalog.js';
import type { ChangeSet, NewValues, Stage } from '../../../didgets/change-set.js';
import { findEqualRows } from '../../../didgets/changes/staged-images.js';
import type { Difference } from '../../../didgets/changes/table-changes.js';
import { ROW_KEY } from '../../../didgets/physical-names.js';
import { constraintCompiler, stageQuery } from '../../../executor/index.js';
import type { StatementContext } from '../../../executor/statement.js';
import type { Query, Select, TableSource } from '../../../planner/tree/query.js';
import { overRows } from '../queries/query-shape.js';
import { exactKey } from '../row-identity.js';

/** The writes that change the rows of a materialized view. */

export function writeChanges(changes: ChangeSet[], context: StatementContext): Promise<void> {
  return context.env.transaction.write(changes, constraintCompiler(context));
}

/** The first columns of a stage go to the view's columns in order. */
export function valuesOf(view: Table, stage: Stage): NewValues {
  return new Map(view.columns.map(({ number }, at) => [number, stage.columns[at].name]));
}

function insertion(view: Table, rows: Stage): ChangeSet {
  return { table: view, op: 'insert', rows, values: valuesOf(view, rows) };
}

/** A query's rows, in the types that the view stores. */
function stageViewRows(view: Table, query: Query, context: StatementContext): Promise<Stage> {
  return stageQuery(query, context, { stored: view.columns.map(({ type }) => type) });
}

/** Computes the view whole. */
export async function replaceRows(view: Table, query: Query, context: StatementContext): Promise<void> {
  const rows = await stageViewRows(view, query, context);
  await writeChanges([{ table: view, op: 'truncate' }, insertion(view, rows)], context);
}

/**
 * Maintains a view with no groups after a change to its table `source`. The view's query over the removed rows gives
 * the rows to delete, and over the added rows those to insert.
 * False when the view lacks a row that is to be deleted. It must then be computed whole.
 */
export async function writeRowChanges(
  view: Table,
  select: Select,
  source: TableSource,
  change: Difference<Stage>,
  context: StatementContext,
): Promise<boolean> {
  const viewRowsOf = async (sourceRows: Stage): Promise<Stage> =>
    sourceRows.rowCount === 0 ? sourceRows : stageViewRows(view, overRows(select, source, sourceRows), context);
  const lost = await viewRowsOf(change.removed);
  const gained = await viewRowsOf(change.added);
  const isUnchanged = lost.rows && gained.rows && exactKey(lost.rows) === exactKey(gained.rows);
  if (isUnchanged) return true;

  const changes: ChangeSet[] = [];
  if (lost.rowCount > 0) {
    const rowKeys = await findEqualRows(view, lost, context.env.transaction);
    if (rowKeys.rowCount !== lost.rowCount) return false;
    changes.push({ table: view, op: 'delete', rows: rowKeys, rowKey: ROW_KEY });
  }
  if (gained.rowCount > 0) changes.push(insertion(view, gained));
  await writeChanges(changes, context);
  return true;
}
