import { esql, type EngineSql } from '../../engine/engine-sql.js';
import { T } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import type { Field, PgType } from '../../types/pg-type.js';
import type { Row } from '../../types/value.js';
import type { RecordCatalog } from '../record-catalog.js';
import type { Didget } from '../records.js';
import type { LogPin } from './durable-log.js';
import { isBulk, unpackRows, type Entry, type LoggedRows, type PlacedEntry } from './entry.js';
import { ALL_ENTRIES, bulkTable, EXTRAS_TABLE, readOnce, type WithOwn } from './tables.js';

/** The newest entries stay in memory up to this size, so a reader that keeps up never asks the engine. */
const REMEMBERED_BYTES = 4 * 2 ** 20;
const PAGE = { bytes: 2 ** 20, rows: 8192 };

/** Reads the log a page at a time. It holds no snapshot between pages, so a slow reader keeps no checkpoint out. */
export class LogReader {
  /** All the entries after `recentFrom`. */
  private recent: { readonly entry: PlacedEntry; readonly bytes: number }[] = [];
  private recentFrom = 0;
  private recentBytes = 0;
  /** Entries up to here may be gone. */
  private floor = 0;

  constructor(private readonly withOwn: WithOwn) {}

  remember(entry: PlacedEntry, bytes: number): void {
    this.recent.push({ entry, bytes });
    this.recentBytes += bytes;
    if (this.recentBytes > REMEMBERED_BYTES) this.forgetFirst(Math.ceil(this.recent.length / 2));
  }

  /** What lies up to `position` is only in the engine. */
  restartAt(position: number): void {
    this.forgetFirst(this.recent.length);
    this.recentFrom = position;
  }

  forgetUpTo(floor: number): void {
    this.floor = floor;
    this.forgetFirst(this.recent.findLastIndex(({ entry }) => entry.position <= floor) + 1);
  }

  /** The next entries that end after `position` and not after `end`. With none, there are no more up to `end`. */
  async entriesAfter(position: number, end: number): Promise<PlacedEntry[]> {
    if (position >= this.recentFrom) {
      this.requireKept(position);
      const first = this.recent.findLastIndex(({ entry }) => entry.position <= position) + 1;
      return this.recent.slice(first).flatMap(({ entry }) => (entry.position <= end ? entry : []));
    }
    const after = `${ALL_ENTRIES} WHERE position > ${position} AND position <= ${end}`;
    const sql = esql`SELECT position, body FROM ${after}
      AND position <= (SELECT min(position) + ${PAGE.bytes} FROM ${after}) ORDER BY position`;
    const rows = await this.read(position, sql, [T.int8, T.text]);
    return rows.map(([at, body]) => ({ ...(JSON.parse(body as string) as Entry), position: Number(at) }));
  }

  /** The records as they were at a position before `later`. */
  async catalogAt(position: number, later: LogPin): Promise<RecordCatalog> {
    const sql = esql`SELECT undo FROM ${EXTRAS_TABLE}
      WHERE position > ${position} AND position <= ${later.position} ORDER BY position DESC`;
    const lists = await this.read(position, sql, [T.text]);
    return later.catalog.with(lists.flatMap(([list]) => JSON.parse(list as string) as [number, Didget | null][]));
  }

  /** The rows of an operation, in pages. `position` is where its entry begins. */
  async *rowsOf(rows: LoggedRows, fields: readonly Field[], position: number): AsyncGenerator<Row[]> {
    if (!isBulk(rows)) return yield unpackRows(rows);
    const types = fields.map(({ type }) => type);
    const size = Math.min(PAGE.rows, Math.ceil((PAGE.bytes * rows.count) / Math.max(rows.bytes, 1)));
    for (let first = 0; first < rows.count; first += size) {
      const sql = esql`SELECT * FROM ${bulkTable(rows.id)} WHERE rowid >= ${first} AND rowid < ${first + size}`;
      const page = await this.read(position, sql, types);
      if (page.length !== Math.min(size, rows.count - first))
        throw new PgError('data_corrupted', 'some rows of a change are missing from the log');
      yield page;
    }
  }

  private read(position: number, sql: EngineSql, types: readonly PgType[]): Promise<Row[]> {
    return this.withOwn((own) => {
      this.requireKept(position);
      return readOnce(own, sql, types);
    });
  }

  private requireKept(position: number): void {
    if (position >= this.floor) return;
    throw new PgError('object_not_in_prerequisite_state', 'the requested part of the log has already been removed');
  }

  private forgetFirst(count: number): void {
    for (const { entry, bytes } of this.recent.splice(0, count)) {
      this.recentFrom = entry.position;
      this.recentBytes -= bytes;
    }
  }
}
