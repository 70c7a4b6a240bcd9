import type { Column } from '../../../didgets/catalog.js';
import { rowKeyOf, type Difference } from '../../../didgets/changes/table-changes.js';
import type { Row } from '../../../types/value.js';
import { cancelEqual, equalityKey, exactKey } from '../row-identity.js';
import type { CellChange, RowCounts, RowEvent, WatchEvent } from './watch-event.js';
import type { WatchScope } from './watch-scope.js';

type Rows = Difference<readonly Row[]>;

interface Pair {
  before?: Row;
  after?: Row;
}

/** The watchers of a table share the pairing of one commit's rows. */
const paired = new WeakMap<Rows, Map<string, Map<string, Pair>>>();

function picker({ table }: WatchScope, columns: readonly Column[]): (row: Row) => Row {
  const positions = columns.map((column) => table.columns.indexOf(column));
  return (row) => positions.map((position) => row[position]);
}

function keyText({ identity }: WatchScope, key: Row): string {
  const types = identity.map(({ type }) => type);
  return equalityKey(types, key);
}

/** A row is known by its primary key, so one that is deleted and inserted again has at most been updated. */
function pairRows(scope: WatchScope, rows: Rows): Map<string, Pair> {
  const { identity, readable } = scope;
  const pick = picker(scope, identity.length > 0 ? identity : readable);
  const { removed, added } =
    identity.length > 0 ? rows : cancelEqual(rows.removed, rows.added, (row) => exactKey(pick(row)));
  const idOf = (row: Row): string => (identity.length > 0 ? keyText(scope, pick(row)) : String(rowKeyOf(row)));
  const pairs = new Map<string, Pair>(removed.map((before) => [idOf(before), { before }]));
  for (const after of added) pairs.set(idOf(after), { ...pairs.get(idOf(after)), after });
  return pairs;
}

function pairsOf(scope: WatchScope, rows: Rows): Pair[] {
  const known = paired.get(rows) ?? new Map<string, Map<string, Pair>>();
  paired.set(rows, known);
  const way = scope.identity.length > 0 ? '' : scope.readable.map(({ number }) => number).join();
  if (!known.has(way)) known.set(way, pairRows(scope, rows));
  const pairs = known.get(way)!;
  return scope.key ? [pairs.get(keyText(scope, scope.key)) ?? []].flat() : [...pairs.values()];
}

/** One event for each watched row that has changed. */
export function rowEvents(scope: WatchScope, rows: Rows): RowEvent[] {
  const { readable, identity, column, existence } = scope;
  const keyColumns = identity.length > 0 ? identity : readable;
  const [pickCells, pickKey] = [picker(scope, readable), picker(scope, keyColumns)];
  const differs = ({ before, after }: CellChange): boolean =>
    existence ? (before === null) !== (after === null) : before !== after && exactKey([before]) !== exactKey([after]);

  return pairsOf(scope, rows).flatMap((pair): RowEvent[] => {
    const [before, after] = [pair.before, pair.after].map((row) => row && pickCells(row));
    const op = !before ? 'insert' : after ? 'update' : 'delete';
    const cells = readable.map(({ name, type }, at) => ({
      name,
      type,
      before: before?.[at] ?? null,
      after: after?.[at] ?? null,
    }));
    const changes = cells.filter((cell) => (!column || cell.name === column.name) && differs(cell));
    const heard = column ? changes.length > 0 : op !== 'update' || (!existence && changes.length > 0);
    if (!heard) return [];
    const key = pickKey(pair.before ?? pair.after!).map((value, at) => ({ ...keyColumns[at], value }));
    return [{ op, key, changes, cells }];
  });
}

function countEvents(events: readonly RowEvent[]): RowCounts {
  const count = (wanted: RowEvent['op']): number => events.filter(({ op }) => op === wanted).length;
  return { inserted: count('insert'), updated: count('update'), deleted: count('delete') };
}

export function eventsOfRows(scope: WatchScope, rows: Rows, limit: number): WatchEvent[] {
  const { table, column, existence } = scope;
  const events = rowEvents(scope, rows);
  if (events.length > limit) return [{ table, op: 'bulk', counts: countEvents(events) }];
  return events.map((event): WatchEvent => {
    if (!existence) return { table, ...event };
    const exists = column ? event.changes[0].after !== null : event.op === 'insert';
    return { table, op: 'exists', key: event.key, column, exists };
  });
}
