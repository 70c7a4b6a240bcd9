import type { Node, CheckPointStmt, ReindexStmt, VacuumStmt } from '@pgsql/types';
import type { Environment } from '../../catalog/environment.js';
import { NameResolver, relationName } from '../../catalog/name-resolver.js';
import { STORE_ID } from '../../didgets/file-store/layout.js';
import { hasRole, requireOwner } from '../../didgets/privileges.js';
import type { Didget, TableDidget } from '../../didgets/records.js';
import { rewriteTables } from '../../didgets/upkeep/rewrite-tables.js';
import type { StatementContext, StatementHandler } from '../../executor/statement.js';
import { names, nodeAs, nodesAs } from '../../planner/parse/syntax.js';
import { PgError } from '../../types/pg-error.js';
import { isTemporary, refuseInTransaction } from '../ddl/definition.js';
import { missingRelation, relationToAlter, requireObject, wrongKind } from '../ddl/objects/lookup.js';
import { requireColumn } from '../ddl/tables/edit.js';

/** How long each waits for open transactions to let a checkpoint by. */
const WAIT_MS = { vacuum: 1000, checkpoint: 5000 };

/** VACUUM checkpoints, which is when the engine frees space. ANALYZE only checks names: the statistics keep themselves. */
export const vacuumHandler: StatementHandler<VacuumStmt> = {
  async run({ rels, options, is_vacuumcmd: isVacuum }, context) {
    const { env, pod } = context;
    const tag = isVacuum ? 'VACUUM' : 'ANALYZE';
    if (isVacuum) refuseInTransaction(tag, context);
    const tables = rels ? namedTables(rels, tag.toLowerCase(), env) : ownedTables(env);
    if (!isVacuum || tables.length === 0) return { tag };
    if (!isFull(options)) {
      await pod.checkpoint(WAIT_MS.vacuum, env.signal);
      return { tag };
    }
    const shrinks = !rels && env.user.superuser === true;
    const rewriting = { pid: env.pid, lockTimeoutMs: context.lockTimeout, signal: env.signal, shrinks };
    if (!(await rewriteTables(pod, tables, rewriting))) warnOfObstacle('free the space of old rows', context);
    return { tag };
  },
};

function isFull(options: readonly Node[] | undefined): boolean {
  const option = nodesAs(options, 'DefElem').findLast(({ defname }) => defname === 'full');
  if (!option?.arg) return option !== undefined;
  const word = nodeAs(option.arg, 'String')?.sval ?? String(nodeAs(option.arg, 'Integer')?.ival ?? 0);
  if (/^(true|on|1|false|off|0)$/i.test(word)) return /^(true|on|1)$/i.test(word);
  throw new PgError('syntax_error', 'full requires a Boolean value');
}

const mayVacuum = (record: Didget, env: Environment): boolean =>
  [record, env.database].some(({ owner }) => hasRole(env.catalog, env.user.id, owner));

/** A superuser's VACUUM covers the whole pod, since all databases share its file. */
function ownedTables(env: Environment): number[] {
  const isHere = ({ parent }: TableDidget): boolean => env.catalog.get(parent)?.parent === env.database.id;
  return env.catalog
    .all('table')
    .filter((record) => !isTemporary(env, record) && (env.user.superuser || (isHere(record) && mayVacuum(record, env))))
    .map(({ id }) => id);
}

function namedTables(rels: readonly Node[], verb: string, env: Environment): number[] {
  const tables: number[] = [];
  for (const { relation: range, va_cols: columns } of nodesAs(rels, 'VacuumRelation')) {
    const found = new NameResolver(env).findRelation(relationName(range!));
    if (!found) throw missingRelation(relationName(range!), env);
    if (found.kind === 'system') continue;
    const record = found.kind === 'relation' ? found.relation.record : found.record;
    const skip = (why: string): void =>
      env.notice({ severity: 'WARNING', message: `skipping "${record.name}" --- ${why}` });
    if (!mayVacuum(record, env)) {
      skip(`only table or database owner can ${verb} it`);
    } else if (found.kind !== 'relation' || record.subtype === 'local') {
      skip(`cannot ${verb} non-tables or special system tables`);
    } else {
      for (const name of names(columns)) requireColumn(found.relation, name);
      if (record.type === 'table' && !isTemporary(env, record)) tables.push(record.id);
    }
  }
  return tables;
}

function warnOfObstacle(job: string, { env, pod }: StatementContext): void {
  env.notice({
    severity: 'WARNING',
    message: `could not ${job} while ${pod.checkpointObstacle ?? 'another client'} has a transaction open`,
    hint: 'Every commit is durable all the same. Try again when that transaction has ended.',
  });
}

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

export const checkpointHandler: StatementHandler<CheckPointStmt> = {
  async run(_statement, context) {
    const { env, pod } = context;
    if (!env.user.superuser) throw new PgError('insufficient_privilege', 'must be superuser to do CHECKPOINT');
    // The transaction that is in the way may be this one.
    const waitMs = context.inTransactionBlock ? 0 : WAIT_MS.checkpoint;
    if (!(await pod.checkpoint(waitMs, env.signal))) warnOfObstacle('checkpoint', context);
    return { tag: 'CHECKPOINT' };
  },
};
