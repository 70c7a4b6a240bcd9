import type { Lock, LockManager, LockOwner, LockTarget } from './lock-manager.js';
import { conflicts, type LockMode } from './lock-modes.js';

/** The locks of one transaction, in the order that it took them. */
export class HeldLocks {
  readonly all: Lock[] = [];
  private readonly modes = new Map<string, Set<LockMode>>();

  constructor(
    private readonly manager: LockManager,
    private readonly owner: LockOwner,
  ) {}

  has({ key }: LockTarget, mode: LockMode): boolean {
    return this.modes.get(key)?.has(mode) ?? false;
  }

  /** Whether no other transaction can be writing to the target. */
  excludesWriters(key: string): boolean {
    for (const mode of this.modes.get(key) ?? []) if (conflicts(mode, 'Write')) return true;
    return false;
  }

  mayWrite(key: string): boolean {
    const modes = this.modes.get(key);
    return modes !== undefined && (modes.has('Write') || modes.has('AccessExclusive'));
  }

  tryTake(target: LockTarget, mode: LockMode): boolean {
    const lock = { owner: this.owner, target, mode };
    const isGranted = this.manager.tryAcquire(lock);
    if (isGranted) this.add(lock);
    return isGranted;
  }

  async take(target: LockTarget, mode: LockMode, timeoutMs: number, signals: readonly AbortSignal[]): Promise<void> {
    const lock = { owner: this.owner, target, mode };
    await this.manager.acquire(lock, timeoutMs, signals);
    this.add(lock);
  }

  /** Keeps the first `count`. */
  releaseAfter(count: number): void {
    for (const lock of this.all.splice(count)) {
      this.modes.get(lock.target.key)!.delete(lock.mode);
      this.manager.release(lock);
    }
  }

  private add(lock: Lock): void {
    const { key } = lock.target;
    this.all.push(lock);
    this.modes.set(key, (this.modes.get(key) ?? new Set<LockMode>()).add(lock.mode));
  }
}
