import { functionWithEffects } from '../../executor/define-routine.js';
import type { SessionHost, SessionLink, StatementContext } from '../../executor/statement.js';
import { implementedFunction } from '../../functions/registry/define.js';
import type { Routine } from '../../functions/registry/routine.js';
import type { Value } from '../../types/value.js';
import { LockTable, type Hold } from './lock-table.js';

const tables = new WeakMap<SessionHost, LockTable>();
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

interface LockMode {
  readonly shared: boolean;
  readonly scope: Hold['scope'];
}

/** A key is one bigint or two integers. */
type Key = readonly (bigint | number)[];

function keep(hold: Hold, context: StatementContext): void {
  const { session } = context;
  const table = tableOf(session);
  if (hold.scope === 'transaction') {
    context.afterCommit(() => table.release(hold));
    context.afterRollback(() => table.release(hold));
  } else if (!releasesAtReset.has(session)) {
    releasesAtReset.add(session);
    session.onReset(() => {
      releasesAtReset.delete(session);
      unlockAll(session);
    });
  }
}

async function lock(context: StatementContext, key: Key, mode: LockMode): Promise<void> {
  const { session, env } = context;
  const hold: Hold = { pid: session.pid, key: keyOf(context, key), ...mode };
  // The default lock_timeout is meant for writers. A migration tool expects to wait here for as long as it takes.
  await tableOf(session).take(hold, session.changedSetting('lock_timeout'), env.signal);
  keep(hold, context);
}

async function tryLock(context: StatementContext, key: Key, mode: LockMode): Promise<boolean> {
  const hold: Hold = { pid: context.session.pid, key: keyOf(context, key), ...mode };
  const isTaken = tableOf(context.session).tryTake(hold);
  if (isTaken) keep(hold, context);
  return isTaken;
}

async function unlock(context: StatementContext, key: Key, { shared }: LockMode): Promise<boolean> {
  const table = tableOf(context.session);
  const holds = table.holdsOf(context.session.pid, keyOf(context, key));
  const hold = holds.find((one) => one.shared === shared && one.scope === 'session');
  if (hold) {
    table.release(hold);
  } else {
    const message = `you don't own a lock of type ${shared ? 'ShareLock' : 'ExclusiveLock'}`;
    context.env.notice({ severity: 'WARNING', message });
  }
  return hold !== undefined;
}

/** The two overloads of one function. */
function overloads(
  name: string,
  returns: 'void' | 'bool',
  mode: LockMode,
  body: (context: StatementContext, key: Key, mode: LockMode) => Promise<boolean | void>,
): Routine[] {
  const run = async (context: StatementContext, key: readonly Value[]): Promise<Value> =>
    (await body(context, key as Key, mode)) ?? '';
  return ['int8', 'int4, int4'].map((key) =>
    implementedFunction(`${name}(${key}) -> ${returns}`, { volatility: 'volatile' }, { kind: 'withEffects', run }),
  );
}

export const advisoryLockRoutines: readonly Routine[] = [
  ...[false, true].flatMap((shared) => {
    const suffix = shared ? '_shared' : '';
    return [
      ...overloads(`pg_advisory_lock${suffix}`, 'void', { shared, scope: 'session' }, lock),
      ...overloads(`pg_advisory_xact_lock${suffix}`, 'void', { shared, scope: 'transaction' }, lock),
      ...overloads(`pg_try_advisory_lock${suffix}`, 'bool', { shared, scope: 'session' }, tryLock),
      ...overloads(`pg_try_advisory_xact_lock${suffix}`, 'bool', { shared, scope: 'transaction' }, tryLock),
      ...overloads(`pg_advisory_unlock${suffix}`, 'bool', { shared, scope: 'session' }, unlock),
    ];
  }),
  functionWithEffects('pg_advisory_unlock_all() -> void', { strict: true }, async ({ session }) => unlockAll(session)),
];
