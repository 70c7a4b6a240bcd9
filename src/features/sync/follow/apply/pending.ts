/**
 * Changes that have been read and not yet written.
 *
 * MySQL does not log what a foreign key's action does, so that is noted here and done after the logged changes.
 * This order is right unless a later change uses a key that an action has freed. A batch ends before such a change.
 */
import { StaleCopies, type Cells, type RowEvent } from '../../../../connectors/replication/log-source.js';
import type { Value } from '../../../../types/value.js';
import { keyId, NetChanges, type KeyId } from './net-changes.js';
import type { Cascade, Target } from './targets.js';

/** The parent's keys that are gone, by their ids: each with its old values and, after an update, its new ones. */
export interface Actions {
  readonly deleted: Map<KeyId, Value[]>;
  readonly updated: Map<KeyId, Value[]>;
  readonly newKeys: Set<KeyId>;
}

const takesAction = (action: Cascade['onDelete']): boolean => action === 'cascade' || action === 'set null';

/** Whether an action that sets the child's columns moves its rows to other keys, or cascades further. */
export function movesKeys({ child, childPlaces = [] }: Cascade): boolean {
  const referenced = [...child.key, ...child.cascades.flatMap(({ parentPlaces }) => parentPlaces)];
  return childPlaces.some((place) => referenced.includes(place));
}

/** Whether a change to a parent's row makes the source act on the children. */
export function triggers(
  { parentPlaces, onDelete, onUpdate }: Cascade,
  { before, after, unchecked }: RowEvent,
): boolean {
  if (!before || unchecked || !takesAction(after ? onUpdate : onDelete)) return false;
  if (parentPlaces.some((place) => before[place] === null)) return false;
  return !after || keyId(before, parentPlaces) !== keyId(after, parentPlaces);
}

export class Pending {
  readonly tables = new Map<Target, NetChanges>();
  readonly actions = new Map<Cascade, Actions>();
  count = 0;
  /** Set when nothing more may join, since an action must come before it. */
  private isSealed = false;

  /** With `isSimultaneous`, the changes have no order among themselves. */
  constructor(private readonly isSimultaneous = false) {}

  get isEmpty(): boolean {
    return this.count === 0;
  }

  /**
   * False, with nothing changed, when what is pending must be written first.
   * `cascades` are those of the target that apply. With `inOrder`, no change is allowed to overtake an action.
   */
  add(target: Target, event: RowEvent, cascades: readonly Cascade[], inOrder: boolean): boolean {
    if (this.actions.size > 0 && !this.isSimultaneous && this.mustWait(event, cascades)) return false;
    if (target.table !== undefined && !this.changesTo(target).add(event)) return false;
    for (const cascade of cascades) if (triggers(cascade, event)) this.note(cascade, event, inOrder);
    this.count++;
    return true;
  }

  truncate(target: Target): boolean {
    if (this.actions.size > 0) return false;
    if (target.table !== undefined) this.changesTo(target).truncate();
    this.count++;
    return true;
  }

  private changesTo(target: Target): NetChanges {
    let changes = this.tables.get(target);
    if (!changes) this.tables.set(target, (changes = new NetChanges(target.key)));
    return changes;
  }

  private mustWait(event: RowEvent, cascades: readonly Cascade[]): boolean {
    const { before, after, unchecked } = event;
    if (unchecked || this.isSealed) return true;
    return cascades.some((cascade) => {
      const actions = this.actions.get(cascade);
      if (!actions) return false;
      const taken = after && keyId(after, cascade.parentPlaces);
      if (taken !== undefined && (actions.deleted.has(taken) || actions.updated.has(taken))) return true;
      return triggers(cascade, event) && actions.newKeys.has(keyId(before!, cascade.parentPlaces));
    });
  }

  private note(cascade: Cascade, { before, after }: RowEvent, inOrder: boolean): void {
    const { parentPlaces, childPlaces, reached, onDelete } = cascade;
    const valuesOf = (cells: Cells): Value[] => parentPlaces.map((place) => cells[place]!);
    if (!childPlaces || parentPlaces.some((place) => before![place] === undefined))
      throw new StaleCopies('a foreign key cascaded into it in a way that cannot be repeated here', reached);
    let actions = this.actions.get(cascade);
    if (!actions) this.actions.set(cascade, (actions = { deleted: new Map(), updated: new Map(), newKeys: new Set() }));
    const id = keyId(before!, parentPlaces);
    if (after) {
      actions.updated.set(id, [...valuesOf(before!), ...valuesOf(after)]);
      actions.newKeys.add(keyId(after, parentPlaces));
    } else {
      actions.deleted.set(id, valuesOf(before!));
    }
    const setsColumns = after !== undefined || onDelete === 'set null';
    this.isSealed ||= inOrder || cascade.isCollated || (setsColumns && movesKeys(cascade));
  }
}
