import { randomBytes } from 'node:crypto';
import { esql, type EngineSql } from '../../engine/engine-sql.js';
import { quoteString } from '../../engine/literal.js';
import { FairQueue } from '../../scheduling/fair-queue.js';
import { T } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import type { HighWaterMark } from '../counters.js';
import type { RecordCatalog } from '../record-catalog.js';
import type { Didget } from '../records.js';
import type { Transaction } from '../transaction.js';
import type { SharedState } from '../transactions/shared-state.js';
import type { Captured, LogCapture, Writers } from './capture.js';
import { isBulk, type Entry, type PackedMark } from './entry.js';
import { LocalState } from './local-state.js';
import { LogReader } from './log-reader.js';
import { slotIsLost, Slots, type Scope, type Slot, type StoredSlot } from './slots.js';
import { ALL_ENTRIES, bulkTable, CREATE_LOG, ENTRY_TABLES, EXTRAS_TABLE, readOnce, type WithOwn } from './tables.js';

/** Where Postgres's own log begins. Clients take 0 for no position. */
const FIRST_POSITION = 2 ** 24;
const DEFAULT_KEEP_MB = 1024;
/** How soon confirmed positions are stored, and the log is trimmed. */
const UPKEEP_MS = 1000;
/** The entry tables change places after this much. */
const TURN_BYTES = 8 * 2 ** 20;

/** The keys of the local state that the Manager itself reads. */
export const LOCAL_KEYS = { log: 'log', standby: 'standby', keepSize: 'max_slot_wal_keep_size' } as const;

interface StoredLog {
  readonly systemId: string;
  readonly end: number;
  readonly slots: readonly StoredSlot[];
}

/** One moment between two commits. */
export interface LogPin {
  readonly position: number;
  readonly catalog: RecordCatalog;
}

/** What a commit must store, and then tell the log. */
export interface PendingEntry {
  readonly sql: readonly EngineSql[];
  stored(): void;
  /** A commit that failed may be in the pod's file nonetheless. Never rejects. */
  failed(): Promise<void>;
}

export class DurableLog implements Writers {
  readonly slots = new Slots();
  readonly state: LocalState;
  readonly reader: LogReader;
  /** The position of the last commit that was logged. */
  end = FIRST_POSITION;
  private readonly writers = new Set<LogCapture>();
  private readonly listeners = new Set<() => void>();
  private readonly withOwn: WithOwn;
  private readonly saving = new FairQueue(1);
  private identity: string | undefined;
  private turn = { table: 0, since: 0 };
  private upkeep: NodeJS.Timeout | undefined;
  private status: 'unavailable' | 'open' | 'closed' = 'unavailable';

  constructor(
    private readonly shared: SharedState,
    private readonly report: (event: string, fields: object) => void,
  ) {
    this.withOwn = (work) => shared.withOwnConnection(work);
    this.state = new LocalState(this.withOwn);
    this.reader = new LogReader(this.withOwn);
  }

  /** The tables are made before any snapshot is taken, since a commit could not write to one that its snapshot lacks. */
  async open(): Promise<void> {
    await this.withOwn((own) => own.commit(CREATE_LOG));
    await this.state.load();
    this.status = 'open';
    const stored = this.state.get<StoredLog>(LOCAL_KEYS.log);
    if (!stored) return;
    for (const slot of stored.slots) this.slots.add({ ...slot, temporary: false });
    this.identity = stored.systemId;
    this.end = Math.max(stored.end, await this.storedEnd());
    this.turn.since = this.end;
    this.reader.restartAt(this.end);
    this.scheduleUpkeep();
  }

  async close(): Promise<void> {
    const isDue = this.upkeep !== undefined;
    clearTimeout(this.upkeep);
    this.status = 'closed';
    await (isDue ? this.save() : this.saving.run(() => Promise.resolve()));
  }

  /** Whether no commit writes to the log's tables. */
  get isUnused(): boolean {
    return this.slots.all.length === 0 && !this.isStandby;
  }

  /** Whether only a primary's log may change the pod. */
  get isStandby(): boolean {
    return this.state.get(LOCAL_KEYS.standby) !== undefined;
  }

  /** How far a slot may fall behind, in megabytes. -1 is no limit. */
  get keepSize(): number {
    return this.state.get<number>(LOCAL_KEYS.keepSize) ?? DEFAULT_KEEP_MB;
  }

