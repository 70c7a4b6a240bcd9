import type { TypedValue } from '../../didgets/keyed-values.js';
import type { ValueChange as ChangedValue } from '../live/watchers/value-watcher.js';
import type { WatchEvent } from '../live/watchers/watch-event.js';
import { idFrom, plainValue, type PlainRow } from './plain-values.js';
import { shortName } from './table-shape.js';

/** A change to a table, in JavaScript values. The library's `Change` says what each member means. */
export interface PlainChange {
  readonly tableId: number;
  readonly table: string;
  readonly op: 'insert' | 'update' | 'delete' | 'bulk' | 'drop';
  readonly key?: readonly string[];
  readonly id?: unknown;
  readonly changes?: Readonly<Record<string, [unknown, unknown]>>;
  readonly before?: PlainRow;
  readonly after?: PlainRow;
}

/** A side is undefined where the value is neither set nor has a default. */
export interface ValueChange<Value = unknown> {
  readonly name: string;
  readonly before: Value | undefined;
  readonly after: Value | undefined;
}

export function plainChange(event: WatchEvent): PlainChange {
  const table = { tableId: event.table.id, table: shortName(event.table) };
  if (!('cells' in event)) return { ...table, op: event.op === 'drop' ? 'drop' : 'bulk' };
  const { op, key, cells, changes } = event;
  const row = (side: 'before' | 'after'): PlainRow =>
    Object.fromEntries(cells.map((cell) => [cell.name, plainValue(cell.type, cell[side])]));
  return {
    ...table,
    op,
    key: key.map(({ name }) => name),
    id: idFrom(key.map(({ type, value }) => plainValue(type, value))),
    changes: Object.fromEntries(
      changes.map(({ name, type, before, after }) => [name, [plainValue(type, before), plainValue(type, after)]]),
    ),
    ...(op !== 'insert' && { before: row('before') }),
    ...(op !== 'delete' && { after: row('after') }),
  };
}

export const plainOf = (typed: TypedValue | undefined): unknown =>
  (typed && plainValue(typed.type, typed.value)) ?? undefined;

export function plainValueChange({ name, before, after }: ChangedValue): ValueChange {
  return { name, before: plainOf(before), after: plainOf(after) };
}
