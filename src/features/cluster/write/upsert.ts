/** INSERT ... ON CONFLICT as one statement. The proposed rows are worked out here, with their defaults, and sent. */

import type { Table } from '../../../didgets/catalog.js';
import { collectRows } from '../../../engine/value-rows.js';
import { runSteps } from '../../../executor/run-plan.js';
import type { StatementContext } from '../../../executor/statement.js';
import { routinesOf } from '../../../planner/rewrite/pushdown/built-in.js';
import { constantFolder } from '../../../planner/rewrite/pushdown/fold-constants.js';
import { select } from '../../../planner/tree/build.js';
import type { Expression } from '../../../planner/tree/expression.js';
import type { ConflictAction, Plan } from '../../../planner/tree/plan.js';
import type { Select } from '../../../planner/tree/query.js';
import { freshSlot } from '../../../planner/tree/slots.js';
import { findExpression } from '../../../planner/tree/traverse.js';
import { T } from '../../../types/builtin-types.js';
import { RemoteWork } from '../commit/remote-work.js';
import { refuseIfColumnar } from '../define/limits.js';
import { ClusterShipper } from '../read/cluster-shipper.js';
import { asForeignTables } from '../read/foreign-tables.js';
import { remoteColumnSql, remoteTableSql } from '../remote-names.js';
import { remoteTypeSql } from '../remote-types.js';
import { ServerLink } from '../server/server-link.js';
import { FEW_ROWS, sentColumns } from './apply-changes.js';
import { asAssigned, targetsOf } from './change-sql.js';
import { copyRows, streamOfStage, valuesSql } from './send-rows.js';
import type { WholeWrite } from './whole-writes.js';

/** Undefined also with RETURNING, since a cluster would give the rows in the order of its shards. */
export async function wholeUpsert(plan: Plan, context: StatementContext): Promise<WholeWrite | undefined> {
  const [{ table, onConflict }] = plan.changes;
  const { proposed } = onConflict!;
  const storage = table.record.storedOn!;
  refuseIfColumnar(table);
  if (plan.result || proposed.values.size === 0) return undefined;
  const work = RemoteWork.of(context);
  const clause = conflictSql(table, onConflict!, await work.link(storage, context), context);
  if (clause === undefined) return undefined;

  const columns = sentColumns(table, [...proposed.values.keys()]);
  const list = columns.map(({ sql }) => sql);
  const statement = (rows: string): string =>
    `INSERT INTO ${remoteTableSql(storage)} AS existing (${list.join(', ')}) ${rows} ${clause}`;

  const run: WholeWrite['run'] = async () => {
    const steps = plan.steps.slice(0, plan.steps.findIndex(({ id }) => id === proposed.step) + 1);
    const stage = (await runSteps(steps, new Map(), context)).get(proposed.step)!;
    if (stage.rowCount === 0) return { changed: 0 };
    const link = await work.linkToWrite(table, context);
    const stream = await streamOfStage(
      stage,
      [...proposed.values.values()].map((at) => stage.columns[at].name),
      context,
    );
    if (stage.rowCount <= FEW_ROWS) {
      const rows = valuesSql(
        columns.map(({ type }) => type),
        await collectRows(stream),
      );
      return { changed: (await link.execute(statement(rows), context)).rowCount! };
    }
    // It must be one statement, which alone can tell that a row is affected twice.
    const definitions = columns.map(({ sql, type }) => `${sql} ${remoteTypeSql(type)}`);
    await link.execute(`CREATE TEMPORARY TABLE ${PROPOSED} (${definitions.join(', ')})`, context);
    await copyRows(link, PROPOSED, list, stream, context);
    const { rowCount } = await link.execute(statement(`SELECT ${list.join(', ')} FROM ${PROPOSED}`), context);
    await link.execute(`DROP TABLE ${PROPOSED}`, context);
    return { changed: rowCount! };
  };
  return { sql: statement('(the proposed rows)'), run };
}

const PROPOSED = 'pg_temp.didgets_proposed';

/** The calls that Citus takes in DO UPDATE: it would have to work any other out anew for each copy of a shard. */
function isImmutable(node: Expression): boolean {
  if ('query' in node) return false;
  if (node.kind === 'cast') return node.type.category === node.operand.type.category && node.type.category !== 'D';
  return routinesOf(node).every(({ volatility }) => volatility === 'immutable');
}

function conflictSql(
  table: Table,
  { arbiters, update }: ConflictAction,
  link: ServerLink,
  context: StatementContext,
): string | undefined {
  const storage = table.record.storedOn!;
  const indexes = table.indexes.filter(({ id }) => arbiters?.includes(id));
  if (indexes.some(({ predicate, keys }) => predicate ?? keys.some(({ expression }) => expression))) return undefined;
  const keys = indexes.at(0)?.keys.map(({ column }) => remoteColumnSql(storage, column!));
  const head = `ON CONFLICT${keys ? ` (${keys.join(', ')})` : ''}`;
  if (!update) return `${head} DO NOTHING`;

  const { existing, excluded, values, where } = update;
  const setsShardColumn = storage.isCluster && values.has(storage.distributedBy ?? 0);
  if (setsShardColumn || table.columns.some(({ generated }) => generated)) return undefined;
  const from = [
    { ...existing, alias: 'existing' },
    { ...existing, alias: 'excluded', columns: excluded, rowKey: freshSlot(T.int8) },
  ];
  const targets = targetsOf([...values.values()].map(asAssigned));
  const query = constantFolder(context).query(asForeignTables(select(targets, { from, where }))) as Select;
  const parts = [query.where!, ...query.targets.map(({ expression }) => expression)];
  if (parts.some((part) => findExpression(part, (node) => !isImmutable(node)))) return undefined;

  return new ClusterShipper(link, context).parts(query, (checked, print) => {
    const set = [...values.keys()].map(
      (number, at) => `${remoteColumnSql(storage, number)} = ${print.expression(checked.targets[at].expression)}`,
    );
    return `${head} DO UPDATE SET ${set.join(', ')} WHERE ${print.expression(checked.where!)}`;
  });
}
