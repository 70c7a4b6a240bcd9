import type { ExecuteStmt } from '@pgsql/types';
import { bindScalar, resolveTypeName } from '../../planner/bind/index.js';
import { nodesAs } from '../../planner/parse/syntax.js';
import { PgError } from '../../types/pg-error.js';
import { placeIn } from '../client-error.js';
import type { PreparedStatement } from '../portals.js';
import { checkResultTypes, describeStatement, requirePrepared } from '../prepared.js';
import { evaluateExpressions } from '../../executor/index.js';
import type { SessionState } from '../session-state.js';
import type { StatementRun } from '../statement-run.js';
import type { StatementContext, StatementHandlers } from '../../executor/statement.js';

/** The statement that EXECUTE names, and a run that has its parameters. */
export async function withArguments(
  { name = '', params = [] }: ExecuteStmt,
  context: StatementContext,
): Promise<{ statement: PreparedStatement; run: StatementRun }> {
  const outer = context as StatementRun;
  const statement = requirePrepared(outer.session, name);
  const types = statement.parameterTypes;
  if (params.length !== types.length)
    throw new PgError('syntax_error', `wrong number of parameters for prepared statement "${name}"`, {
      detail: `Expected ${types.length} parameters but got ${params.length}.`,
    });
  const args = params.map(
    (node, i) =>
      bindScalar(node, context.env, {
        clause: 'EXECUTE parameters',
        to: types[i],
        column: `$${i + 1}`,
        parameterTypes: context.parameterTypes,
      }).expression,
  );
  return { statement, run: outer.withParameters(types, await evaluateExpressions(args, context)) };
}

export function prepareHandlers(session: SessionState): StatementHandlers {
  const { prepared } = session;
  return {
    PrepareStmt: {
      async run({ name = '', argtypes, query }, context) {
        const declared = nodesAs(argtypes, 'TypeName').map((type) => resolveTypeName(type, context.env));
        const parsed = { node: query!, text: context.text, source: context.text };
        const known = declared.map((type) => (type.kind === 'unknown' ? undefined : type));
        const statement = await describeStatement(parsed, known, context as StatementRun);
        if (prepared.has(name))
          throw new PgError('duplicate_prepared_statement', `prepared statement "${name}" already exists`);
        prepared.set(name, { ...statement, fromSql: true });
        return { tag: 'PREPARE' };
      },
    },
    ExecuteStmt: {
      describe: ({ name = '' }) => ({ parameterTypes: [], columns: prepared.get(name)?.described?.columns }),
      async run(execute, context) {
        const { statement, run } = await withArguments(execute, context);
        if (!statement.node) return { tag: 'EXECUTE' };
        // Its locations point into a text that the client has not just sent.
        const result = await run.run(statement.node).catch((error: unknown) => Promise.reject(placeIn('', error)));
        context.onEnd(() => result.rows?.stream.close());
        checkResultTypes(statement, result.rows?.columns);
        return result;
      },
    },
    DeallocateStmt: {
      async run({ name }) {
        if (name === undefined) prepared.clear();
        else requirePrepared(session, name);
        prepared.delete(name ?? '');
        return { tag: name === undefined ? 'DEALLOCATE ALL' : 'DEALLOCATE' };
      },
    },
  };
}
