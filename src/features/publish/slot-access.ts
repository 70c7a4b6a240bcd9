/** Who may make, use and drop a slot. The commands of the protocol and the SQL functions share it. */
import type { Environment } from '../../catalog/environment.js';
import type { Slot } from '../../didgets/durable-log/index.js';
import { slotIsLost } from '../../didgets/durable-log/slots.js';
import type { Pod } from '../../didgets/pod.js';
import type { Didget } from '../../didgets/records.js';
import type { Transaction } from '../../didgets/transaction.js';
import type { StatementContext } from '../../executor/statement.js';
import { PgError } from '../../types/pg-error.js';

export const PLUGIN = 'pgoutput';

export function requireReplication(role: Didget | undefined): void {
  if (role?.type === 'role' && (role.superuser || role.replication)) return;
  throw new PgError('insufficient_privilege', 'must be superuser or replication role to use replication slots');
}

/** `readers` take their snapshots at the slot's first position. */
export async function createSlot(
  { name, plugin, temporary }: Pick<Slot, 'name' | 'plugin' | 'temporary'>,
  readers: readonly Transaction[],
  context: StatementContext,
): Promise<Slot> {
  const { env, pod } = context;
  requireReplication(env.user);
  if (plugin !== PLUGIN) {
    throw new PgError('undefined_file', `could not access file "${plugin}": No such file or directory`, {
      hint: `The only output plugin is ${PLUGIN}.`,
    });
  }
  if (env.transaction.capture.scope) {
    const message = 'cannot create logical replication slot in transaction that has performed writes';
    throw new PgError('active_sql_transaction', message);
  }
  const description = { name, plugin, temporary, database: env.database.id, activePid: env.pid };
  return keptBySession(
    await pod.durableLog.createSlot({ ...description, wants: 'published' }, readers, env.signal),
    context,
  );
}

/** A temporary slot stays its session's, and goes with it. */
export function keptBySession(slot: Slot, { pod, session }: StatementContext): Slot {
  if (slot.temporary) session.onReset(() => void pod.durableLog.dropSlot(slot));
  releaseSlot(slot);
  return slot;
}

export function acquireSlot(pod: Pod, name: string, pid: number): Slot {
  const slot = pod.durableLog.slots.require(name);
  if (slot.activePid !== undefined && slot.activePid !== pid)
    throw new PgError('object_in_use', `replication slot "${name}" is active for PID ${slot.activePid}`);
  slot.activePid = pid;
  return slot;
}

export function releaseSlot(slot: Slot): void {
  if (!slot.temporary) slot.activePid = undefined;
}

export function requireReadable(slot: Slot, { database }: Environment): void {
  if (slot.plugin !== PLUGIN)
    throw new PgError('object_not_in_prerequisite_state', `replication slot "${slot.name}" belongs to a standby`);
  if (slot.database !== database.id)
    throw new PgError(
      'object_not_in_prerequisite_state',
      `replication slot "${slot.name}" was not created in this database`,
    );
  if (slot.lost) throw slotIsLost(slot);
}

export async function dropSlot(name: string, waits: boolean, { env, pod }: StatementContext): Promise<void> {
  requireReplication(env.user);
  const { durableLog } = pod;
  const isInUse = (): boolean => (durableLog.slots.require(name).activePid ?? env.pid) !== env.pid;
  while (waits && isInUse()) await durableLog.nextEvent(env.signal, 20);
  await durableLog.dropSlot(acquireSlot(pod, name, env.pid));
}
