import type { CallStmt } from '@pgsql/types';
import { bindCall } from '../../planner/bind/index.js';
import type { StatementHandler } from '../statement.js';
import { perform } from './inputs.js';

export const callHandler: StatementHandler<CallStmt> = {
  describe: ({ funccall }, env, parameterTypes) => ({
    parameterTypes: bindCall(funccall!, env, parameterTypes).parameterTypes,
  }),
  async run({ funccall }, context) {
    const { call } = bindCall(funccall!, context.env, context.parameterTypes);
    if (call.routine.writes) await context.beginWrite(`${call.routine.name}()`);
    await perform(call, context);
    return { tag: 'CALL' };
  },
};
