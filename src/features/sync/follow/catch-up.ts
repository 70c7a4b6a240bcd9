import type { Table } from '../../../didgets/catalog.js';
import { hasPrivilege } from '../../../didgets/privileges.js';
import type { StatementContext } from '../../../executor/statement.js';
import type { Sessions } from '../../../session/sessions.js';
import { sessionsOf } from '../../../session/statement-run.js';
import { PgError } from '../../../types/pg-error.js';
import { refreshTables } from '../refresh/refresh.js';
import { openFollowerSession } from './attempt.js';
import { followedCopies } from './copies.js';
import { followersOf } from './followers.js';

/** Longer than this, a timer would fire at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Waits until all that their sources have committed is in these tables. Those on a schedule are refreshed now. */
export async function catchUp(
  tables: readonly Table[],
  timeoutMs: number | undefined,
  context: StatementContext,
): Promise<void> {
  const sessions = sessionsOf(context);
  const { signal, catalog } = context.env;
  const waiting = new AbortController();
  let describe = (): string | undefined => undefined;
  const cancel = (): void => waiting.abort(signal.reason);
  const expire = (): void =>
    waiting.abort(
      new PgError('query_canceled', 'the copies did not catch up with their source in time', { detail: describe() }),
    );
  const timer = setTimeout(expire, Math.min(timeoutMs ?? Infinity, LONGEST_TIMER_MS));
  signal.addEventListener('abort', cancel);
  try {
    for (const server of new Set(tables.map(({ record }) => record.following!.server))) {
      const maySee = hasPrivilege(catalog, context.env.user.id, catalog.require(server, 'connector'), 'USAGE');
      await followersOf(sessions).using(server, (follower) => {
        const { status } = follower;
        describe = () => (maySee ? status.error : undefined) ?? `The follower is ${status.state}.`;
        return follower.catchUp(waiting.signal);
      });
      await refreshScheduled(sessions, server, tables, waiting.signal);
    }
  } finally {
    clearTimeout(timer);
    signal.removeEventListener('abort', cancel);
  }
}

/** In a transaction of its own, so that the caller's takes no locks and may be read-only. */
async function refreshScheduled(
  sessions: Sessions,
  server: number,
  named: readonly Table[],
  signal: AbortSignal,
): Promise<void> {
  const copies = followedCopies(sessions.pod.catalog, server);
  const wanted = copies.filter(({ table }) => named.some(({ id }) => id === table.id));
  const children = copies.filter(({ view }) =>
    wanted.some(({ folds }) => folds.some((fold) => fold.view.id === view.id)),
  );
  const ids = [...new Set([...wanted, ...children])]
    .filter(({ table }) => table.record.following!.scheduled !== undefined && !table.record.following!.gone)
    .map(({ table }) => table.id);
  if (ids.length === 0) return;
  const session = await openFollowerSession(sessions, server);
  const end = (): void => void session.close(signal.reason as PgError);
  signal.addEventListener('abort', end);
  try {
    signal.throwIfAborted();
    await session.perform('didgets.catch_up()', (context) =>
      refreshTables(
        ids.flatMap((id) => (context.env.catalog.relation(id) as Table | undefined) ?? []),
        context,
        { force: true },
      ),
    );
    // A refresh of several tables goes on past one that it cannot read.
    for (const id of ids) {
      const last = sessions.pod.catalog.children(id).findLast((record) => record.type === 'marker');
      if (last?.error) throw new PgError('fdw_error', `"${last.name}" could not be refreshed: ${last.error}`);
    }
  } finally {
    signal.removeEventListener('abort', end);
    await session.close();
  }
}
