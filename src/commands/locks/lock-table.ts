import { PgError } from '../../types/pg-error.js';

export interface Hold {
  readonly pid: number;
  /** The database's OID and then one or two numbers, with spaces between. */
  readonly key: string;
  readonly shared: boolean;
  readonly scope: 'session' | 'transaction';
}

/** The advisory locks of one pod. Waiters are served in order. */
export class LockTable {
  private readonly held = new Map<string, Set<Hold>>();
  private readonly waiting = new Map<Hold, () => void>();

  holdsOf(pid: number, key?: string): Hold[] {
    const sets = key === undefined ? [...this.held.values()] : [this.held.get(key) ?? []];
    return sets.flatMap((holds) => [...holds].filter((hold) => hold.pid === pid));
  }

  list(): (Hold & { readonly granted: boolean })[] {
    const held = [...this.held.values()].flatMap((holds) => [...holds]);
    return [...held, ...this.waiting.keys()].map((hold) => ({ ...hold, granted: !this.waiting.has(hold) }));
  }

  tryTake(hold: Hold): boolean {
    if (this.blockers(hold).length > 0) return false;
    this.held.set(hold.key, (this.held.get(hold.key) ?? new Set()).add(hold));
    return true;
  }

  /** A timeout of 0 waits for ever. */
  async take(hold: Hold, timeoutMs: number, signal: AbortSignal): Promise<void> {
    if (this.tryTake(hold)) return;
    signal.throwIfAborted();
    if (this.wouldDeadlock(hold)) throw new PgError('deadlock_detected', 'deadlock detected');
    let timer: NodeJS.Timeout | undefined;
    let abort = (): void => undefined;
    try {
      await new Promise<void>((resolve, reject) => {
        const giveUp = (reason: Error): void => {
          if (this.waiting.delete(hold)) reject(reason);
          this.serve();
        };
        abort = (): void => giveUp(signal.reason as Error);
        signal.addEventListener('abort', abort);
        if (timeoutMs > 0)
          timer = setTimeout(
            () => giveUp(new PgError('lock_not_available', 'canceling statement due to lock timeout')),
            timeoutMs,
          );
        this.waiting.set(hold, resolve);
      });
    } finally {
      clearTimeout(timer);
      signal.removeEventListener('abort', abort);
    }
  }

  release(hold: Hold): void {
    const holds = this.held.get(hold.key);
    holds?.delete(hold);
    if (holds?.size === 0) this.held.delete(hold.key);
    this.serve();
  }

  private serve(): void {
    for (const [hold, grant] of this.waiting) {
      if (!this.tryTake(hold)) continue;
      this.waiting.delete(hold);
      grant();
    }
  }

  /** Those that hold the key in a conflicting mode, and those that asked first unless we hold it already. */
  private blockers(hold: Hold): Hold[] {
    const others = [...(this.held.get(hold.key) ?? [])];
    if (!others.some(({ pid }) => pid === hold.pid))
      for (const earlier of this.waiting.keys()) {
        if (earlier === hold) break;
        if (earlier.key === hold.key) others.push(earlier);
      }
    return others.filter(({ pid, shared }) => pid !== hold.pid && !(shared && hold.shared));
  }

  private wouldDeadlock(hold: Hold): boolean {
    const awaited = new Set(this.blockers(hold).map(({ pid }) => pid));
    for (const pid of awaited)
      for (const waiter of this.waiting.keys())
        if (waiter.pid === pid) for (const blocker of this.blockers(waiter)) awaited.add(blocker.pid);
    return awaited.has(hold.pid);
  }
}