  /** Tells this copy of the pod from every other, such as one restored from its backup. */
  async systemId(): Promise<string> {
    if (!this.state.get(LOCAL_KEYS.log)) await this.save();
    return this.identity!;
  }

  /** For a standby. They are stored by its next commit. */
  adoptMarks(marks: readonly PackedMark[]): void {
    this.shared.counters.adopt(marks.map(([id, value, called]) => ({ id, value: BigInt(value), called })));
  }

  enter(writer: LogCapture): Scope {
    this.writers.add(writer);
    return this.slots.scope;
  }

  leave(writer: LogCapture): void {
    this.writers.delete(writer);
    if (this.listeners.size > 0) this.wake();
  }

  /** No other commit is in progress. `before` is the catalog that `records` change. */
  prepare(
    capture: Captured,
    records: readonly (readonly [number, Didget | null])[],
    before: RecordCatalog,
    counters: readonly HighWaterMark[],
  ): PendingEntry | undefined {
    const { operations, localState } = capture;
    const logsMarks = this.slots.scope.everything && counters.length > 0;
    if (localState.size > 0) return this.prepareLocal(localState);
    if (operations.length === 0 && !logsMarks) return undefined;

    const marks = logsMarks ? counters.map(packMark) : undefined;
    const entry: Entry = { time: Date.now(), operations, marks };
    const body = JSON.stringify(entry);
    const changesRecords = operations.some(({ op }) => op === 'put' || op === 'remove' || op === 'fill');
    const undo = changesRecords ? records.map(([id]) => [id, before.get(id) ?? null]) : [];
    const bulk = operations.flatMap((each) => ('rows' in each && isBulk(each.rows) ? each.rows : []));
    const position = bulk.reduce((sum, { bytes }) => sum + bytes, this.end + body.length);
    const sql = [esql`INSERT INTO ${ENTRY_TABLES[this.turn.table]} VALUES (${position}, ${quoteString(body)})`];
    if (undo.length + bulk.length > 0) {
      const [was, ids] = [undo, bulk.map(({ id }) => id)].map((list) => quoteString(JSON.stringify(list)));
      sql.push(esql`INSERT INTO ${EXTRAS_TABLE} VALUES (${position}, ${was}, ${ids})`);
    }
    return {
      sql,
      stored: () => {
        this.reader.remember({ ...entry, position }, body.length);
        this.advanceTo(position);
      },
      failed: async () => {
        if ((await this.storedEnd().catch(() => 0)) < position) return;
        this.reader.restartAt(position);
        this.advanceTo(position);
      },
    };
  }

  /** Runs `work` between two commits, where the transactions take their snapshots. */
  async pin(transactions: readonly Transaction[] = [], work = (): void => undefined): Promise<LogPin> {
    let pin: LogPin | undefined;
    await this.shared.betweenCommits(async () => {
      for (const transaction of transactions) await transaction.takeSnapshotNow();
      work();
      pin = { position: this.end, catalog: this.shared.catalog };
    });
    return pin!;
  }

  /** The slot gets all that commits after the snapshots that `readers` take here. */
  async createSlot(
    description: Omit<Slot, 'confirmed'>,
    readers: readonly Transaction[],
    signal: AbortSignal,
  ): Promise<Slot> {
    this.requireWritable();
    const slot = this.slots.add({ ...description, confirmed: this.end, temporary: true });
    try {
      const narrow = [...this.writers].filter(({ scope }) => !scope![slot.wants]);
      while (narrow.some((writer) => this.writers.has(writer))) await this.nextEvent(signal);
      await this.pin(readers, () => {
        // Commits that were not logged have not moved the end, and a position from before them must not look current.
        slot.confirmed = ++this.end;
        if (slot.wants === 'everything') this.shared.counters.uncover();
      });
      slot.temporary = description.temporary;
      await this.save();
      return slot;
    } catch (error) {
      this.slots.remove(slot);
      throw error;
    }
  }

  async copySlot(source: Slot, name: string, temporary: boolean, activePid?: number): Promise<Slot> {
    if (source.lost) throw slotIsLost(source);
    const copy = this.slots.add({ ...source, name, temporary, activePid });
    await this.save();
    return copy;
  }

  async dropSlot(slot: Slot): Promise<void> {
    this.slots.remove(slot);
    if (slot.temporary) this.scheduleUpkeep();
    else await this.save();
  }

