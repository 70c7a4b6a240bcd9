import type { CheckPointStmt, LockStmt, ReindexStmt, VacuumStmt } from '@pgsql/types';
import { NameResolver, relationName } from '../../catalog/name-resolver.js';
import { hasPrivilege, hasRole, kindName, requireOwner, requirePrivilege } from '../../didgets/privileges.js';
import { names, nodesAs } from '../../planner/parse/syntax.js';
import type { TableDidget } from '../../didgets/records.js';
import { STORE_ID } from '../../didgets/file-store/layout.js';
import { PgError } from '../../types/pg-error.js';
import type { StatementHandler } from '../../executor/statement.js';
import { isTemporary, refuseInTransaction } from '../ddl/definition.js';
import { missingRelation, relationToAlter, requireObject, wrongKind } from '../ddl/objects/lookup.js';
import { requireColumn } from '../ddl/tables/edit.js';

export { lockHandler } from '../locks/lock-statement.js';

/** The engine keeps its own statistics and reuses free space, so these only check what they are given. */
export const vacuumHandler: StatementHandler<VacuumStmt> = {
  run({ rels, is_vacuumcmd: isVacuum }, context) {
    const { env } = context;
    const tag = isVacuum ? 'VACUUM' : 'ANALYZE';
    if (isVacuum) refuseInTransaction(tag, context);
    for (const { relation: range, va_cols: columns } of nodesAs(rels, 'VacuumRelation')) {
      const found = new NameResolver(env).findRelation(relationName(range!));
      if (!found) throw missingRelation(relationName(range!), env);
      if (found.kind === 'system') continue;
      const record = found.kind === 'relation' ? found.relation.record : found.record;
      const skip = (why: string): void =>
        env.notice({ severity: 'WARNING', message: `skipping "${record.name}" --- ${why}` });
      const verb = tag.toLowerCase();
      if (![record, env.database].some(({ owner }) => hasRole(env.catalog, env.user.id, owner)))
        skip(`only table or database owner can ${verb} it`);
      else if (found.kind !== 'relation' || record.subtype === 'local')
        skip(`cannot ${verb} non-tables or special system tables`);
      else for (const name of names(columns)) requireColumn(found.relation, name);
    }
    return Promise.resolve({ tag });
  },
};

/** Sorts the value indexes of the tables anew from their columns. */
export const reindexHandler: StatementHandler<ReindexStmt> = {
  async run({ kind, relation, name }, context) {
    const { env } = context;
    let tables: readonly number[];
    const what = kind!.slice('REINDEX_OBJECT_'.length);
    if (relation) {
      const record = relationToAlter(relation, env)!;
      if (record.type !== what.toLowerCase())
        throw wrongKind(record, what === 'INDEX' ? 'index' : 'table or materialized view');
      tables = [record.type === 'index' ? record.table : record.id];
    } else {
      refuseInTransaction(`REINDEX ${what}`, context);
      if (what !== 'SCHEMA' && name !== env.database.name)
        throw new PgError('feature_not_supported', 'can only reindex the currently open database');
      const container = what === 'SCHEMA' ? requireObject('OBJECT_SCHEMA', { name: name! }, env) : env.database;
      requireOwner(env.catalog, env.user.id, container);
      // The store's hidden tables lie in no database, and are reached through any.
      const isWithin = ({ parent }: TableDidget): boolean =>
        parent === container.id ||
        (what === 'DATABASE' && (parent === STORE_ID || env.catalog.get(parent)?.parent === container.id));
      tables = env.catalog
        .all('table')
        .filter(isWithin)
        .map(({ id }) => id);
    }
    const stored = tables.filter((id) => env.catalog.get(id)?.subtype !== 'temporary');
    if (stored.length > 0) await context.beginWrite('REINDEX');
    for (const id of stored) await env.transaction.rebuildValueIndexes(id);
    return { tag: 'REINDEX' };
  },
};

/** A commit is durable when it returns, so there is nothing left to write. */
export const checkpointHandler: StatementHandler<CheckPointStmt> = {
  run(_statement, { env }) {
    if (!env.user.superuser) throw new PgError('insufficient_privilege', 'must be superuser to do CHECKPOINT');
    return Promise.resolve({ tag: 'CHECKPOINT' });
  },
};
