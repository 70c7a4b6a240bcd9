import { PgError } from '../../types/pg-error.js';

export const MAX_SLOTS = 32;

/** What the log must hold. */
export interface Scope {
  /** The whole old and new rows of published tables. */
  readonly published: boolean;
  /** Every change, for a standby. */
  readonly everything: boolean;
}

export interface StoredSlot {
  readonly name: string;
  readonly plugin: string;
  readonly database: number;
  readonly wants: keyof Scope;
  /** Its reader has all that lies up to here. */
  confirmed: number;
  /** Set once it has fallen further behind than the log keeps. It can then only be dropped. */
  lost?: boolean;
}

export interface Slot extends StoredSlot {
  /** It is not stored. A slot that is being made is temporary until it has its position. */
  temporary: boolean;
  /** The session that is using it. */
  activePid?: number;
}

/** The replication slots of a pod, in memory. `DurableLog` stores them. */
export class Slots {
  scope: Scope = { published: false, everything: false };
  private readonly byName = new Map<string, Slot>();

  get all(): Slot[] {
    return [...this.byName.values()];
  }

  /** Those that keep the log. */
  get live(): Slot[] {
    return this.all.filter(({ lost }) => !lost);
  }

  get stored(): StoredSlot[] {
    return this.all
      .filter(({ temporary }) => !temporary)
      .map(({ name, plugin, database, wants, confirmed, lost }) => ({
        name,
        plugin,
        database,
        wants,
        confirmed,
        lost,
      }));
  }

  find(name: string): Slot | undefined {
    return this.byName.get(name);
  }

  require(name: string): Slot {
    const slot = this.find(name);
    if (slot) return slot;
    throw new PgError('undefined_object', `replication slot "${name}" does not exist`);
  }

  add(slot: Slot): Slot {
    requireSlotName(slot.name);
    if (this.find(slot.name)) throw new PgError('duplicate_object', `replication slot "${slot.name}" already exists`);
    if (this.byName.size >= MAX_SLOTS)
      throw new PgError('configuration_limit_exceeded', 'all replication slots are in use', { hint: 'Free one.' });
    this.byName.set(slot.name, slot);
    this.noteScope();
    return slot;
  }

  remove(slot: Slot): void {
    if (this.find(slot.name) === slot) this.byName.delete(slot.name);
    this.noteScope();
  }

  invalidate(slot: Slot): void {
    slot.lost = true;
    this.noteScope();
  }

  private noteScope(): void {
    const isWanted = (kind: keyof Scope): boolean => this.live.some(({ wants }) => wants === kind);
    this.scope = { published: isWanted('published'), everything: isWanted('everything') };
  }
}

function requireSlotName(name: string): void {
  const subject = `replication slot name "${name}"`;
  if (name === '') throw new PgError('invalid_name', `${subject} is too short`);
  if (name.length > 63) throw new PgError('name_too_long', `${subject} is too long`);
  if (/^[a-z0-9_]+$/.test(name)) return;
  throw new PgError('invalid_name', `${subject} contains invalid character`, {
    hint: 'Replication slot names may only contain lower case letters, numbers, and the underscore character.',
  });
}

export function slotIsLost({ name }: Slot): PgError {
  return new PgError('object_not_in_prerequisite_state', `cannot read from logical replication slot "${name}"`, {
    detail: 'This slot has been invalidated because it exceeded the maximum reserved size.',
    hint: 'Drop the slot, and copy its tables again. To keep more of the log, raise max_slot_wal_keep_size.',
  });
}
