import type { CallStmt } from '@pgsql/types';
import { bindCall } from '../planner/bind/index.js';
import { parseOwn } from '../planner/parse/parse.js';
import type { SqlRoutine } from '../functions/registry/sql-routine.js';
import type { StatementHandler } from './statement.js';
import { perform } from './inputs.js';
import { evaluateExpressions } from './run-query.js';

export const callHandler: StatementHandler<CallStmt> = {
  describe: ({ funccall }, env, parameterTypes) => ({
    parameterTypes: bindCall(funccall!, env, parameterTypes).parameterTypes,
  }),
  async run({ funccall }, context) {
    const { call } = bindCall(funccall!, context.env, context.parameterTypes);
    if (call.routine.writes) await context.beginWrite(`${call.routine.name}()`);
    const { statements } = call.routine as SqlRoutine;
    if (statements) {
      const args = (await evaluateExpressions(call.args, context)) as never[];
      for (const sql of statements({ env: context.env }, ...args)) await context.run(parseOwn(sql));
    } else await perform(call, context);
    return { tag: 'CALL' };
  },
};
