import { PgError } from '../../types/pg-error.js';
import { conflicts, modeName, type LockMode } from './lock-modes.js';

/** One client of a pod. Its own locks never conflict with each other. */
export interface LockOwner {
  /** As `process 12 (psql)`. */
  readonly label: string;
  /** Absent for work that has no session, such as a backup. */
  readonly pid?: number;
}

/** What can be locked. Two targets with the same `key` are the same. */
export interface LockTarget {
  readonly kind: 'relation' | 'object' | 'name' | 'advisory' | 'pod';
  readonly key: string;
  /** For messages, as `relation "orders"`. */
  readonly description: string;
  /** The Didget that is locked, or that contains the name. */
  readonly id?: number;
  readonly database?: number;
  /** As `pg_locks` gives it: two halves, and how many arguments they came from. */
  readonly advisoryKey?: readonly [number, number, number];
}

/** One request for a lock. It is held from when it is granted until it is released. */
export interface Lock {
  readonly owner: LockOwner;
  readonly target: LockTarget;
  readonly mode: LockMode;
}

export interface LockStatus extends Lock {
  /** In milliseconds since 1970. Absent once the lock is granted. */
  readonly waitingSince?: number;
}

export interface LockStatistics {
  /** The clients that wait now. The other figures count from when the pod was opened. */
  waiting: number;
  waits: number;
  waitedMs: number;
  deadlocks: number;
  timeouts: number;
}

interface Waiter {
  readonly lock: Lock;
  readonly since: number;
  readonly grant: () => void;
  readonly giveUp: (reason: () => Error) => void;
  /** Set when keeping its place in the queue would close a cycle of waits. */
  skipsQueue?: boolean;
}

interface Queue {
  readonly granted: Set<Lock>;
  /** In order of arrival. */
  readonly waiters: Set<Waiter>;
}

/** All the locks of one pod, advisory ones included, so that one search finds every deadlock. */
export class LockManager {
  private readonly queues = new Map<string, Queue>();
  /** A client waits for one lock at a time. */
  private readonly waiters = new Map<LockOwner, Waiter>();
  private readonly counts = { waits: 0, waitedMs: 0, deadlocks: 0, timeouts: 0 };

  get statistics(): LockStatistics {
    return { waiting: this.waiters.size, ...this.counts };
  }

  list(): LockStatus[] {
    const granted = [...this.queues.values()].flatMap((queue) => [...queue.granted]);
    return [...granted, ...[...this.waiters.values()].map(({ lock, since }) => ({ ...lock, waitingSince: since }))];
  }

  /** The clients that the session `pid` waits for. */
  blockersOf(pid: number): LockOwner[] {
    const waiter = [...this.waiters.values()].find(({ lock }) => lock.owner.pid === pid);
    return waiter ? this.blockers(waiter.lock, waiter.skipsQueue) : [];
  }

  tryAcquire(lock: Lock): boolean {
    if (this.isBlocked(lock)) return false;
    this.queueOf(lock).granted.add(lock);
    return true;
  }

  /** A timeout of 0 waits for ever. The client whose wait would close a cycle is the one that fails. */
  async acquire(lock: Lock, timeoutMs: number, signals: readonly AbortSignal[]): Promise<void> {
    if (this.tryAcquire(lock)) return;
    for (const signal of signals) signal.throwIfAborted();
    const since = Date.now();
    let timer: NodeJS.Timeout | undefined;
    let onAbort = (): void => undefined;
    try {
      await new Promise<void>((grant, reject) => {
        const giveUp = (reason: () => Error): void => {
          if (this.waiters.get(lock.owner) !== waiter) return;
          reject(reason());
          this.dequeue(waiter);
          this.serve(lock);
        };
        const waiter: Waiter = { lock, since, grant, giveUp };
        onAbort = (): void => giveUp(() => signals.find(({ aborted }) => aborted)!.reason as Error);
        for (const signal of signals) signal.addEventListener('abort', onAbort);
        if (timeoutMs > 0) timer = setTimeout(() => giveUp(() => this.timeout(lock)), timeoutMs);

        this.counts.waits++;
        this.waiters.set(lock.owner, waiter);
        this.queueOf(lock).waiters.add(waiter);
        if (!this.isWaitedFor(lock.owner)) return;
        const cycle = this.cycleThrough(waiter, true);
        if (cycle) giveUp(() => this.deadlock(cycle));
        else this.untangleQueues(waiter);
      });
    } finally {
      this.counts.waitedMs += Date.now() - since;
      clearTimeout(timer);
      for (const signal of signals) signal.removeEventListener('abort', onAbort);
    }
  }

  /** Makes a client's `acquire` fail, if it is waiting. */
  endWait(owner: LockOwner, reason: Error): void {
    this.waiters.get(owner)?.giveUp(() => reason);
  }

