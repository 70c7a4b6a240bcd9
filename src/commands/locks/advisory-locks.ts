import type { Lock, LockManager } from '../../didgets/locks/lock-manager.js';
import { functionWithEffects } from '../../executor/define-routine.js';
import type { SessionLink, StatementContext } from '../../executor/statement.js';
import { implementedFunction } from '../../functions/registry/define.js';
import type { Routine } from '../../functions/registry/routine.js';
import { sessionFunction, VOLATILE } from '../../functions/system/session-function.js';
import type { Value } from '../../types/value.js';

interface AdvisoryMode {
  readonly shared: boolean;
  readonly scope: 'session' | 'transaction';
}

/** A key is one bigint or two integers. */
type Key = readonly (bigint | number)[];

/** The locks that each session holds until it lets go of them, by key and mode. A lock may be held many times. */
const sessionLocks = new WeakMap<SessionLink, Map<string, Lock[]>>();

const nameOf = ({ target, mode }: Lock): string => `${target.key} ${mode}`;

function lockOn(key: Key, { shared }: AdvisoryMode, { env }: StatementContext): Lock {
  const database = env.database.id;
  const halves = key.length === 1 ? [BigInt(key[0]) >> 32n, key[0]] : key;
  const [high, low] = halves.map((half) => Number(BigInt.asUintN(32, BigInt(half))));
  const advisoryKey = [high, low, key.length] as const;
  const description = `advisory lock [${[database, ...advisoryKey].join()}]`;
  return {
    owner: env.transaction.lockOwner,
    target: { kind: 'advisory', key: description, description, database, advisoryKey },
    mode: shared ? 'Share' : 'Exclusive',
  };
}

function unlockAll(session: SessionLink, manager: LockManager): void {
  const held = sessionLocks.get(session);
  for (const lock of [...(held?.values() ?? [])].flat()) manager.release(lock);
  held?.clear();
}

function keep(lock: Lock, { scope }: AdvisoryMode, context: StatementContext): void {
  const { session, pod } = context;
  if (scope === 'transaction') {
    context.afterCommit(() => pod.locks.release(lock));
    context.afterRollback(() => pod.locks.release(lock));
    return;
  }
  if (!sessionLocks.has(session)) {
    sessionLocks.set(session, new Map());
    session.onReset(() => {
      unlockAll(session, pod.locks);
      sessionLocks.delete(session);
    });
  }
  const held = sessionLocks.get(session)!;
  held.set(nameOf(lock), [...(held.get(nameOf(lock)) ?? []), lock]);
}

async function lock(context: StatementContext, key: Key, mode: AdvisoryMode): Promise<void> {
  const { session, env, pod } = context;
  const wanted = lockOn(key, mode, context);
  // The default lock_timeout is meant for writers. A migration tool expects to wait here for as long as it takes.
  await pod.locks.acquire(wanted, session.changedSetting('lock_timeout'), [env.signal]);
  keep(wanted, mode, context);
}

async function tryLock(context: StatementContext, key: Key, mode: AdvisoryMode): Promise<boolean> {
  const wanted = lockOn(key, mode, context);
  const isTaken = context.pod.locks.tryAcquire(wanted);
  if (isTaken) keep(wanted, mode, context);
  return isTaken;
}

async function unlock(context: StatementContext, key: Key, mode: AdvisoryMode): Promise<boolean> {
  const held = sessionLocks.get(context.session);
  const name = nameOf(lockOn(key, mode, context));
  const last = held?.get(name)?.pop();
  if (held?.get(name)?.length === 0) held.delete(name);
  if (last) {
    context.pod.locks.release(last);
  } else {
    const message = `you don't own a lock of type ${mode.shared ? 'ShareLock' : 'ExclusiveLock'}`;
    context.env.notice({ severity: 'WARNING', message });
  }
  return last !== undefined;
}

/** The two overloads of one function. */
function overloads(
  name: string,
  returns: 'void' | 'bool',
  mode: AdvisoryMode,
  body: (context: StatementContext, key: Key, mode: AdvisoryMode) => Promise<boolean | void>,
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
  functionWithEffects('pg_advisory_unlock_all() -> void', { strict: true }, async ({ session, pod }) =>
    unlockAll(session, pod.locks),
  ),
  sessionFunction(
    'pg_blocking_pids(int4) -> int4[]',
    // Postgres gives 0 for a holder that has no session.
    ({ transaction }, pid: number) => transaction.lockManager.blockersOf(pid).map((owner) => owner.pid ?? 0),
    VOLATILE,
  ),
];
