import { PgError } from '../types/pg-error.js';
import type { SourceAddress } from './source-address.js';

const TICK_MS = 250;

export interface Watched {
  bytesRead(): number;
  /** Asks over another connection whether the source is still computing, rather than stuck. */
  isWorking(): Promise<boolean>;
}

/** Bounds every wait on one connection: it ends in a result, a cancel, a lost connection or a stall. */
export class Watchdog {
  /** Whether a wait was given up, which leaves the source with work to stop. */
  abandoned = false;
  private failure?: PgError;
  private interrupt?: (error: unknown) => void;

  constructor(
    private readonly address: SourceAddress,
    private readonly signal: AbortSignal,
    private readonly watched: Watched,
  ) {}

  lost(reason: string): PgError {
    this.failure ??= new PgError(
      'connection_failure',
      `lost the connection to server "${this.address.name}": ${reason}`,
    );
    this.interrupt?.(this.failure);
    return this.failure;
  }

  async wait<Result>(start: () => Promise<Result>): Promise<Result> {
    this.signal.throwIfAborted();
    if (this.failure) throw this.failure;
    const cancel = (): void => this.interrupt?.(this.signal.reason);
    this.signal.addEventListener('abort', cancel);
    const timer = this.watchSilence();
    try {
      return await new Promise<Result>((resolve, reject) => {
        this.interrupt = (error) => {
          this.abandoned = true;
          reject(error);
        };
        start().then(resolve, reject);
      });
    } finally {
      this.interrupt = undefined;
      clearInterval(timer);
      this.signal.removeEventListener('abort', cancel);
    }
  }

  /** Counts ticks, not the clock, so that a busy event loop is not taken for a silent source. */
  private watchSilence(): NodeJS.Timeout {
    const { stallSeconds } = this.address;
    let heard = this.watched.bytesRead();
    let silentTicks = 0;
    return setInterval(() => {
      const before = heard;
      heard = this.watched.bytesRead();
      silentTicks = heard === before ? silentTicks + 1 : 0;
      if (silentTicks !== (stallSeconds * 1000) / TICK_MS) return;
      const asked = heard;
      void this.watched
        .isWorking()
        .catch(() => false)
        .then((working) => {
          silentTicks = 0;
          if (!working && this.watched.bytesRead() === asked) this.lost(`it sent nothing for ${stallSeconds} s`);
        });
    }, TICK_MS);
  }
}
