import type { CallStmt } from '@pgsql/types';
import { bindCall } from '../planner/bind/index.js';
import { parseOwn } from '../planner/parse/parse.js';
import { runCall } from './inputs.js';
import { evaluateExpressions, passContext } from './run-query.js';
import type { StatementHandler } from './statement.js';

export const callHandler: StatementHandler<CallStmt> = {
  describe: ({ funccall }, env, parameterTypes) => ({
    parameterTypes: bindCall(funccall!, env, parameterTypes).parameterTypes,
  }),
  async run({ funccall }, context) {
    const { call } = bindCall(funccall!, context.env, context.parameterTypes);
    if (call.routine.writes) await context.beginWrite(`${call.routine.name}()`);
    const { implementation } = call.routine;
    if (implementation.kind === 'sqlStatements') {
      const args = (await evaluateExpressions(call.args, context)) as never[];
      for (const sql of implementation.statements({ env: context.env }, ...args)) await context.run(parseOwn(sql));
    } else await runCall(call, passContext(context));
    return { tag: 'CALL' };
  },
};
