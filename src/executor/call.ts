import type { CallStmt } from '@pgsql/types';
import { rowStreamOf } from '../engine/value-rows.js';
import { bindCall } from '../planner/bind/index.js';
import { parseOwn } from '../planner/parse/parse.js';
import type { Call } from '../planner/tree/expression.js';
import type { Field } from '../types/pg-type.js';
import type { Row } from '../types/value.js';
import { runCall } from './inputs.js';
import { evaluateExpressions, passContext } from './run-query.js';
import type { StatementHandler } from './statement.js';

/** A procedure with output parameters gives one row of them. */
function outputsOf({ routine, type }: Call): readonly Field[] | undefined {
  return routine.record && type.fields;
}

export const callHandler: StatementHandler<CallStmt> = {
  describe({ funccall }, env, declared) {
    const { call, parameterTypes } = bindCall(funccall!, env, declared);
    return { parameterTypes, columns: outputsOf(call) };
  },
  async run({ funccall }, context) {
    const { call } = bindCall(funccall!, context.env, context.parameterTypes);
    if (call.routine.writes) await context.beginWrite(`${call.routine.name}()`);
    const { implementation } = call.routine;
    if (implementation.kind === 'sqlStatements') {
      const args = (await evaluateExpressions(call.args, context)) as never[];
      for (const sql of implementation.statements({ env: context.env }, ...args)) await context.run(parseOwn(sql));
      return { tag: 'CALL' };
    }
    const result = await runCall(call, passContext(context));
    const columns = outputsOf(call);
    return {
      tag: 'CALL',
      rows: columns && {
        columns,
        stream: rowStreamOf(
          columns.map(({ type }) => type),
          [result as Row],
        ),
      },
    };
  },
};
