/** Reads a log's events into batches, and writes them. A pod's transaction ends only where one of the source's does. */
import { setImmediate as yieldToEvents, setTimeout as sleep } from 'node:timers/promises';
import { currentTable } from '../../../../commands/ddl/tables/edit.js';
import {
  StaleCopies,
  type Boundary,
  type LogEvent,
  type LogSource,
  type LogStream,
  type Overlap,
  type RowEvent,
} from '../../../../connectors/replication/log-source.js';
import type { StatementContext } from '../../../../executor/statement.js';
import { BatchWriter } from './batch-writer.js';
import { keyId, type KeyId } from './net-changes.js';
import { movesKeys, Pending, triggers } from './pending.js';
import type { Cascade, Target } from './targets.js';

/** Memory holds this much. A larger transaction is written in several batches, and still commits as one. */
const MOST_PENDING = { changes: 100_000, bytes: 16 << 20 };
const IDLE_MS = 50;
const TURN_MS = 5;
/**
 * A batch costs a scan of its table, however small it is. So while changes come at this rate, as a backlog's do, it
 * goes on filling unless the log stays dry for `lullMs`.
 */
const FLOOD = { perMs: 10, lullMs: 10 };

/** Not a failure: read up to `position` again, and this time let no change overtake a foreign key's action. */
export class OutOfOrder extends Error {
  constructor(readonly position: bigint) {
    super('a change depended on the action of a foreign key');
  }
}

export interface ApplierSetup {
  readonly server: number;
  readonly log: LogSource;
  readonly stream: LogStream;
  readonly targets: ReadonlyMap<string, Target>;
  readonly start: bigint;
  readonly overlap?: Overlap;
  /** Up to here, each action is taken before the next change is read. */
  readonly inOrderUntil: bigint;
}

export class Applier {
  /** Where the reading stands, unless that is inside a transaction. */
  boundary?: Boundary;
  /** Set when the log has hinted at DDL. Whoever compares the shapes clears it. */
  needsCheck = false;
  /** When the source committed the last transaction that was read, in milliseconds since 1970. */
  sourceTime?: number;
  private position: bigint;
  private pending = new Pending();
  /** When the first pending change was read, and how much of the log had been by then. */
  private pendingSince = 0;
  private pendingFrom = 0;
  private events: LogEvent[] = [];
  private next = 0;
  /** The keys that actions have freed while the copies overlap the log. */
  private readonly freed = new Map<Cascade, Set<KeyId>>();

  constructor(private readonly setup: ApplierSetup) {
    this.position = setup.start;
  }

  get hasChanges(): boolean {
    return !this.pending.isEmpty;
  }

  get isDrained(): boolean {
    return this.next === this.events.length && this.setup.stream.isDrained;
  }

  /**
   * Reads until what is pending must be written, or `isEnough` says so between two transactions, or nothing has come
   * for a while. Whenever the log runs dry between transactions, `restMs` says how long to let more changes gather.
   */
  async gather(isEnough: (boundary: Boundary) => boolean, restMs: () => number): Promise<void> {
    const { stream } = this.setup;
    for (let turn = performance.now(); ;) {
      while (this.next < this.events.length) {
        if (!this.accept(this.events[this.next])) return;
        this.next++;
        if (this.boundary && (this.isFull(0.9) || isEnough(this.boundary))) return;
      }
      if (this.isFull(1)) return;
      if (this.boundary && stream.isDrained && this.hasChanges) {
        const rest = this.patienceMs(restMs());
        if (rest <= 0) return;
        await sleep(rest);
        if (stream.isDrained) return;
      } else if (performance.now() - turn > TURN_MS) {
        await yieldToEvents();
        turn = performance.now();
      }
      this.events = await stream.read(IDLE_MS);
      this.next = 0;
      if (this.events.length === 0 && stream.isDrained && !this.hasChanges) return;
    }
  }

