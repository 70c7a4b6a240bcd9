import { jsonOf } from '../../functions/json/to-json.js';
import type { FormatContext } from '../../types/format-context.js';
import type { Field } from '../../types/pg-type.js';
import type { Row } from '../../types/value.js';
import { qualified } from '../../executor/named-table.js';
import type { ValueChange } from './watchers/value-watcher.js';
import type { ResultChange } from './queries/live-result.js';
import type { Cell, CellChange, WatchEvent } from './watchers/watch-event.js';

/** The JSON that watchers and live queries send. Values are as `to_json` writes them, so no digit is lost. */

const ROWS_PER_PAYLOAD = 1000;

type Members = Readonly<Record<string, string | undefined>>;

const text = (value: unknown): string => JSON.stringify(value);
const list = (items: readonly string[]): string => `[${items.join(', ')}]`;
const pairs = (members: readonly (readonly [string, string | undefined])[]): string =>
  `{${members.flatMap(([name, json]) => (json === undefined ? [] : `${text(name)}: ${json}`)).join(', ')}}`;
const object = (members: Members): string => pairs(Object.entries(members));

function cellsJson(cells: readonly Cell[], format: FormatContext): string {
  return pairs(cells.map(({ name, type, value }) => [name, jsonOf(type, value, format)]));
}

function changesJson(changes: readonly CellChange[], format: FormatContext): string {
  return pairs(
    changes.map(({ name, type, before, after }) => [
      name,
      list([before, after].map((one) => jsonOf(type, one, format))),
    ]),
  );
}

export function eventPayload(event: WatchEvent, format: FormatContext): string {
  return object({ table: text(qualified(event.table)), op: text(event.op), ...eventMembers(event, format) });
}

function eventMembers(event: WatchEvent, format: FormatContext): Members {
  switch (event.op) {
    case 'insert':
    case 'update':
    case 'delete':
      return { key: cellsJson(event.key, format), changes: changesJson(event.changes, format) };
    case 'exists':
      return { key: cellsJson(event.key, format), column: text(event.column?.name), exists: text(event.exists) };
    case 'values': {
      const { name, type } = event.column;
      const [added, removed] = [event.added, event.removed].map((values) =>
        list(values.map((value) => jsonOf(type.element ?? type, value, format))),
      );
      return { column: text(name), added, removed, exists: text(event.exists) };
    }
    case 'bulk': {
      if (!event.counts) return {};
      const { inserted, updated, deleted } = event.counts;
      const rows = text(inserted + updated + deleted);
      return { rows, inserted: text(inserted), updated: text(updated), deleted: text(deleted) };
    }
    case 'drop':
      return {};
  }
}

export function valuePayload({ name, op, before, after }: ValueChange, format: FormatContext): string {
  const values = [before, after].map((cell) => (cell ? jsonOf(cell.type, cell.value, format) : 'null'));
  const changes = object({ value: list(values) });
  return object({ table: text('didgets.values'), op: text(op), key: object({ name: text(name) }), changes });
}

/** A large change is sent in parts, each but the last marked `more`. */
export function resultPayloads({ columns, removed, added, page }: ResultChange, format: FormatContext): string[] {
  const rows = (some: readonly Row[]): string => list(some.map((row) => rowJson(columns, row, format)));
  const parts = Math.max(1, Math.ceil(Math.max(removed.length, added.length) / ROWS_PER_PAYLOAD));
  return Array.from({ length: parts }, (_, part) => {
    const cut = (all: readonly Row[]): string =>
      rows(all.slice(part * ROWS_PER_PAYLOAD, (part + 1) * ROWS_PER_PAYLOAD));
    const last = part === parts - 1;
    return object({
      added: cut(added),
      removed: cut(removed),
      ...(last ? { rows: page && rows(page) } : { more: 'true' }),
    });
  });
}

function rowJson(columns: readonly Field[], row: Row, format: FormatContext): string {
  return pairs(columns.map(({ name, type }, at) => [name, jsonOf(type, row[at], format)]));
}

export function errorPayload({ code, message }: { code: string; message: string }): string {
  return object({ error: object({ code: text(code), message: text(message) }) });
}
