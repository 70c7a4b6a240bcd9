import { ADVISORY_LOCKS } from './advisory-locks.js';
import type { Feature, SessionRoutine } from '../../session/feature.js';
import type { Sessions } from '../../session/sessions.js';
import type { SessionState } from '../../session/session-state.js';
import type { SessionLink, StatementContext } from '../../executor/statement.js';
import { LockTable, type Hold } from './lock-table.js';

const tables = new WeakMap<Sessions, LockTable>();
const releasesAtReset = new WeakSet<SessionLink>();

export function tableOf({ sessions }: SessionLink): LockTable {
  if (!tables.has(sessions)) tables.set(sessions, new LockTable());
  return tables.get(sessions)!;
}

function keyOf({ env }: StatementContext, parts: readonly unknown[]): string {
  return `${env.database.id} ${parts.join(' ')}`;
}

function unlockAll(session: SessionLink): void {
  const table = tableOf(session);
  for (const hold of table.holdsOf(session.pid)) if (hold.scope === 'session') table.release(hold);
}

function locking({ waits, shared, scope }: (typeof ADVISORY_LOCKS)[number]): SessionRoutine {
  return async (context, ...parts) => {
    const { session, env } = context;
    const table = tableOf(session);
    const hold: Hold = { pid: session.pid, key: keyOf(context, parts), shared, scope };
    // The default lock_timeout is meant for writers. A migration tool expects to wait here for as long as it takes.
    if (waits) await table.take(hold, (session as SessionState).settings.changedNumber('lock_timeout'), env.signal);
    else if (!table.tryTake(hold)) return false;
    if (scope === 'transaction') {
      context.afterCommit(() => table.release(hold));
      context.afterRollback(() => table.release(hold));
    } else if (!releasesAtReset.has(session)) {
      releasesAtReset.add(session);
      session.onReset(() => (releasesAtReset.delete(session), unlockAll(session)));
    }
    return waits ? undefined : true;
  };
}

function unlocking(shared: boolean): SessionRoutine {
  return async (context, ...parts) => {
    const table = tableOf(context.session);
    const hold = table
      .holdsOf(context.session.pid, keyOf(context, parts))
      .find((one) => one.shared === shared && one.scope === 'session');
    if (hold) table.release(hold);
    else
      context.env.notice({
        severity: 'WARNING',
        message: `you don't own a lock of type ${shared ? 'ShareLock' : 'ExclusiveLock'}`,
      });
    return hold !== undefined;
  };
}

export const locksFeature: Feature = {
  routines: {
    ...Object.fromEntries(ADVISORY_LOCKS.map((form) => [`pg_catalog.${form.name}`, locking(form)])),
    'pg_catalog.pg_advisory_unlock': unlocking(false),
    'pg_catalog.pg_advisory_unlock_shared': unlocking(true),
    'pg_catalog.pg_advisory_unlock_all': async ({ session }) => unlockAll(session),
  },
};