  /** It is stored a little later, so after a crash a slot may send some commits again, as in Postgres. */
  confirm(slot: Slot, position: number): void {
    const confirmed = Math.min(position, this.end);
    if (slot.lost || confirmed <= slot.confirmed) return;
    slot.confirmed = confirmed;
    this.scheduleUpkeep();
  }

  /** Resolves when a writer ends, a slot is invalidated or `ms` have passed. */
  async nextEvent(signal: AbortSignal, ms = UPKEEP_MS): Promise<void> {
    signal.throwIfAborted();
    await new Promise<void>((resolve) => {
      const done = (): void => {
        clearTimeout(timer);
        signal.removeEventListener('abort', done);
        this.listeners.delete(done);
        resolve();
      };
      const timer = setTimeout(done, ms);
      signal.addEventListener('abort', done);
      this.listeners.add(done);
    });
    signal.throwIfAborted();
  }

  /** Stores the slots, and deletes the entries that none of them needs. */
  save(): Promise<void> {
    return this.saving.run(async () => {
      this.invalidateSlots();
      const floor = Math.min(this.end, ...this.slots.live.map(({ confirmed }) => confirmed));
      const systemId = (this.identity ??= String(randomBytes(8).readBigUInt64BE() >> 1n));
      const stored: StoredLog = { systemId, end: this.end, slots: this.slots.stored };
      this.reader.forgetUpTo(floor);
      await this.state.set(LOCAL_KEYS.log, stored, await this.trimSql(floor));
      const { table, since } = this.turn;
      if (floor >= since && this.end - since > TURN_BYTES) this.turn = { table: 1 - table, since: this.end };
      if (this.status === 'open') this.shared.checkpointer.noteCommit(0);
    });
  }

  private requireWritable(): void {
    if (this.isStandby) throw new PgError('feature_not_supported', 'logical decoding cannot be used while in recovery');
    if (this.status === 'open') return;
    throw new PgError('disk_full', 'the log could not be set up when the pod was opened', {
      hint: 'Make room on the disk, and start the server again.',
    });
  }

  /** Only a standby has these, and it has no slots. */
  private prepareLocal(values: ReadonlyMap<string, unknown>): PendingEntry {
    return {
      sql: [...values].map(([key, value]) => this.state.storeSql(key, value)),
      stored: () => values.forEach((value, key) => this.state.stored(key, value)),
      failed: () => this.state.load().catch(() => undefined),
    };
  }

  private invalidateSlots(): void {
    const { keepSize } = this;
    for (const slot of this.slots.all)
      if (slot.wants === 'published' && !this.shared.catalog.get(slot.database)) this.slots.remove(slot);
    for (const slot of keepSize < 0 ? [] : this.slots.live) {
      if (this.end - slot.confirmed <= keepSize * 2 ** 20) continue;
      this.slots.invalidate(slot);
      this.report('slot invalidated', { slot: slot.name, bytes: this.end - slot.confirmed, limit: `${keepSize}MB` });
      this.wake();
    }
  }

  private async trimSql(floor: number): Promise<EngineSql[]> {
    const sql = esql`SELECT bulk FROM ${EXTRAS_TABLE} WHERE position <= ${floor}`;
    const lists = await this.withOwn((own) => readOnce(own, sql, [T.text]));
    const ids = lists.flatMap(([list]) => JSON.parse(list as string) as number[]);
    return [
      ...ids.map((id) => esql`DROP TABLE IF EXISTS ${bulkTable(id)}`),
      ...[...ENTRY_TABLES, EXTRAS_TABLE].map((name) => esql`DELETE FROM ${name} WHERE position <= ${floor}`),
    ];
  }

  private async storedEnd(): Promise<number> {
    const sql = esql`SELECT max(position) FROM ${ALL_ENTRIES}`;
    return Number((await this.withOwn((own) => readOnce(own, sql, [T.int8])))[0][0]);
  }

  private advanceTo(position: number): void {
    this.end = position;
    this.scheduleUpkeep();
    this.wake();
  }

  private wake(): void {
    for (const listener of [...this.listeners]) listener();
  }

  private scheduleUpkeep(): void {
    if (this.upkeep || this.status !== 'open') return;
    this.upkeep = setTimeout(() => {
      this.upkeep = undefined;
      this.save().catch(({ message }: Error) => this.report('log upkeep failed', { message }));
    }, UPKEEP_MS).unref();
  }
}

export function packMark({ id, value, called }: HighWaterMark): PackedMark {
  return [id, String(value), called];
}
