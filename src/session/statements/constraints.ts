import type { ConstraintsSetStmt, RangeVar } from '@pgsql/types';
import type { Environment } from '../../catalog/environment.js';
import { NameResolver, relationName } from '../../catalog/name-resolver.js';
import { remoteTablesOf } from '../../executor/remote-tables.js';
import type { StatementHandler } from '../../executor/statement.js';
import { nodesAs } from '../../planner/parse/syntax.js';
import { PgError } from '../../types/pg-error.js';
import { onlyInBlock } from './transactions.js';

/** All of this name in the first schema that has one. */
function constraintsNamed(range: RangeVar, deferred: boolean, env: Environment): number[] {
  const name = relationName(range);
  for (const schema of new NameResolver(env).schemasFor(name)) {
    const all = env.catalog.children(schema.oid).flatMap(({ id }) => env.catalog.relation(id)?.constraints ?? []);
    const found = all.filter((constraint) => constraint.name === name.name);
    if (deferred && found.some(({ deferrable }) => !deferrable))
      throw new PgError('wrong_object_type', `constraint "${name.name}" is not deferrable`);
    if (found.length > 0) return found.map(({ id }) => id);
  }
  throw new PgError('undefined_object', `constraint "${name.name}" does not exist`);
}

export const setConstraintsHandler: StatementHandler<ConstraintsSetStmt> = {
  async run({ constraints, deferred = false }, context) {
    const { env, inTransactionBlock } = context;
    if (!inTransactionBlock)
      env.notice({
        severity: 'WARNING',
        condition: 'no_active_sql_transaction',
        message: onlyInBlock('SET CONSTRAINTS'),
      });
    const ids =
      constraints && nodesAs(constraints, 'RangeVar').flatMap((range) => constraintsNamed(range, deferred, env));
    await env.transaction.deferConstraints(ids ?? 'all', deferred);
    await remoteTablesOf(context)?.deferConstraints(ids ?? 'all', deferred, context);
    return { tag: 'SET CONSTRAINTS' };
  },
};
