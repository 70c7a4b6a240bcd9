import { copyOf } from '../planner/tree/barrier.js';
import type { Table } from '../didgets/catalog.js';
import type { ConstraintCompiler } from '../didgets/change-set.js';
import { hasPrivilege } from '../didgets/privileges.js';
import type { StoredSql } from '../didgets/records.js';
import { EngineSql, esql } from '../engine/engine-sql.js';
import type { Operand } from '../engine/operand.js';
import { runsInExecutor } from '../functions/registry/implementation.js';
import { bindAssignment, bindDefault, bindStoredScalar } from '../planner/bind/index.js';
import { bindPairTest } from '../planner/bind/pair-test.js';
import type { DuckDbEmitter } from '../planner/emit/duckdb/index.js';
import { constant, is, reference, select } from '../planner/tree/build.js';
import { findExpression } from '../planner/tree/traverse.js';
import { T } from '../types/builtin-types.js';
import type { Row } from '../types/value.js';
import { queryRows } from './run-query.js';
import { statementEmitter } from './statement-emitter.js';
import type { StatementContext } from './statement.js';
import { remoteTablesOf } from './remote-tables.js';

export function constraintCompiler(context: StatementContext): ConstraintCompiler {
  const { env } = context;
  let made: DuckDbEmitter | undefined;
  const emitter = (): DuckDbEmitter => (made ??= statementEmitter(context));

  const assign: ConstraintCompiler['assign'] = (operand, to) => {
    const { expression, value } = bindAssignment(operand.type, to, env);
    return emitter().cast(emitter().expression(expression, new Map([[value!.id, operand]])), to, false);
  };
  return {
    format: env.format,
    skipsKeys: env.settings.get('session_replication_role') === 'replica',
    assign,
    applyRemotely:
      env.catalog.all('connector').length > 0
        ? (changes) => remoteTablesOf(context)?.applyChanges(changes, context)
        : undefined,
    mayRead: (table, column) => hasPrivilege(env.catalog, env.user.id, table.record, 'SELECT', column.number),
    expression(table, stored, columnSql) {
      const { expression, source } = bindStoredScalar(stored, env, { table });
      const slots = new Map(
        table.columns.map((column, i): [number, Operand] => [
          source!.columns[i].id,
          { sql: esql`${columnSql(column)}`, type: column.type },
        ]),
      );
      return emitter().expression(expression, slots);
    },
    routineCheck: (table, stored) => routineCheck(table, stored, context),
    defaultOf: (_table, column) =>
      emitter().cast(emitter().expression(bindDefault(column, env).expression, new Map()), column.type, false),
    pairTest(operator, first, second) {
      const { test, left, right } = bindPairTest(operator, first.type, env);
      return emitter().expression(
        test,
        new Map([
          [left.id, first],
          [right.id, second],
        ]),
      ).sql;
    },
    equalityKeys: (left, right) => emitter().equalityKeys(left, right),
  };
}

function routineCheck(
  table: Table,
  stored: StoredSql,
  context: StatementContext,
): ((rows: EngineSql) => Promise<Row | undefined>) | undefined {
  const { env } = context;
  if (!stored.dependencies.some(({ id }) => env.catalog.get(id)?.type === 'routine')) return undefined;
  const { expression, source } = bindStoredScalar(stored, env, { table });
  if (!findExpression(expression, (node) => node.kind === 'call' && runsInExecutor(node.routine))) return undefined;
  const { columns } = source!;
  return async (rows) => {
    const stage = await env.transaction.stage(
      rows,
      columns.map(({ type }, at) => ({ name: `s${at}`, type })),
    );
    if (stage.rowCount === 0) return undefined;
    const targets = columns.map((slot) => ({ slot: copyOf(slot), expression: reference(slot) }));
    const broken = { where: is(expression, 'false'), limit: constant(1n, T.int8) };
    const query = select(targets, { from: [{ kind: 'stage', alias: table.name, columns, stage }], ...broken });
    return (await queryRows(query, context))[0];
  };
}
