/** Applies change sets on the server. Any write can go this way, since its steps have been run here like any query. */

import type { Table } from '../../../didgets/catalog.js';
import type { ChangeSet, RowChange, Stage } from '../../../didgets/change-set.js';
import { collectRows } from '../../../engine/value-rows.js';
import type { RemoteTables } from '../../../executor/remote-tables.js';
import type { StatementContext } from '../../../executor/statement.js';
import { T } from '../../../types/builtin-types.js';
import type { PgType } from '../../../types/pg-type.js';
import type { Row } from '../../../types/value.js';
import { RemoteWork } from '../commit/remote-work.js';
import { foreignKeysOf, refuseIfColumnar, shardColumnRefusal } from '../define/limits.js';
import { remoteColumnSql, remoteTableSql, ROW_KEY_COLUMN } from '../remote-names.js';
import { remoteLiteral } from '../remote-types.js';
import { ServerLink } from '../server/server-link.js';
import { arrayLiteral, copyRows, rowsColumn, rowsSql, streamOfStage, valuesSql } from './send-rows.js';

/** More rows than this go by COPY. */
export const FEW_ROWS = 100;

/** A column on the server whose values are sent. */
export interface SentColumn {
  readonly sql: string;
  readonly type: PgType;
}

export const applyChanges: RemoteTables['applyChanges'] = async (changes, context) => {
  const real = changes.filter((change) => change.op === 'truncate' || change.rows.rowCount > 0);
  const remote = real.filter(({ table }) => table.record.storedOn);
  const work = remote.length > 0 ? RemoteWork.of(context) : RemoteWork.find(context.env.transaction);
  const links: ServerLink[] = [];
  for (const { table } of remote) links.push(await work!.linkToWrite(table, context));
  work?.refusePodRows(real.map(({ table }) => table));

  // Tables that a foreign key links can only be emptied together.
  const emptied = remote
    .filter(({ op }) => op === 'truncate')
    .map(({ table }) => remoteTableSql(table.record.storedOn!));
  if (emptied.length > 0) await links[0].execute(`TRUNCATE ${emptied.join(', ')}`, context);
  for (const change of inKeyOrder(remote)) {
    if (change.op === 'insert') await insert(change, links[0], context);
    else if (change.op !== 'truncate') await changeRows(change, links[0], context);
  }
  return changes.filter(({ table }) => !table.record.storedOn);
};

/** The server checks foreign keys after each change set. So parents are inserted before their children, and deleted after. */
function inKeyOrder(changes: readonly ChangeSet[]): ChangeSet[] {
  const refersTo = (child: ChangeSet, parent: ChangeSet): boolean =>
    child.table.id !== parent.table.id &&
    foreignKeysOf(child.table).some(({ references }) => references.table === parent.table.id);
  const mustPrecede = (one: ChangeSet, other: ChangeSet): boolean =>
    (one.op === 'insert' && refersTo(other, one)) || (other.op === 'delete' && refersTo(one, other));
  const waiting = [...changes];
  return changes.map(() => {
    const free = waiting.findIndex((change) => !waiting.some((other) => mustPrecede(other, change)));
    return waiting.splice(Math.max(free, 0), 1)[0];
  });
}

export function sentColumns({ columns, record }: Table, numbers: readonly number[]): SentColumn[] {
  return numbers.map((number) => ({
    sql: remoteColumnSql(record.storedOn!, number),
    type: columns.find((column) => column.number === number)!.type,
  }));
}

async function insert(
  { table, rows, values }: Extract<ChangeSet, { op: 'insert' }>,
  link: ServerLink,
  context: StatementContext,
): Promise<void> {
  const name = remoteTableSql(table.record.storedOn!);
  const columns = sentColumns(table, [...values.keys()]);
  const list = columns.map(({ sql }) => sql);
  const stream = await streamOfStage(rows, [...values.values()], context);
  if (rows.rowCount > FEW_ROWS || columns.length === 0) return copyRows(link, name, list, stream, context);
  const listed = valuesSql(
    columns.map(({ type }) => type),
    await collectRows(stream),
  );
  await link.execute(`INSERT INTO ${name} (${list.join(', ')}) ${listed}`, context);
}

