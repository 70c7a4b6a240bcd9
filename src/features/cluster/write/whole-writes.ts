/** Finds the writes that the server can run whole, so that no row of the table comes here unless it is returned. */

import { readColumn, refuseUnfit } from '../../../connectors/remote-read.js';
import type { Table } from '../../../didgets/catalog.js';
import type { RowStream } from '../../../engine/rows.js';
import { stageRemote } from '../../../executor/foreign/stage-remote.js';
import type { RemoteTables } from '../../../executor/remote-tables.js';
import { runSteps } from '../../../executor/run-plan.js';
import { stageQuery } from '../../../executor/run-query.js';
import type { StatementContext } from '../../../executor/statement.js';
import { constant, reference, select } from '../../../planner/tree/build.js';
import type { Plan, PlannedChange } from '../../../planner/tree/plan.js';
import type { Query, Select, SubquerySource, TableSource } from '../../../planner/tree/query.js';
import { substitute } from '../../../planner/tree/slots.js';
import { RemoteWork } from '../commit/remote-work.js';
import { refuseIfColumnar } from '../define/limits.js';
import { remoteSources } from '../read/foreign-tables.js';
import { remoteColumnSql } from '../remote-names.js';
import { resultColumn } from '../remote-types.js';
import { asAssigned, changeSql, insertSql, targetsOf } from './change-sql.js';
import { streamOfStage } from './send-rows.js';
import { wholeUpsert } from './upsert.js';

/** A plan as one statement for the server. */
export interface WholeWrite {
  /** For EXPLAIN. */
  readonly sql: string;
  run(): Promise<{ changed: number; stream?: RowStream }>;
}

export const writeWhole: RemoteTables['writeWhole'] = async (plan, context) =>
  (await asWhole(plan, context, false))?.run();

export const planWrite: RemoteTables['planWrite'] = async (plan, context) => {
  const storage = plan.changes.map(({ table }) => table.record.storedOn).find((each) => each !== undefined);
  if (!storage) return undefined;
  const whole = await asWhole(plan, context, true);
  const server = { 'Foreign Server': context.env.catalog.require(storage.server, 'connector').name };
  const way: Record<string, string> = whole ? { 'Remote SQL': whole.sql } : { 'Rows Sent': 'those of the plans below' };
  return { isWhole: whole !== undefined && !plan.changes[0].onConflict, details: { ...server, ...way } };
};

async function asWhole(plan: Plan, context: StatementContext, isBrief: boolean): Promise<WholeWrite | undefined> {
  const { changes, steps, result } = plan;
  const [change] = changes;
  if (plan.command === 'MERGE' || changes.some(({ triggers, counted }) => triggers ?? !counted)) return undefined;
  if (change.onConflict) return wholeUpsert(plan, context);

  // The later steps check the changed rows, and the result returns them. Neither may see the change itself.
  const [first, ...checks] = steps;
  const later = [...checks.map(({ query }) => query), ...(result ? [result] : [])];
  if (changes.length > 1 || change.step !== first.id || later.some((query) => remoteSources(query).length > 0))
    return undefined;
  const rows = flattened(first.query);
  if (!rows) return undefined;
  if (change.op === 'insert') return later.length === 0 ? wholeInsert(change, rows, context, isBrief) : undefined;
  return wholeChange(plan, rows, context, isBrief);
}

/** A step as one SELECT. The binder puts another round it for generated columns. */
function flattened(query: Query): Select | undefined {
  if (query.kind !== 'select') return undefined;
  const [source] = query.from;
  const inner = query.from.length === 1 && source.kind === 'subquery' && !query.where ? source.query : undefined;
  const isChange =
    inner?.kind === 'select' && inner.from.at(0)?.kind === 'table' && isRowKey(inner, inner.from[0] as TableSource);
  if (!isChange) return query;
  const meanings = new Map((source as SubquerySource).columns.map(({ id }, at) => [id, inner.targets[at].expression]));
  const targets = query.targets.map(({ slot, expression }) => ({ slot, expression: substitute(expression, meanings) }));
  return { ...inner, targets, columns: query.columns };
}

function isRowKey({ targets }: Select, { rowKey }: TableSource): boolean {
  const first = targets.at(0)?.expression;
  return first?.kind === 'column' && first.slot.id === rowKey.id;
}

async function wholeInsert(
  { table, values }: PlannedChange,
  rows: Select,
  context: StatementContext,
  isBrief: boolean,
): Promise<WholeWrite | undefined> {
  if (remoteSources(rows).length === 0 || values.size === 0) return undefined;
  const storage = table.record.storedOn!;
  const work = RemoteWork.of(context);
  const targets = targetsOf([...values.values()].map((at) => asAssigned(rows.targets[at].expression)));
  const columns = [...values.keys()].map((number) => remoteColumnSql(storage, number));
  const query = select(targets, { from: rows.from, where: rows.where });
  const sql = await insertSql(storage, columns, query, await work.link(storage, context), context, isBrief);
  return sql === undefined ? undefined : { sql, run: () => counted(sql, table, context) };
}

async function counted(sql: string, table: Table, context: StatementContext): Promise<{ changed: number }> {
  const link = await RemoteWork.of(context).linkToWrite(table, context);
  return { changed: (await link.execute(sql, context)).rowCount! };
}

async function wholeChange(
  plan: Plan,
  rows: Select,
  context: StatementContext,
  isBrief: boolean,
): Promise<WholeWrite | undefined> {
  const [[{ table, op, values, located }], [step, ...checks]] = [plan.changes, plan.steps];
  const storage = table.record.storedOn!;
  refuseIfColumnar(table);
  const [target] = rows.from;
  if (target.kind !== 'table' || !isRowKey(rows, target)) return undefined;
  if (storage.isCluster && values.has(storage.distributedBy ?? 0)) return undefined;

  const assignments = [...values].map(([number, at]) => ({
    column: remoteColumnSql(storage, number),
    expression: rows.targets[at].expression,
  }));
  // The step's stage is made of the returned rows, in which a column that was set has its new value.
  const setAt = new Map(
    [...values].map(([number, at]) => [at, table.columns.findIndex((column) => column.number === number)]),
  );
  const unused = new Set(located?.values());
  const staged = rows.targets.map(({ expression }, at) => {
    if (unused.has(at)) return constant(null, expression.type);
    return setAt.has(at) ? reference(target.columns[setAt.get(at)!]) : expression;
  });
  const isRead = checks.length > 0 || plan.result !== undefined;
  const change = { rows, assignments: op === 'update' ? assignments : undefined, returning: isRead ? staged : [] };
  const work = RemoteWork.of(context);
  const sql = await changeSql(change, await work.link(storage, context), context, isBrief);
  if (sql === undefined) return undefined;
  if (!isRead) return { sql, run: () => counted(sql, table, context) };

  const run: WholeWrite['run'] = async () => {
    const link = await work.linkToWrite(table, context);
    await link.ready(context);
    const columns = step.query.columns.map((slot) => readColumn(slot.name, resultColumn(slot), slot.type));
    const read = { connection: link.connection, sql, name: table.name, columns };
    const stage = await stageRemote(read, context.env, () => refuseUnfit(read));
    const stages = await runSteps(checks, new Map([[step.id, stage]]), context);
    const result = plan.result && (await stageQuery(plan.result, context, { stages }));
    const names = result?.columns.map(({ name }) => name);
    return { changed: stage.rowCount, stream: result && (await streamOfStage(result, names!, context)) };
  };
  return { sql, run };
}
