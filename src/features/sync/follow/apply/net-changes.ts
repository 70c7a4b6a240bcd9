import type { Cells } from '../../../../connectors/replication/log-source.js';
import type { Interval, Value } from '../../../../types/value.js';

/** What became of one key. */
export interface NetRow {
  readonly key: Value[];
  /** Whether the copy should have had a row with this key. */
  readonly existed: boolean;
  /** The row that has the key now, if any. */
  cells?: Cells;
  /** The entry for the key that this row has in the copy. Absent for a new row. */
  origin?: NetRow;
}

export type KeyId = string | number | bigint | boolean | null;

/** The same for equal keys, for use in a map. */
export function keyId(cells: Cells, places: readonly number[]): KeyId {
  const first = cells[places[0]];
  // A map finds a number far faster than a bigint.
  if (places.length === 1 && typeof first === 'bigint' && Number.isSafeInteger(Number(first))) return Number(first);
  if (places.length === 1 && typeof first !== 'object') return first!;
  return places.map((place) => partId(cells[place]!)).join('\0');
}

function partId(value: Value): string {
  if (value === null) return '\x01';
  if (typeof value !== 'object') return String(value);
  if (value instanceof Uint8Array) return Buffer.from(value).toString('hex');
  if (Array.isArray(value)) return JSON.stringify((value as Value[]).map(partId));
  const { months, days, micros } = value as Interval;
  return `${months} ${days} ${micros}`;
}

/** The changes to one table, reduced to the net change for each key. */
export class NetChanges {
  readonly rows = new Map<KeyId, NetRow>();
  /** Set when the table is emptied before `rows` apply. */
  isTruncated = false;

  constructor(private readonly key: readonly number[]) {}

  truncate(): void {
    this.rows.clear();
    this.isTruncated = true;
  }

  /** False, with nothing changed, when it contradicts an earlier change. Something unlogged then lies between them. */
  add(before: Cells | undefined, after: Cells | undefined): boolean {
    const { key, rows } = this;
    if (before && after) for (const place of key) if (after[place] === undefined) after[place] = before[place];
    const [oldId, newId] = [before && keyId(before, key), after && keyId(after, key)];
    const old = before && rows.get(oldId!);
    const occupant = after && (oldId === newId ? old : rows.get(newId!));
    if ((old && !old.cells) || (occupant !== old && occupant?.cells)) return false;

    let origin: NetRow | undefined;
    let vacated = old;
    if (before) {
      vacated ??= this.enter(oldId!, before, true);
      origin = old ? old.origin : vacated;
      // What an update leaves out is as an earlier change in this batch left it.
      if (after && old)
        for (let place = 0; place < after.length; place++)
          if (after[place] === undefined) after[place] = old.cells![place];
      vacated.cells = vacated.origin = undefined;
    }
    if (after) {
      const entry = oldId === newId ? vacated! : (occupant ?? this.enter(newId!, after, false));
      entry.cells = after;
      entry.origin = origin;
    }
    return true;
  }

  private enter(id: KeyId, cells: Cells, existed: boolean): NetRow {
    const entry = { key: this.key.map((place) => cells[place]!), existed, cells: undefined, origin: undefined };
    this.rows.set(id, entry);
    return entry;
  }
}