async function changeRows(change: RowChange, link: ServerLink, context: StatementContext): Promise<void> {
  const { table, rows, rowKey, located = new Map<number, string>() } = change;
  refuseIfColumnar(table);
  const values = new Map(change.op === 'update' ? change.values : []);
  const { isCluster, distributedBy } = table.record.storedOn!;
  // Many clients, and every BEFORE trigger, set each column whether it changes or not.
  if (isCluster && distributedBy !== undefined && values.has(distributedBy)) {
    await requireSameValues(change, distributedBy, [located.get(distributedBy)!, values.get(distributedBy)!], context);
    values.delete(distributedBy);
  }
  if (change.op === 'update' && values.size === 0) return;
  const keys = keyColumns(table, [...located.keys()]);
  const set = change.op === 'update' ? sentColumns(table, [...values.keys()]) : undefined;
  await changeByKey(link, table, { keys, set }, rows, [rowKey, ...located.values(), ...values.values()], context);
}

async function requireSameValues(
  { table, rows }: RowChange,
  number: number,
  names: readonly string[],
  context: StatementContext,
): Promise<void> {
  const { name, type } = table.columns.find((column) => column.number === number)!;
  const stream = await streamOfStage(rows, names, context);
  for (let batch; (batch = await stream.next());) {
    const isChanged = batch.rows().some(([was, is]) => remoteLiteral(type, was) !== remoteLiteral(type, is));
    if (isChanged) throw shardColumnRefusal('update', table, name);
  }
}

/** The row key, which names a row, and then columns by which the server finds it sooner. */
export function keyColumns(table: Table, located: readonly number[]): SentColumn[] {
  return [{ sql: ROW_KEY_COLUMN, type: T.int8 }, ...sentColumns(table, located)];
}

/** Updates the rows that a stage names, or without `set` deletes them. `names` are its columns for `keys` and `set`. */
export async function changeByKey(
  link: ServerLink,
  table: Table,
  { keys, set }: { readonly keys: readonly SentColumn[]; readonly set?: readonly SentColumn[] },
  stage: Stage,
  names: readonly string[],
  context: StatementContext,
): Promise<void> {
  const target = `${remoteTableSql(table.record.storedOn!)} AS t`;
  const types = [...keys, ...(set ?? [])].map(({ type }) => type);

  function statementFor(rows: readonly Row[]): string {
    const isLone = rows.length === 1;
    const value = (at: number): string => (isLone ? remoteLiteral(types[at], rows[0][at]) : `s.${rowsColumn(at)}`);
    const tests = keys.map(({ sql }, at) => `t.${sql} = ${value(at)}`);
    // As a constant, the first of them chooses the shards and is served by an index.
    const first = keys.at(1);
    if (!isLone && first && !first.type.element)
      tests.push(`t.${first.sql} = ANY (${arrayLiteral(first.type, rows, 1)})`);
    const joined = isLone ? '' : ` ${set ? 'FROM' : 'USING'} ${rowsSql(types, rows)} AS s`;
    const assignments = set?.map(({ sql }, at) => `${sql} = ${value(keys.length + at)}`).join(', ');
    return `${set ? `UPDATE ${target} SET ${assignments}` : `DELETE FROM ${target}`}${joined} WHERE ${tests.join(' AND ')}`;
  }

  const stream = await streamOfStage(stage, names, context);
  let rows: Row[] = [];
  for (let batch; (batch = await stream.next());) {
    rows = rows.concat(batch.rows());
    if (rows.length >= ROWS_A_STATEMENT) await link.execute(statementFor(rows.splice(0)), context);
  }
  if (rows.length > 0) await link.execute(statementFor(rows), context);
}

/** Without a key each statement scans the table, so they are few and long. */
const ROWS_A_STATEMENT = 20_000;
