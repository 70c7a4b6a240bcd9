import { PgError } from '../types/pg-error.js';
import { SourceIsFull } from './dial.js';
import type { SourceAddress } from './source-address.js';

const TICK_MS = 250;
const STALLED = 'it sent nothing for';

/** A lost or refused connection, a deadlock, a lock that was not had in time, or a table that was rewritten. */
const TRANSIENT = ['08006', '08001', '40001', '40P01', '55P03'];

/** Whether the same read may well succeed on a new connection. A stall has taken its time already. */
export function isTransient(error: unknown): error is PgError {
  return error instanceof PgError && TRANSIENT.includes(error.code) && !error.message.includes(STALLED);
}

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
    public signal: AbortSignal,
    private readonly watched: Watched,
  ) {}

  get isLost(): boolean {
    return this.abandoned || this.failure !== undefined;
  }

  lost(reason: string): PgError {
    this.failure ??= new PgError(
      'connection_failure',
      `lost the connection to server "${this.address.name}": ${reason}`,
    );
    this.interrupt?.(this.failure);
    return this.failure;
  }

  async wait<Result>(start: () => Promise<Result>): Promise<Result> {
    const { signal } = this;
    signal.throwIfAborted();
    if (this.failure) throw this.failure;
    const cancel = (): void => this.interrupt?.(signal.reason);
    signal.addEventListener('abort', cancel);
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
      signal.removeEventListener('abort', cancel);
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
        // A source that turns a second connection away is alive.
        .catch((error) => error instanceof SourceIsFull)
        .then((working) => {
          silentTicks = 0;
          if (!working && this.watched.bytesRead() === asked) this.lost(`${STALLED} ${stallSeconds} s`);
        });
    }, TICK_MS);
  }
}
