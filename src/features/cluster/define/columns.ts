/** New columns on the server, and their values. A change of type fills a new column, so the old values stay until the commit. */

import { currentTable } from '../../../commands/ddl/tables/edit.js';
import type { Column, Table } from '../../../didgets/catalog.js';
import { locatingColumns, type RemoteColumn, type RemoteStorage } from '../../../didgets/remote-storage.js';
import type { RemoteTables } from '../../../executor/remote-tables.js';
import { evaluateExpressions, stageQuery } from '../../../executor/run-query.js';
import type { StatementContext } from '../../../executor/statement.js';
import { bindDefault, bindOverRow, bindStoredScalar, type BoundScalar } from '../../../planner/bind/index.js';
import { reference, select } from '../../../planner/tree/build.js';
import { freshSlot } from '../../../planner/tree/slots.js';
import { findExpression, isVolatileCall } from '../../../planner/tree/traverse.js';
import { quoteIdentifier } from '../../../types/identifiers.js';
import { RemoteWork } from '../commit/remote-work.js';
import { laterColumnName, remoteColumnSql, remoteTableSql } from '../remote-names.js';
import { remoteLiteral, remoteTypeSql } from '../remote-types.js';
import { changeByKey, keyColumns, type SentColumn } from '../write/apply-changes.js';
import { changeSql } from '../write/change-sql.js';
import { refuseIfColumnar, shardColumnRefusal } from './limits.js';

/** The number of a column that is on the server but is not, or is no longer, one of the table's. */
const RETIRED = 0;

export function dropColumnSql(storage: RemoteStorage, { name }: RemoteColumn): string {
  return `ALTER TABLE IF EXISTS ${remoteTableSql(storage)} DROP COLUMN IF EXISTS ${quoteIdentifier(name)}`;
}

/** `value` is a literal that every row gets, which costs no scan. */
async function addOnServer(
  storage: RemoteStorage,
  { number, name, type }: Column,
  context: StatementContext,
  value = 'NULL',
): Promise<RemoteColumn> {
  const work = RemoteWork.of(context);
  const column = { number, name: laterColumnName(name, context.env.transaction.newId()), type: remoteTypeSql(type) };
  const [table, own] = [remoteTableSql(storage), quoteIdentifier(column.name)];
  const add = `ALTER TABLE ${table} ADD COLUMN ${own} ${column.type}`;
  const filled = [`${add} DEFAULT ${value}`, `ALTER TABLE ${table} ALTER COLUMN ${own} DROP DEFAULT`];
  const link = await work.linkToChange(storage, context);
  // The same statement may go on to add or renew a foreign key.
  link.beSequential();
  await link.executeAll(value === 'NULL' ? [add] : filled, context);
  if (!work.hasCreated(storage)) work.note(work.undo, dropColumnSql(storage, column), context);
  return column;
}

/** Adds the table's columns that the server lacks, with NULL or their entry in `values`. Gives its storage then. */
export async function withAllColumns(
  { id }: Table,
  context: StatementContext,
  values = new Map<number, string>(),
): Promise<RemoteStorage> {
  const { record, columns } = currentTable(id, context.env);
  const old = record.storedOn!;
  const added: RemoteColumn[] = [];
  for (const column of columns) {
    if (old.columns.some(({ number }) => number === column.number)) continue;
    added.push(await addOnServer(old, column, context, values.get(column.number)));
  }
  if (added.length === 0) return old;
  const storedOn = { ...old, columns: [...old.columns, ...added] };
  await context.env.transaction.put({ ...record, storedOn });
  return storedOn;
}

export async function fillColumn(table: Table, column: Column, context: StatementContext): Promise<void> {
  const { env } = context;
  const given = column.generated ? undefined : bindDefault(column, env).expression;
  if (given && !findExpression(given, isVolatileCall)) {
    const [value] = await evaluateExpressions([given], context);
    return void (await withAllColumns(table, context, new Map([[column.number, remoteLiteral(column.type, value)]])));
  }
  const storage = await withAllColumns(table, context);
  const current = currentTable(table.id, env);
  const bound = column.generated
    ? bindStoredScalar(column.generated, env, { table: current, to: column.type, column: column.name })
    : bindOverRow(current, env, () => given!);
  await setInEveryRow({ sql: remoteColumnSql(storage, column.number), type: column.type }, bound, context);
}

export const convertColumn: RemoteTables['convertColumn'] = async (table, { column, type, conversion }, context) => {
  const { env } = context;
  const storage = table.record.storedOn!;
  if (storage.isCluster && column.number === storage.distributedBy)
    throw shardColumnRefusal('change the type of', table, column.name);
  const converted = await addOnServer(storage, { ...column, type }, context);
  const bound = bindStoredScalar(conversion, env, { table, to: type, column: column.name });
  await setInEveryRow({ sql: quoteIdentifier(converted.name), type }, bound, context);

  return async () => {
    const { record } = currentTable(table.id, env);
    const others = record.storedOn!.columns.map((each) =>
      each.number === column.number ? { ...each, number: RETIRED } : each,
    );
    await env.transaction.put({ ...record, storedOn: { ...record.storedOn!, columns: [...others, converted] } });
  };
};

/** On the server if it can work the value out, and otherwise through the pod. */
async function setInEveryRow(
  column: SentColumn,
  { expression, source }: BoundScalar,
  context: StatementContext,
): Promise<void> {
  const table = source!.relation;
  refuseIfColumnar(table);
  const link = await RemoteWork.of(context).linkToChange(table.record.storedOn!, context);
  const rows = select([], { from: [source!] });
  const whole = await changeSql({ rows, assignments: [{ column: column.sql, expression }] }, link, context);
  if (whole !== undefined) return void (await link.execute(whole, context));

  const locators = locatingColumns(table).map((number) => table.columns.findIndex((each) => each.number === number));
  const read = [source!.rowKey, ...locators.map((at) => source!.columns[at])].map(reference);
  const targets = [...read, expression].map((each) => ({ slot: freshSlot(each.type), expression: each }));
  const stored = [...read.map(() => undefined), column.type];
  const stage = await stageQuery(select(targets, { from: [source!] }), context, { stored });
  const keys = keyColumns(
    table,
    locators.map((at) => table.columns[at].number),
  );
  await changeByKey(
    link,
    table,
    { keys, set: [column] },
    stage,
    stage.columns.map(({ name }) => name),
    context,
  );
}