  release(lock: Lock): void {
    this.queues.get(lock.target.key)?.granted.delete(lock);
    this.serve(lock);
  }

  private queueOf({ target: { key } }: Lock): Queue {
    if (!this.queues.has(key)) this.queues.set(key, { granted: new Set(), waiters: new Set() });
    return this.queues.get(key)!;
  }

  private dequeue(waiter: Waiter): void {
    this.waiters.delete(waiter.lock.owner);
    this.queueOf(waiter.lock).waiters.delete(waiter);
  }

  /** Grants all that can now be granted on a lock's target. */
  private serve({ target: { key } }: Lock): void {
    const queue = this.queues.get(key);
    if (!queue) return;
    for (const waiter of queue.waiters) {
      if (this.isBlocked(waiter.lock, waiter.skipsQueue)) continue;
      this.dequeue(waiter);
      queue.granted.add(waiter.lock);
      waiter.grant();
    }
    if (queue.granted.size === 0 && queue.waiters.size === 0) this.queues.delete(key);
  }

  /** Whether `blockers` has any. Most often a holder is one, or nobody waits, and that is quick to see. */
  private isBlocked(lock: Lock, skipsQueue = false): boolean {
    const queue = this.queues.get(lock.target.key);
    if (!queue) return false;
    for (const { owner, mode } of queue.granted) if (owner !== lock.owner && conflicts(mode, lock.mode)) return true;
    return queue.waiters.size > 0 && this.blockers(lock, skipsQueue).length > 0;
  }

  /** Whether anyone waits for a target on which the owner has a lock. If not, a new wait of its own closes no cycle. */
  private isWaitedFor(owner: LockOwner): boolean {
    const keys = new Set([...this.waiters.values()].map(({ lock }) => lock.target.key));
    return [...keys].some((key) => [...this.queues.get(key)!.granted].some((held) => held.owner === owner));
  }

  /** Those that hold a conflicting lock, and those that asked for one first. */
  private blockers(lock: Lock, skipsQueue = false): LockOwner[] {
    const queue = this.queues.get(lock.target.key);
    if (!queue) return [];
    const ahead = [...queue.granted];
    for (const waiter of skipsQueue ? [] : queue.waiters) {
      if (waiter.lock === lock) break;
      // A waiter that waits for us cannot be served before us.
      const waitsForUs = (held: Lock): boolean => held.owner === lock.owner && conflicts(held.mode, waiter.lock.mode);
      if (![...queue.granted].some(waitsForUs)) ahead.push(waiter.lock);
    }
    const blocking = ahead.filter(({ owner, mode }) => owner !== lock.owner && conflicts(mode, lock.mode));
    return [...new Set(blocking.map(({ owner }) => owner))];
  }

  /** A cycle of waits that begins with `start`. With `holdersOnly`, a place in a queue is not a wait. */
  private cycleThrough(start: Waiter, holdersOnly: boolean): Waiter[] | undefined {
    const paths = new Map([[start, [start]]]);
    for (const [waiter, path] of paths) {
      for (const owner of this.blockers(waiter.lock, holdersOnly || waiter.skipsQueue)) {
        const next = this.waiters.get(owner);
        if (next === start) return path;
        if (next && !paths.has(next)) paths.set(next, [...path, next]);
      }
    }
    return undefined;
  }

  /** Breaks the cycles that come only from the order of queues, by letting their members go first. */
  private untangleQueues(start: Waiter): void {
    for (let cycle; this.waiters.has(start.lock.owner) && (cycle = this.cycleThrough(start, false));) {
      if (cycle.every(({ skipsQueue }) => skipsQueue)) return;
      for (const waiter of cycle) waiter.skipsQueue = true;
      for (const { lock } of cycle) this.serve(lock);
    }
  }

  private deadlock(cycle: readonly Waiter[]): PgError {
    this.counts.deadlocks++;
    const lines = cycle.map(({ lock: { owner, mode, target } }, at) => {
      const blocker = cycle[(at + 1) % cycle.length].lock.owner;
      return `${capitalized(owner.label)} waits for ${modeName(mode)} on ${target.description}; blocked by ${blocker.label}.`;
    });
    return new PgError('deadlock_detected', 'deadlock detected', {
      detail: lines.join('\n'),
      hint: 'The transaction might succeed if retried. Transactions that write tables in one order cannot deadlock.',
    });
  }

  private timeout(lock: Lock): PgError {
    this.counts.timeouts++;
    const blockers = this.blockers(lock).map(({ label }) => label);
    return new PgError('lock_not_available', 'canceling statement due to lock timeout', {
      detail: `The wait was for ${modeName(lock.mode)} on ${lock.target.description}; blocked by ${blockers.join(', ')}.`,
      hint: 'Commit or roll back that transaction, or raise lock_timeout.',
    });
  }
}

const capitalized = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);
