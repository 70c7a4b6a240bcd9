import type { LockStmt } from '@pgsql/types';
import { NameResolver, relationName } from '../../catalog/name-resolver.js';
import { TABLE_MODES } from '../../didgets/locks/lock-modes.js';
import { relationsUnder } from '../../didgets/locks/row-locks.js';
import { hasPrivilege, kindName, requirePrivilege } from '../../didgets/privileges.js';
import type { Privilege } from '../../didgets/records.js';
import { StaleCatalog } from '../../didgets/transaction.js';
import type { StatementHandler } from '../../executor/statement.js';
import { nodesAs } from '../../planner/parse/syntax.js';
import { PgError } from '../../types/pg-error.js';
import { missingRelation } from '../ddl/objects/lookup.js';

/** LOCK TABLE. Readers take no locks, so no mode keeps them out. */
export const lockHandler: StatementHandler<LockStmt> = {
  async run({ relations, mode: number = 1, nowait }, context) {
    const { env } = context;
    if (!context.inTransactionBlock)
      throw new PgError('no_active_sql_transaction', 'LOCK TABLE can only be used in transaction blocks');
    const mode = TABLE_MODES[number - 1];
    const wait = nowait ? 'nowait' : context.lockTimeout;
    for (const range of nodesAs(relations, 'RangeVar')) {
      const find = (): ReturnType<NameResolver['findRelation']> =>
        new NameResolver(env).findRelation(relationName(range));
      const found = find();
      if (!found) throw missingRelation(relationName(range), env);
      if (found.kind === 'system') continue;
      const record = found.kind === 'relation' ? found.relation.record : found.record;
      if (!['table', 'view'].includes(kindName(record)))
        throw new PgError('wrong_object_type', `cannot lock relation "${record.name}"`);

      const enough: Privilege[] = ['UPDATE', 'DELETE', 'TRUNCATE'];
      if (mode === 'RowExclusive') enough.push('INSERT');
      if (!enough.some((privilege) => hasPrivilege(env.catalog, env.user.id, record, privilege)))
        requirePrivilege(env.catalog, env.user.id, record, mode === 'AccessShare' ? 'SELECT' : 'UPDATE');

      for (const each of relationsUnder(record, env.catalog)) {
        // A view lends the rights of its owner.
        if (each !== record && mode !== 'AccessShare') requirePrivilege(env.catalog, record.owner, each, 'UPDATE');
        await env.transaction.lockRelation(each, mode, wait);
      }
      if (find()?.oid !== record.id) throw new StaleCatalog();
    }
    return { tag: 'LOCK TABLE' };
  },
};
