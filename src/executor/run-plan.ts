import type { Column, Table } from '../didgets/catalog.js';
import type { ChangeSet, NewValues, Stage } from '../didgets/change-set.js';
import { esql } from '../engine/engine-sql.js';
import { physicalType } from '../engine/physical-type.js';
import type { RowStream } from '../engine/rows.js';
import { bindInsertRows } from '../planner/bind/index.js';
import type { Plan, PlannedChange, Step, TriggeringEvent } from '../planner/tree/plan.js';
import type { Query } from '../planner/tree/query.js';
import type { Row } from '../types/value.js';
import { changeSet, splitByPartition } from './change-sets.js';
import { constraintCompiler } from './constraint-compiler.js';
import { lookUpOf } from './look-ups.js';
import type { Stages } from './passes.js';
import { remoteTablesOf } from './remote-tables.js';
import { openQuery, queryRows, stageQuery } from './run-query.js';
import type { StatementContext } from './statement.js';
import { writeWithCascades } from './triggers/cascades.js';
import { concatenated, fireAfterRows, fireForStatement, RowFilter, rowsOfStage } from './triggers/fire-triggers.js';

/** Runs the steps, applies the changes and opens the result. The caller has taken the locks. */
export async function runPlan(plan: Plan, context: StatementContext): Promise<{ changed: number; stream?: RowStream }> {
  if (plan.changes.length === 0) {
    const stages = await runSteps(plan.steps, new Map(), context);
    return { changed: 0, stream: plan.result && (await openQuery(plan.result, context, { stages })) };
  }
  if (await updatesDirectly(plan, context)) return { changed: 1 };
  const isRemote = plan.changes.some(({ table }) => table.record.storedOn);
  const whole = isRemote ? await remoteTablesOf(context)?.writeWhole(plan, context) : undefined;
  if (whole) return whole;

  const events = statementEvents(plan.changes);
  for (const event of events) await fireForStatement('before', event, undefined, context);

  const rounds: Round[] = [];
  for await (const stages of stagesOfRounds(plan, context)) rounds.push(await applyChanges(plan, stages, context));
  if (events.length > 0) await fireAfter(plan.changes, rounds, context);

  const changed = rounds.reduce((sum, round) => sum + round.changed, 0);
  if (!plan.result) return { changed };
  const result = concatenated(rounds.map((round) => round.result!));
  const types = result.columns.slice(0, plan.result.columns.length).map(({ type }) => type);
  return { changed, stream: await context.env.transaction.query(esql`SELECT * FROM ${result.sql}`, types) };
}

/** Tries an update of one row by its key as one engine statement. False when nothing has changed. */
async function updatesDirectly({ steps, changes, result }: Plan, context: StatementContext): Promise<boolean> {
  const [[step], [change]] = [steps, changes];
  if (result || steps.length > 1 || changes.length > 1 || change.op !== 'update' || change.triggers) return false;
  const lookUp = lookUpOf(step.query, context, step.stored);
  if (lookUp?.table.id !== change.table.id) return false;
  const values = new Map([...change.values].map(([column, position]) => [column, lookUp.columns[position].sql]));
  return context.env.transaction.updateDirectly({ table: change.table, where: lookUp.where, values });
}

/** One pass through a plan. */
interface Round {
  readonly stages: Stages;
  readonly changed: number;
  readonly result: Stage | undefined;
}

/** A plan takes one round, unless its BEFORE triggers may look at the rows that it has changed: then one for each row. */
async function* stagesOfRounds({ steps, changes }: Plan, context: StatementContext): AsyncGenerator<Stages> {
  const [first, ...rest] = steps;
  // The steps after the first must read nothing else. MERGE's first step is its join, and fires no triggers.
  const filter =
    first.fires && changes.every(({ counted }) => counted) ? new RowFilter(first.fires, context) : undefined;
  if (!filter?.mayReadRows) return yield await runSteps(steps, new Map(), context);

  const all = await runStep(first, new Map(), context);
  const afterFirst = async (rows: Row[]): Promise<Stages> =>
    runSteps(rest, new Map([[first.id, await context.env.transaction.load(all.columns, () => [rows])]]), context);
  if (all.rowCount === 0) yield await afterFirst([]);
  for await (const row of rowsOfStage(all, context)) {
    const passed = await filter.pass(row);
    yield await afterFirst(passed ? [passed] : []);
  }
}

/** Adds the stage of each step to those of the steps before it. */
export async function runSteps(
  steps: readonly Step[],
  stages: Map<number, Stage>,
  context: StatementContext,
): Promise<Stages> {
  for (const step of steps) {
    const stage = await runStep(step, stages, context);
    stages.set(step.id, step.fires ? await new RowFilter(step.fires, context).passAll(stage) : stage);
  }
  return stages;
}

async function applyChanges(plan: Plan, stages: Stages, context: StatementContext): Promise<Round> {
  // The result is worked out first, since it must not see the changes.
  const result = plan.result && (await stageQuery(plan.result, context, { stages }));
  const sets: ChangeSet[] = [];
  let changed = 0;
  for (const change of plan.changes) {
    const rows = stages.get(change.step)!;
    if (change.counted) changed += rows.rowCount;
    // A view's INSTEAD OF triggers have done its writing.
    if (rows.rowCount === 0 || change.table.record.type !== 'table') continue;
    sets.push(...(change.routing ? await splitByPartition(change, rows, context) : [changeSet(change, rows)]));
  }
  if (sets.length > 0) await writeWithCascades(sets, context);
  return { stages, changed, result };
}

/** Each kind of change to each relation that has triggers, once. */
function statementEvents(changes: readonly PlannedChange[]): TriggeringEvent[] {
  const events = changes.flatMap(({ triggers }) => triggers ?? []);
  return events.filter((event, at) => events.findIndex((other) => isSameEvent(event, other)) === at);
}

function isSameEvent(a: TriggeringEvent, b: TriggeringEvent): boolean {
  return a.relation.id === b.relation.id && a.op === b.op;
}

async function fireAfter(
  changes: readonly PlannedChange[],
  rounds: readonly Round[],
  context: StatementContext,
): Promise<void> {
  const watched = changes.flatMap(({ triggers }) => (triggers?.images === undefined ? [] : [triggers]));
  const imagesOf = (events: typeof watched): Stage =>
    concatenated(events.flatMap(({ images }) => rounds.map(({ stages }) => stages.get(images!)!)));
  for (const event of watched) await fireAfterRows(event, imagesOf([event]), context);
  for (const event of statementEvents(changes).reverse()) {
    const same = watched.filter((other) => isSameEvent(event, other));
    await fireForStatement('after', event, same.length > 0 ? imagesOf(same) : undefined, context);
  }
}

async function runStep({ query, stored, refine }: Step, stages: Stages, context: StatementContext): Promise<Stage> {
  if (!refine) return stageQuery(query, context, { stages, stored });
  const rows = refine(await queryRows(query, context, { stages }));
  return context.env.transaction.load(
    query.columns.map(({ type }, i) => ({ name: `s${i}`, type })),
    () => [rows],
  );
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
  if (!values || rows.rowCount === 0 || !isPlainInsert(plan)) return (await runPlan(plan, context)).changed;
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

/** Whether a plan only stages rows and stores them: no triggers, policies, view checks or partitions take part. */
export function isPlainInsert({ steps, changes }: Plan): boolean {
  if (steps.length !== 1 || changes.length !== 1) return false;
  const [{ op, triggers, routing }] = changes;
  return op === 'insert' && !triggers && !routing && !steps[0].refine;
}
