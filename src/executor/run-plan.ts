import type { Column, Table } from '../didgets/catalog.js';
import type { ChangeSet, NewValues, Stage } from '../didgets/change-set.js';
import { esql } from '../engine/engine-sql.js';
import { physicalType } from '../engine/physical-type.js';
import type { RowStream } from '../engine/rows.js';
import { bindInsertRows } from '../planner/bind/index.js';
import type { Plan, PlannedChange, Step } from '../planner/tree/plan.js';
import type { Query } from '../planner/tree/query.js';
import { constraintCompiler } from './constraint-compiler.js';
import type { Stages } from './passes.js';
import { openQuery, queryRows, stageQuery } from './run-query.js';
import type { StatementContext } from './statement.js';

/** Runs the steps, applies the changes and opens the result. The caller has taken the write lock. */
export async function runPlan(plan: Plan, context: StatementContext): Promise<{ changed: number; stream?: RowStream }> {
  const { transaction } = context.env;
  const stages = new Map<number, Stage>();
  for (const step of plan.steps) stages.set(step.id, await runStep(step, stages, context));
  if (plan.changes.length === 0)
    return { changed: 0, stream: plan.result && (await openQuery(plan.result, context, { stages })) };

  // The result is worked out first, since it must not see the changes.
  const result = plan.result && (await stageQuery(plan.result, context, { stages }));
  const changes = plan.changes.filter(({ step }) => stages.get(step)!.rowCount > 0);
  if (changes.length > 0)
    await transaction.write(
      changes.map((change) => changeSet(change, stages.get(change.step)!)),
      constraintCompiler(context),
    );
  const changed = changes.reduce((sum, { counted, step }) => sum + (counted ? stages.get(step)!.rowCount : 0), 0);
  const types = result?.columns.slice(0, plan.result!.columns.length).map(({ type }) => type);
  return { changed, stream: result && (await transaction.query(esql`SELECT * FROM ${result.sql}`, types!)) };
}

async function runStep({ query, stored, refine }: Step, stages: Stages, context: StatementContext): Promise<Stage> {
  if (!refine) return stageQuery(query, context, { stages, stored });
  const rows = refine(await queryRows(query, context, { stages }));
  return context.env.transaction.load(
    query.columns.map(({ type }, i) => ({ name: `s${i}`, type })),
    () => [rows],
  );
}

export function changeSet({ table, op, rowKey, values: positions }: PlannedChange, rows: Stage): ChangeSet {
  const values = new Map([...positions].map(([column, position]) => [column, rows.columns[position].name]));
  if (op === 'insert') return { table, op, rows, values };
  const key = rows.columns[rowKey!].name;
  return op === 'update' ? { table, op, rows, rowKey: key, values } : { table, op, rows, rowKey: key };
}

/**
 * Inserts rows with the table's casts, defaults and constraints, and gives their number. The caller has taken the turn
 * to write. INSERT on the columns is checked unless `checked` is false.
 */
export async function insertRows(
  table: Table,
  columns: readonly Pick<Column, 'name'>[],
  source: Query | Stage,
  context: StatementContext,
  checked = true,
): Promise<number> {
  const staged = 'kind' in source ? await stageQuery(source, context) : source;
  const rows = { ...staged, columns: staged.columns.slice(0, columns.length) };
  const plan = bindInsertRows(table, columns, rows, context.env, checked);
  const values = storedAsStaged(table, columns, rows);
  if (!values || rows.rowCount === 0) return (await runPlan(plan, context)).changed;
  await context.env.transaction.write([{ table, op: 'insert', rows, values }], constraintCompiler(context));
  return rows.rowCount;
}

/** Set when a stage has every column just as the table stores it, so that it need not be staged again. */
function storedAsStaged(table: Table, columns: readonly Pick<Column, 'name'>[], rows: Stage): NewValues | undefined {
  const values = new Map<number, string>();
  for (const { name, number, type, generated } of table.columns) {
    const staged = rows.columns[columns.findIndex((column) => column.name === name)];
    const isSame = staged?.type.oid === type.oid && staged.type.typmod === type.typmod && !staged.type.form;
    if (!isSame || generated || type.base || type.element?.base || physicalType(staged.type) !== physicalType(type))
      return undefined;
    values.set(number, staged.name);
  }
  return values;
}
