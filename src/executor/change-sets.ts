/** From a plan's staged rows to the change sets of the tables that store them. */

import type { Table } from '../didgets/catalog.js';
import type { ChangeSet, NewValues, Stage } from '../didgets/change-set.js';
import { sameColumn } from '../didgets/partitions.js';
import { esql, joinSql } from '../engine/engine-sql.js';
import { literal } from '../engine/literal.js';
import type { PlannedChange } from '../planner/tree/plan.js';
import { T } from '../types/builtin-types.js';
import { PgError } from '../types/pg-error.js';
import type { Row, Value } from '../types/value.js';
import { missingPartition } from './partition-routing.js';
import type { StatementContext } from './statement.js';

export function changeSet({ table, op, rowKey, values: positions, located }: PlannedChange, rows: Stage): ChangeSet {
  const named = (places: PlannedChange['values']): NewValues =>
    new Map([...places].map(([column, position]) => [column, rows.columns[position].name]));
  const values = named(positions);
  if (op === 'insert') return { table, op, rows, values };
  const old = { table, rows, rowKey: rows.columns[rowKey!].name, ...(located && { located: named(located) }) };
  return op === 'update' ? { ...old, op, values } : { ...old, op };
}

/** One change set for each partition that is touched. A row that moves is deleted from one and inserted into another. */
export async function splitByPartition(
  change: PlannedChange,
  stage: Stage,
  context: StatementContext,
): Promise<ChangeSet[]> {
  const { catalog } = context.env;
  const { from, to } = change.routing!;
  const inPartition = (id: Value, op: PlannedChange['op'], rows: Stage): ChangeSet => {
    const table = catalog.relation(id as number) as Table;
    const values = [...change.values].map(
      ([number, position]) => [sameColumn(change.table, number, table).number, position] as const,
    );
    return changeSet({ ...change, table, op, values: new Map(values) }, rows);
  };
  const sets: ChangeSet[] = [];
  for (const { key, rows } of await groupRows(stage, [from ?? to!, to ?? from!], context)) {
    const [source, destination] = key;
    if (destination === null) throw await noPartition(change, rows, context);
    if (source === destination) sets.push(inPartition(source, change.op, rows));
    else sets.push(inPartition(source, 'delete', rows), inPartition(destination, 'insert', rows));
  }
  return sets;
}

async function groupRows(
  stage: Stage,
  positions: readonly number[],
  { env }: StatementContext,
): Promise<{ key: Row; rows: Stage }[]> {
  const names = positions.map((at) => stage.columns[at].name);
  const keyOf = (row: Row): Row => positions.map((at) => row[at]);
  const held = stage.rows ?? stage.held;
  const counts = held
    ? [...new Map(held.map((row) => [keyOf(row).join(), keyOf(row)])).values()]
    : await env.transaction.rows(
        esql`SELECT ${names.join(', ')}, count(*) FROM ${stage.sql} GROUP BY ALL ORDER BY ALL`,
        [T.oid, T.oid, T.int8],
      );
  return counts.map((counted) => {
    const key = counted.slice(0, names.length);
    if (counts.length === 1) return { key, rows: stage };
    const tests = names.map((name, at) => esql`${name} IS NOT DISTINCT FROM ${literal(key[at], T.oid)}`);
    const mine = held?.filter((row) => keyOf(row).every((value, at) => value === key[at]));
    const sql = esql`(SELECT * FROM ${stage.sql} WHERE ${joinSql(tests, ' AND ')})`;
    return { key, rows: { sql, columns: stage.columns, rowCount: mine?.length ?? Number(counted.at(-1)), held: mine } };
  });
}

async function noPartition({ table, values }: PlannedChange, rows: Stage, context: StatementContext): Promise<PgError> {
  const { env } = context;
  const [staged] = await env.transaction.rows(
    esql`SELECT * FROM ${rows.sql} LIMIT 1`,
    rows.columns.map(({ type }) => type),
  );
  const row = table.columns.map(({ number }) => staged[values.get(number)!] ?? null);
  return missingPartition(table, row, context);
}
