/** INSERT ... SELECT, UPDATE and DELETE as one statement for the server. Each gives undefined when the server cannot run it. */

import type { RemoteStorage } from '../../../didgets/remote-storage.js';
import type { StatementContext } from '../../../executor/statement.js';
import { applyBarriers } from '../../../planner/rewrite/barriers.js';
import { expandPartitions } from '../../../planner/rewrite/partitions.js';
import { constantFolder } from '../../../planner/rewrite/pushdown/fold-constants.js';
import { refusesLongValues } from '../../../planner/rewrite/pushdown/shippable.js';
import { select } from '../../../planner/tree/build.js';
import type { Expression } from '../../../planner/tree/expression.js';
import type { Query, Select, Target } from '../../../planner/tree/query.js';
import { freshSlot } from '../../../planner/tree/slots.js';
import { withTypmod } from '../../../types/pg-type.js';
import { ClusterShipper, type PartPrinter } from '../read/cluster-shipper.js';
import { isPlainScan } from '../read/query-facts.js';
import { forPushdown } from '../read/read.js';
import { remoteTableSql } from '../remote-names.js';
import { ServerLink } from '../server/server-link.js';
import { rowsColumn } from './send-rows.js';

export interface Assignment {
  /** As SQL. */
  readonly column: string;
  readonly expression: Expression;
}

export interface RowsChange {
  /** Its first FROM item is the table that changes. Its targets are not used. */
  readonly rows: Select;
  /** Absent for a DELETE. */
  readonly assignments?: readonly Assignment[];
  /** Over the rows as they are afterwards. */
  readonly returning?: readonly Expression[];
}

/** The server checks the length of an assigned value itself. A cast that is printed would cut it. */
export function asAssigned(node: Expression): Expression {
  if (node.kind !== 'cast' || !refusesLongValues(node)) return node;
  const { operand } = node;
  return operand.type.oid === node.type.oid ? asAssigned(operand) : { ...node, type: withTypmod(node.type, -1) };
}

export const targetsOf = (expressions: readonly Expression[]): Target[] =>
  expressions.map((expression, at) => ({ slot: { ...freshSlot(expression.type), name: rowsColumn(at) }, expression }));

/** What the passes and pushdown would do to a query before it is printed. */
export async function readyToPrint(query: Query, context: StatementContext): Promise<Query> {
  const { env, parameters } = context;
  const expanded = expandPartitions(applyBarriers(query, env), env, parameters);
  return constantFolder(context).query(await forPushdown(expanded, context, true));
}

/** With `isBrief` it gives the text for EXPLAIN. */
export async function changeSql(
  { rows, assignments, returning = [] }: RowsChange,
  link: ServerLink,
  context: StatementContext,
  isBrief = false,
): Promise<string | undefined> {
  const values = assignments?.map(({ expression }) => asAssigned(expression)) ?? [];
  const { from, where } = rows;
  const query = (await readyToPrint(select(targetsOf([...values, ...returning]), { from, where }), context)) as Select;

  function write({ from: [target, ...others], targets, where: condition }: Select, print: PartPrinter): string {
    const items = targets.map(({ expression }) => print.expression(expression));
    const set = assignments?.map(({ column }, at) => `${column} = ${items[at]}`).join(', ');
    return [
      assignments ? `UPDATE ${print.source(target)} SET ${set}` : `DELETE FROM ${print.source(target)}`,
      ...(others.length > 0
        ? [`${assignments ? 'FROM' : 'USING'} ${others.map((other) => print.source(other)).join(', ')}`]
        : []),
      ...(condition ? [`WHERE ${print.expression(condition)}`] : []),
      ...(returning.length > 0 ? [`RETURNING ${items.slice(values.length).join(', ')}`] : []),
    ].join(' ');
  }

  const shipper = new ClusterShipper(link, context);
  const sql = shipper.parts(query, write);
  if (sql === undefined || !(isPlainScan(query) || (await shipper.isTaken(sql)))) return undefined;
  return isBrief ? shipper.parts(query, write, { isBrief }) : sql;
}

/** `rows` gives the value of each of `columns`, which are SQL. */
export async function insertSql(
  table: RemoteStorage,
  columns: readonly string[],
  rows: Select,
  link: ServerLink,
  context: StatementContext,
  isBrief = false,
): Promise<string | undefined> {
  const query = await readyToPrint(rows, context);
  const statement = (select: string | undefined): string | undefined =>
    select && `INSERT INTO ${remoteTableSql(table)} (${columns.join(', ')}) ${select}`;
  const shipper = new ClusterShipper(link, context);
  const sql = statement(shipper.querySql(query));
  if (sql === undefined || !(await shipper.isTaken(sql))) return undefined;
  return isBrief ? statement(shipper.querySql(query, true)) : sql;
}
