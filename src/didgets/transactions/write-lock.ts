import { FairQueue } from '../../engine/fair-queue.js';
import { PgError } from '../../types/pg-error.js';

/** The right to change the pod. The engine can lose one of two updates to a row, so one transaction has it at a time. */
export class WriteLock {
  private readonly queue = new FairQueue(1);
  private holder = '';

  /** A timeout of 0 waits for ever. */
  async take(label: string, timeoutMs: number, signals: readonly (AbortSignal | undefined)[]): Promise<void> {
    if (!this.queue.tryEnter())
      await this.wait(
        timeoutMs,
        signals.filter((signal) => signal !== undefined),
      );
    this.holder = label;
  }

  release(): void {
    this.queue.leave();
  }

  private async wait(timeoutMs: number, signals: readonly AbortSignal[]): Promise<void> {
    const waiting = new AbortController();
    const cancel = (): void => waiting.abort(signals.find((signal) => signal.aborted)?.reason);
    for (const signal of signals) signal.throwIfAborted();
    for (const signal of signals) signal.addEventListener('abort', cancel);
    const timer = timeoutMs > 0 ? setTimeout(() => waiting.abort(this.timeoutError()), timeoutMs) : undefined;
    try {
      await this.queue.enter(waiting.signal);
    } finally {
      clearTimeout(timer);
      for (const signal of signals) signal.removeEventListener('abort', cancel);
    }
  }

  private timeoutError(): PgError {
    return new PgError('lock_not_available', 'canceling statement due to lock timeout', {
      detail: `A pod has one writer at a time, and ${this.holder} has a transaction open that has written.`,
      hint: 'Commit or roll back that transaction, or raise lock_timeout.',
    });
  }
}
