import type { Cells, RowEvent, RowImage } from '../../../../connectors/replication/log-source.js';
import type { Interval, Value } from '../../../../types/value.js';

/** What became of one key. */
export interface NetRow {
  readonly key: Value[];
  /** Whether the copy should have had a row with this key. */
  readonly existed: boolean;
  /** The row that has the key now, if any. */
  content?: Cells | RowImage;
  /** The entry for the key that this row has in the copy. Absent for a new row. */
  origin?: NetRow;
}

/** The cells of a row that is there. They may be filled in. */
export function cellsOf(row: NetRow): Cells {
  return Array.isArray(row.content) ? row.content : (row.content = row.content!.decode());
}

/** Whether the log has left out some cell of a row that is there. */
export function isPartial({ content }: Pick<NetRow, 'content'>): boolean {
  return Array.isArray(content) && content.includes(undefined);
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
  add({ before, after, image }: RowEvent): boolean {
    const { key, rows } = this;
    if (before && after) for (const place of key) if (after[place] === undefined) after[place] = before[place];
    const oldId = before && keyId(before, key);
    const newId = after === before ? oldId : after && keyId(after, key);
    const old = before && rows.get(oldId!);
    const occupant = after && (oldId === newId ? old : rows.get(newId!));
    if ((old && !old.content) || (occupant !== old && occupant?.content)) return false;

    let origin: NetRow | undefined;
    let vacated = old;
    if (before) {
      vacated ??= this.enter(oldId!, before, true);
      origin = old ? old.origin : vacated;
      // What an update leaves out is as an earlier change in this batch left it.
      if (after && !image && old && after.includes(undefined)) {
        for (const [place, earlier] of cellsOf(old).entries()) if (after[place] === undefined) after[place] = earlier;
      }
      vacated.content = vacated.origin = undefined;
    }
    if (after) {
      const entry = oldId === newId ? vacated! : (occupant ?? this.enter(newId!, after, false));
      entry.content = image ?? after;
      entry.origin = origin;
    }
    return true;
  }

  private enter(id: KeyId, cells: Cells, existed: boolean): NetRow {
    const entry = { key: this.key.map((place) => cells[place]!), existed, content: undefined, origin: undefined };
    this.rows.set(id, entry);
    return entry;
  }
}
