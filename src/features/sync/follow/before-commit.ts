/**
 * What any transaction owes to following before it commits. However copies or their servers have gone, be it by
 * unfollow, DROP or CASCADE, the source is relieved of what was made for them.
 */
import { dropObjects } from '../../../commands/ddl/objects/drop.js';
import type { Catalog } from '../../../didgets/catalog.js';
import type { ConnectorDidget } from '../../../didgets/records.js';
import { removeSubscriptionState } from '../../../didgets/subscription-state.js';
import type { StatementContext } from '../../../executor/statement.js';
import { PgError } from '../../../types/pg-error.js';
import { followerTransactions } from './attempt.js';
import { followedCopies, followingTables } from './copies.js';
import { unenrol } from './enrol.js';
import { holdFollower } from './followers.js';
import { refoldTables } from './recopy/fill-copy.js';
import { logOf } from './source-log.js';
import { publishable } from './survey.js';

export async function beforeCommit(context: StatementContext): Promise<void> {
  const { env } = context;
  const { transaction } = env;
  if (followerTransactions.has(transaction)) return;
  await refoldRefreshed(context);
  const before = transaction.baseCatalog;
  if (env.catalog === before || (followingTables(before).length === 0 && followingTables(env.catalog).length === 0))
    return;
  await releaseLeftovers(context);
  for (const server of before.all('connector')) {
    const copies = followedCopies(env.catalog, server.id);
    const hasLostOne = followedCopies(transaction.baseCatalog, server.id).some(
      ({ id }) => !copies.some((copy) => copy.id === id),
    );
    if (server.subscription && hasLostOne) await relieve(server, before, context);
  }
}

/** A folded child that has no key is refreshed on a schedule, and its parent's arrays go with it. */
async function refoldRefreshed(context: StatementContext): Promise<void> {
  const { transaction } = context.env;
  for (const { id, record } of transaction.changes.tables()) {
    if (!record.following?.folded || record.following.scheduled === undefined) continue;
    transaction.replica = true;
    await refoldTables(record.following.server, [id], context);
    transaction.replica = false;
  }
}

/** A copy that has lost its foreign table is an ordinary table. A folded child's rows go when its parent does. */
async function releaseLeftovers(context: StatementContext): Promise<void> {
  const { env } = context;
  const copiesOf = (server: number): ReturnType<typeof followedCopies> => followedCopies(env.catalog, server);
  for (const table of followingTables(env.catalog)) {
    const copy = copiesOf(table.record.following!.server).find((each) => each.table.id === table.id);
    const hasChildren = copy?.folds.every(({ view }) =>
      copiesOf(copy.server.id).some((each) => each.view.id === view.id),
    );
    if (hasChildren) continue;
    await unenrol(table, env);
    env.notice({ severity: 'NOTICE', message: `"${table.name}" no longer follows its source` });
  }
  for (const { id, record } of followingTables(env.catalog)) {
    if (!record.following!.folded) continue;
    const copies = copiesOf(record.following!.server);
    const { view } = copies.find(({ table }) => table.id === id)!;
    if (!copies.some(({ folds }) => folds.some((fold) => fold.view.id === view.id)))
      await dropObjects([{ id }], false, context);
  }
}

/** If the commit then fails, the follower finds its slot gone, and copies the tables again. */
async function relieve(server: ConnectorDidget, before: Catalog, context: StatementContext): Promise<void> {
  const { env, pod } = context;
  await holdFollower(server.id, context);
  const copies = followedCopies(env.catalog, server.id);
  const record = env.catalog.get(server.id);
  if (copies.length === 0 && record?.type === 'connector') {
    await env.transaction.put({ ...record, subscription: undefined });
    await removeSubscriptionState(env.transaction, server.id);
  }
  if (server.subtype !== 'postgres') return;
  try {
    const { log } = await logOf(server, before, pod, env.signal);
    try {
      if (copies.length === 0) await log.remove();
      else await log.publish(publishable({ shapes: await log.shapes([]), copies, added: [] }));
    } finally {
      log.close();
    }
  } catch (error) {
    if (!(error instanceof PgError) || env.signal.aborted) throw error;
    if (copies.length > 0) return; // The follower puts the publication right when it next connects.
    const { name } = server.subscription!;
    const message = `replication slot "${name}" is left on server "${server.name}", where it keeps WAL`;
    const hint = `Run this on the source: SELECT pg_drop_replication_slot('${name}'); DROP PUBLICATION ${name};`;
    env.notice({ severity: 'WARNING', message, detail: error.message, hint });
    context.session.sessions.log('follow_warning', { server: server.name, message, hint });
  }
}
