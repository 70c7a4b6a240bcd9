/** Groups binlog events into transactions, and passes on only the rows that were committed. */
import { StaleCopies, type LogEvent, type WantedTable } from '../log-source.js';
import type { BinlogEvent } from './binlog-dump.js';
import { uncompress, type RowDecoder, type RowsFormat } from './binlog-rows.js';
import { effectOf } from './binlog-statements.js';

const [QUERY, XID, LOAD_QUERY, TABLE_MAP, XA_PREPARE, PARTIAL_JSON_UPDATE] = [2, 16, 18, 19, 38, 39];
const [MARIADB_GTID, COMPRESSED_QUERY] = [162, 165];
const STANDALONE = 1;
const IGNORABLE = 0x80;
/** They belong to the statement or transaction that follows: variables, pieces of a loaded file, MySQL's GTIDs. */
const PREAMBLES = [5, 9, 11, 13, 14, 17, 29, 33, 34, 36, 42, 160];
/** Lists of GTIDs, checkpoints and the like. */
const WITHOUT_ROWS = [3, 28, 35, 37, 161, 163, 164];
/** Rows wait for their transaction's end up to here. Beyond it they are passed on, and a rollback costs a new copy. */
const MOST_HELD_BYTES = 4 << 20;
const MOST_PREPARED = 1000;

const ROWS = new Map<number, RowsFormat>(
  (
    [
      [23, false, false],
      [30, true, false],
      [166, false, true],
      [169, true, true],
    ] as const
  ).flatMap(([first, hasExtra, isCompressed]) =>
    (['insert', 'update', 'delete'] as const).map((action, at) => [first + at, { action, hasExtra, isCompressed }]),
  ),
);

interface Group {
  /** Table maps and rows, not yet decoded. */
  readonly held: BinlogEvent[];
  bytes: number;
  /** How many of `held` each savepoint keeps. */
  readonly savepoints: Map<string, number>;
  /** The tables whose rows have been passed on. */
  readonly passed: Set<string>;
  xid?: string;
}

export class Transactions {
  /** Where the current transaction starts. */
  position = 0n;
  private group?: Group;
  private readonly prepared = new Map<string, Group>();

  constructor(
    private readonly decoder: RowDecoder,
    private readonly tables: readonly WantedTable[],
  ) {}

  /** Gives whether the event ends a transaction, or stands outside any. */
  accept(event: BinlogEvent, events: LogEvent[]): boolean {
    const { type, body } = event;
    if (type === TABLE_MAP || ROWS.has(type) || type === PARTIAL_JSON_UPDATE) {
      this.hold(event, events);
    } else if (type === MARIADB_GTID) {
      if (body[12] & STANDALONE) return false;
      this.begin();
    } else if (type === XID || (type === XA_PREPARE && body[0] === 1)) {
      this.commit(events);
    } else if (type === XA_PREPARE) {
      this.prepare();
    } else if (type === QUERY || type === COMPRESSED_QUERY || type === LOAD_QUERY) {
      this.query(event, events);
    } else if (PREAMBLES.includes(type)) {
      return false;
    } else if (!WITHOUT_ROWS.includes(type) && !(event.header[17] & IGNORABLE)) {
      this.refuse(this.tables, `the binlog has an event of type ${type}, which is not understood`);
    }
    return this.group === undefined;
  }

  /** A file that ends within a transaction was cut short by a crash, and the transaction was rolled back. */
  abandon(): void {
    this.discard('a transaction was cut short');
  }

  /** Throws if any of these tables has not been copied since. */
  refuse(tables: readonly WantedTable[], reason: string): void {
    const stale = tables.filter((table) => this.isNewTo(table)).map(({ id }) => id);
    if (stale.length > 0) throw new StaleCopies(reason, stale);
  }

  private isNewTo({ from }: WantedTable): boolean {
    return from === undefined || this.position >= from;
  }

  private begin(): Group {
    return (this.group ??= { held: [], bytes: 0, savepoints: new Map(), passed: new Set() });
  }