  /** Writes what is pending. `whenLocked` may refuse to, having seen the records as they are under the locks. */
  async write(context: StatementContext, whenLocked: () => void = () => {}): Promise<void> {
    const { pending, setup } = this;
    const { env } = context;
    if (pending.isEmpty) return whenLocked();
    const upserted = this.isInOverlap ? setup.overlap!.tables : [];
    const scope = context.nested();
    try {
      await env.transaction.restartable(
        async () => {
          whenLocked();
          const reached = [...pending.actions.keys()]
            .flatMap((cascade) => cascade.reached)
            .map((id) => setup.targets.get(id)!);
          const tables = [...pending.tables.keys(), ...reached].map(({ table }) => currentTable(table!, env));
          await env.transaction.lockForWriting(tables.map((table) => ({ table, op: 'insert' })));
          whenLocked();
          await new BatchWriter(setup.server, setup.log, scope).write(pending, upserted);
        },
        { isOwnStatement: true },
      );
    } catch (error) {
      const mayBeOrder = error instanceof StaleCopies && pending.actions.size > 0 && !this.isInOrder;
      throw mayBeOrder ? new OutOfOrder(this.position) : error;
    } finally {
      scope.end();
    }
    this.pending = new Pending();
  }

  /** A batch never crosses an end of the overlap, so this holds for all that is pending. */
  private get isInOverlap(): boolean {
    return this.overlaps(this.position);
  }

  private overlaps(position: bigint): boolean {
    const { since = 0n, until = 0n } = this.setup.overlap ?? {};
    return since <= position && position < until;
  }

  private get isInOrder(): boolean {
    return this.position <= this.setup.inOrderUntil || this.isInOverlap;
  }

  /** How long to wait for more when the log has run dry. A batch's first changes may be the start of a flood. */
  private patienceMs(restMs: number): number {
    const age = performance.now() - this.pendingSince;
    if (age < FLOOD.lullMs) return Math.max(restMs, FLOOD.lullMs);
    return this.pending.count >= FLOOD.perMs * age ? FLOOD.lullMs : restMs;
  }

  private isFull(part: number): boolean {
    const { count } = this.pending;
    const bytes = this.setup.stream.bytesRead - this.pendingFrom;
    return count >= MOST_PENDING.changes * part || (count > 0 && bytes >= MOST_PENDING.bytes * part);
  }

  /** False when what is pending must be written first. */
  private accept(event: LogEvent): boolean {
    const { pending, setup } = this;
    if (event.kind === 'check') return (this.needsCheck = true);
    if (event.kind === 'boundary') {
      if (setup.overlap && this.hasChanges && this.isInOverlap !== this.overlaps(event.position)) return false;
      this.boundary = event;
      this.position = event.position;
      this.sourceTime = event.time ?? this.sourceTime;
      return true;
    }
    if (pending.isEmpty) {
      this.pendingSince = performance.now();
      this.pendingFrom = setup.stream.bytesRead;
    }
    const target = setup.targets.get(event.table)!;
    const isTaken = event.kind === 'truncate' ? pending.truncate(target) : this.acceptRow(target, event);
    if (isTaken) this.boundary = undefined;
    return isTaken;
  }

  private acceptRow(target: Target, event: RowEvent): boolean {
    if (target.cascades.length === 0) return this.pending.add(target, event, target.cascades, false);
    const isBehind = (id: string): boolean => this.position >= (this.setup.targets.get(id)!.from ?? 0n);
    const cascades = target.cascades.filter(({ child, reached }) => isBehind(child.id) && reached.some(isBehind));
    if (!this.pending.add(target, event, cascades, this.isInOrder)) return false;
    if (this.isInOverlap) for (const cascade of cascades) this.requireRepeatable(cascade, event);
    return true;
  }

  /** An action that the copy may already show can be taken again, unless its keys are moved or used anew. */
  private requireRepeatable(cascade: Cascade, event: RowEvent): void {
    const { parentPlaces, child, reached, onDelete } = cascade;
    if (!this.setup.overlap!.tables.includes(child.id)) return;
    const freed = this.freed.get(cascade) ?? new Set<KeyId>();
    const isTriggered = triggers(cascade, event);
    const moves = isTriggered && movesKeys(cascade) && (event.after !== undefined || onDelete === 'set null');
    if (moves || (event.after && freed.has(keyId(event.after, parentPlaces))))
      throw new StaleCopies('a foreign key cascaded just as the snapshot was taken', reached);
    if (isTriggered) this.freed.set(cascade, freed.add(keyId(event.before!, parentPlaces)));
  }
}
