/** didgets.follow, didgets.unfollow and didgets.catch_up. */
import { currentTable } from '../../../commands/ddl/tables/edit.js';
import { openLog } from '../../../connectors/replication/open-log.js';
import type { Table } from '../../../didgets/catalog.js';
import { hasPrivilege, requireOwner, requirePrivilege } from '../../../didgets/privileges.js';
import { procedure } from '../../../executor/define-routine.js';
import type { StatementContext } from '../../../executor/statement.js';
import { addressOf } from '../../../planner/rewrite/pushdown/source-set.js';
import { sessionsOf } from '../../../session/statement-run.js';
import { intervalSpan } from '../../../types/datetime/interval.js';
import { PgError } from '../../../types/pg-error.js';
import type { Interval } from '../../../types/value.js';
import { catchUp } from './catch-up.js';
import { copyOf, type Copy } from './copies.js';
import { enrol, newSubscriptionName, subscribe, tellIfScheduled, unenrol } from './enrol.js';
import { followersOf } from './followers.js';
import { followedTablesNamed, pulledTablesNamed } from './named-tables.js';
import { keepFoldedRows } from './recopy/make-copy.js';
import { schemasOf } from './survey.js';

export const followRoutine = procedure('didgets.follow(name text)', {}, follow);
export const unfollowRoutine = procedure('didgets.unfollow(name text)', {}, unfollow);
export const catchUpRoutine = procedure("didgets.catch_up(name text, timeout interval = '1 min')", {}, waitForSource);

/** It only checks the source and marks the tables. The follower then brings their rows in line with the log. */
async function follow(context: StatementContext, name: string | null): Promise<void> {
  const { env } = context;
  if (!env.user.superuser) throw new PgError('insufficient_privilege', 'must be superuser to follow a source');
  await context.beginWrite('didgets.follow()');
  const { tables, isSchema } = pulledTablesNamed(name, env);
  const copies = tables.flatMap((table) => copyOf(table, env.catalog) ?? refuseOrSkip(table, isSchema, context));
  for (const server of new Set(copies.map((copy) => copy.server.id)))
    await followCopies(
      copies.filter((copy) => copy.server.id === server),
      isSchema,
      context,
    );
  context.afterCommit(() => followersOf(sessionsOf(context)).reconcile());
}

function refuseOrSkip({ name }: Table, isSchema: boolean, { env }: StatementContext): [] {
  const message = `"${name}" cannot follow its source, since it is not a copy of one whole table`;
  const hint = 'Follow the tables that it reads and make it an incremental view, or give it a refresh_every.';
  if (!isSchema) throw new PgError('wrong_object_type', message, { hint });
  env.notice({ severity: 'NOTICE', message, hint });
  return [];
}

async function followCopies(named: readonly Copy[], isSchema: boolean, context: StatementContext): Promise<void> {
  const { env, pod } = context;
  const [{ server }] = named;
  const { name, role } = server.subscription ?? { name: newSubscriptionName(), role: env.user.id };
  const copies = named.filter(({ table }) => !table.record.following);
  for (const copy of [...copies]) copies.push(...(await keepFoldedRows(copy, context)));
  const log = await openLog(addressOf(server, role, env.catalog, pod), name, env.signal);
  try {
    const shapes = await log.shapes(schemasOf([...named, ...copies]));
    const missing = copies.find(({ id }) => !shapes.has(id));
    if (missing)
      throw new PgError(
        'undefined_table',
        `table "${missing.source.name}" does not exist on the source, or may not be read`,
      );
    await log.requireReady(copies.map(({ id }) => shapes.get(id)!));
    for (const copy of copies) {
      await enrol(copy, env);
      if (shapes.get(copy.id)!.unfollowable) tellIfScheduled(copy, shapes.get(copy.id)!, env);
    }
    const scopes = isSchema
      ? schemasOf(named).map((sourceSchema) => ({ sourceSchema, schema: named[0].table.schema.name }))
      : [];
    await subscribe(server.id, name, scopes, shapes, env);
  } finally {
    log.close();
  }
}

/** The source is relieved of the tables just before the commit. */
async function unfollow(context: StatementContext, name: string | null): Promise<void> {
  const { env } = context;
  await context.beginWrite('didgets.unfollow()');
  for (const { id, record } of followedTablesNamed(name, env)) {
    requireOwner(env.catalog, env.user.id, record);
    if (!record.following!.folded) await unenrol(currentTable(id, env), env);
  }
}

async function waitForSource(context: StatementContext, name: string | null, timeout: Interval | null): Promise<void> {
  const { env } = context;
  const timeoutMs = timeout === null ? undefined : Number(intervalSpan(timeout) / 1000n);
  if (timeoutMs !== undefined && timeoutMs <= 0)
    throw new PgError('invalid_parameter_value', 'the timeout must be positive');
  const named = followedTablesNamed(name, env);
  const tables = named.filter(({ record }) => hasPrivilege(env.catalog, env.user.id, record, 'SELECT'));
  if (tables.length === 0) requirePrivilege(env.catalog, env.user.id, named[0].record, 'SELECT');
  await catchUp(tables, timeoutMs, context);
}