  private hold(event: BinlogEvent, events: LogEvent[]): void {
    const group = this.begin();
    group.held.push(event);
    group.bytes += event.size;
    if (group.bytes > MOST_HELD_BYTES) this.release(group, events);
  }

  private release(group: Group, events: LogEvent[]): void {
    for (const { type, body } of group.held.splice(0)) {
      if (type === TABLE_MAP) {
        this.decoder.tableMap(body, events);
        continue;
      }
      const table = this.decoder.tableOf(body);
      if (!table || !this.isNewTo(table)) continue;
      if (type === PARTIAL_JSON_UPDATE) this.refuse([table], 'a change to JSON was logged in part');
      group.passed.add(table.id);
      this.decoder.rows(body, ROWS.get(type)!, events);
    }
    group.bytes = 0;
    if (group.passed.size > 0) group.savepoints.clear();
    else for (const name of group.savepoints.keys()) group.savepoints.set(name, 0);
  }

  private commit(events: LogEvent[]): void {
    if (this.group) this.release(this.group, events);
    this.group = undefined;
    this.decoder.forgetOldMaps();
  }

  private discard(reason: string): void {
    if (this.group?.passed.size) throw new StaleCopies(reason, [...this.group.passed]);
    this.group = undefined;
  }

  /** Its rows are logged now, and whether they count is logged later. They are copied off the socket's buffers. */
  private prepare(): void {
    const group = this.begin();
    this.discard('a prepared transaction was too large to hold');
    const held = group.held.map((event) => ({ ...event, header: Buffer.alloc(0), body: Buffer.from(event.body) }));
    if (group.xid && this.prepared.size < MOST_PREPARED) this.prepared.set(group.xid, { ...group, held });
  }

  private query({ type, body }: BinlogEvent, events: LogEvent[]): void {
    const databaseAt = (type === LOAD_QUERY ? 26 : 13) + body.readUInt16LE(11);
    const sqlAt = databaseAt + body[8] + 1;
    const sql = (type === COMPRESSED_QUERY ? uncompress(body, sqlAt) : body.subarray(sqlAt)).toString('utf8');
    if (this.control(sql, events)) return;
    const effect = effectOf(sql, body.toString('utf8', databaseAt, sqlAt - 1), this.tables);
    if (effect.kind === 'stale') this.refuse(effect.tables, effect.reason);
    if (effect.kind === 'truncate') {
      for (const table of effect.tables) if (this.isNewTo(table)) events.push({ kind: 'truncate', table: table.id });
    } else if (effect.kind !== 'none') {
      events.push({ kind: 'check' });
    }
  }

  /** The statements that the server itself writes around a transaction's rows. */
  private control(sql: string, events: LogEvent[]): boolean {
    const [, verb, name] = /^(BEGIN$|COMMIT$|ROLLBACK$|SAVEPOINT |ROLLBACK TO |XA \w+ )(.*)/s.exec(sql) ?? [];
    switch (verb) {
      case 'BEGIN':
      case 'XA START ':
      case 'XA END ':
        this.begin().xid = name;
        return true;
      case 'COMMIT':
        this.commit(events);
        return true;
      case 'ROLLBACK':
        this.discard('a large transaction was rolled back');
        return true;
      case 'SAVEPOINT ':
        this.begin().savepoints.set(name.toLowerCase(), this.begin().held.length);
        return true;
      case 'ROLLBACK TO ': {
        const kept = this.begin().savepoints.get(name.toLowerCase());
        if (kept === undefined) this.refuse(this.tables, 'a large transaction was rolled back to a savepoint');
        else this.begin().held.length = kept;
        return true;
      }
      case 'XA COMMIT ':
        this.group = this.prepared.get(name);
        if (!this.group)
          this.refuse(this.tables, 'a transaction was committed that had been prepared before we began to read');
        this.prepared.delete(name);
        this.commit(events);
        return true;
      case 'XA ROLLBACK ':
        this.prepared.delete(name);
        this.group = undefined;
        return true;
      default:
        return false;
    }
  }
}
