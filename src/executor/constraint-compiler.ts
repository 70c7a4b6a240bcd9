import type { ConstraintCompiler } from '../didgets/change-set.js';
import { hasPrivilege } from '../didgets/privileges.js';
import { esql } from '../engine/engine-sql.js';
import type { Operand } from '../engine/operand.js';
import { bindAssignment, bindDefault, bindStoredScalar } from '../planner/bind/index.js';
import { bindPairTest } from '../planner/bind/pair-test.js';
import type { DuckDbEmitter } from '../planner/emit/duckdb/index.js';
import { statementEmitter } from './statement-emitter.js';
import type { StatementContext } from './statement.js';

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
