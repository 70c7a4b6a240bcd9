import { statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { IN_MEMORY } from '../../engine/engine.js';
import type { Insistence } from '../transactions/suspension.js';

const MB = 2 ** 20;
/** A checkpoint is due after a quarter of the pod's size has been written, within these bounds. */
const DUE_BYTES = { least: MB, most: 16 * MB };
/** With this much waiting for a checkpoint, open results are spooled. */
const SPOOL_BYTES = 16 * MB;
/** With this much log, or this much and twice the pod's size written, idle snapshots are given up. */
export const SNAPSHOT_LIMIT_BYTES = 128 * MB;
/** How long new writers may be held back. It grows with each multiple of the due size that has been written. */
const PATIENCE_MS = { least: 250, most: 10_000 };
const IDLE_WRITER_MS = 1000;
const RETRY_MS = { held: 10, blocked: 250, failed: 10_000 };
const SWEEP_MS = 100;

/** An open transaction, as a checkpoint sees it. */
export interface Obstacle {
  readonly label: string;
  /** Since when it has had changes, or a snapshot that is now old, by `performance.now()`. */
  readonly inTheWaySince: number | undefined;
  standAside(insistence: Insistence): Promise<void>;
}

export interface StorageStatistics {
  readonly podBytes: number;
  readonly logBytes: number;
  /** Since the pod was opened. The engine's own, which it makes at 16 MB of log, are not counted. */
  readonly checkpoints: number;
  /** In milliseconds since 1970. */
  readonly lastCheckpoint: number | undefined;
}

/**
 * Decides when to checkpoint, and clears the way. The engine frees no space until it has checkpointed, and cannot
 * beside a transaction that has changed rows, or whose snapshot is older than such a change. Its own checkpoints go by
 * the size of the log, which bulk writes bypass, and it never waits for its turn.
 */
export class Checkpointer {
  readonly transactions = new Set<Obstacle>();
  /** Set while new writers are held back. They share the checkpoint's error, if it has one. */
  gate: Promise<Error | undefined> | undefined;

  /** An estimate, from the rows that commits have changed since the last checkpoint. */
  private writtenBytes = 0;
  private settledBytes: number;
  private checkpoints = 0;
  private lastCheckpoint: number | undefined;
  private notBefore = 0;
  private working: Promise<void> | undefined;
  private attempting: Promise<boolean> | undefined;
  private sweeper: NodeJS.Timeout | undefined;
  private readonly life = new AbortController();

  constructor(
    private readonly path: string,
    /** Gives false when a transaction is in the way. */
    private readonly checkpoint: () => Promise<boolean>,
    private readonly onFailure: (error: Error) => void,
  ) {
    this.settledBytes = this.sizeOf('');
  }

  get statistics(): StorageStatistics {
    const { checkpoints, lastCheckpoint } = this;
    return { podBytes: this.sizeOf(''), logBytes: this.sizeOf('.wal'), checkpoints, lastCheckpoint };
  }

  /** The transactions that may be what keeps a checkpoint out, oldest first. */
  obstacles(): Obstacle[] {
    const found = [...this.transactions].filter(({ inTheWaySince }) => inTheWaySince !== undefined);
    return found.sort((one, other) => one.inTheWaySince! - other.inTheWaySince!);
  }

  /** From now until it is removed from `transactions`, it is asked to let go of a snapshot that it does not need. */
  watch(transaction: Obstacle): void {
    this.transactions.add(transaction);
    this.sweeper ??= setInterval(() => this.sweep(), SWEEP_MS).unref();
  }

  noteCommit(bytes: number): void {
    this.writtenBytes += bytes;
    if (this.working || this.life.signal.aborted || performance.now() < this.notBefore || this.urgency() < 1) return;
    this.working = this.untilDone().finally(() => (this.working = undefined));
  }

  /** For CHECKPOINT and VACUUM. Gives false if some transaction was still in the way after `waitMs`. */
  async request(waitMs: number, signal: AbortSignal): Promise<boolean> {
    const deadline = performance.now() + waitMs;
    for (;;) {
      while (this.attempting) await this.attempting.catch(() => false);
      const insistence = { ...this.insistence(), writersIdleMs: SWEEP_MS, spoolsStreams: true };
      if (await this.attempt(Math.min(waitMs, PATIENCE_MS.least * 4), insistence)) return true;
      if (performance.now() >= deadline) return false;
      await sleep(RETRY_MS.held * 5);
      signal.throwIfAborted();
    }
  }

  async stop(): Promise<void> {
    this.life.abort();
    clearInterval(this.sweeper);
    await Promise.allSettled([this.working, this.attempting]);
  }

  private sweep(): void {
    for (const transaction of this.transactions) void transaction.standAside({ writersIdleMs: Infinity });
    if (this.transactions.size > 0) return;
    clearInterval(this.sweeper);
    this.sweeper = undefined;
  }

  private get pendingBytes(): number {
    return Math.max(this.writtenBytes, this.sizeOf('.wal'));
  }

  /** A checkpoint is due from 1. */
  private urgency(): number {
    const share = this.path === IN_MEMORY ? DUE_BYTES.most : this.settledBytes / 4;
    return this.pendingBytes / Math.min(Math.max(share, DUE_BYTES.least), DUE_BYTES.most);
  }

  private insistence(): Insistence {
    const isOverLimit =
      this.sizeOf('.wal') >= SNAPSHOT_LIMIT_BYTES ||
      this.writtenBytes >= Math.max(SNAPSHOT_LIMIT_BYTES, 2 * this.settledBytes);
    return {
      writersIdleMs: IDLE_WRITER_MS,
      spoolsStreams: this.pendingBytes >= SPOOL_BYTES,
      endsSnapshots: isOverLimit,
    };
  }

  private async untilDone(): Promise<void> {
    const { signal } = this.life;
    try {
      for (let urgency; !signal.aborted && (urgency = this.urgency()) >= 1;) {
        const patience = Math.min(PATIENCE_MS.least * urgency, PATIENCE_MS.most);
        if (await (this.attempting ?? this.attempt(patience, this.insistence()))) return;
        await sleep(RETRY_MS.blocked, undefined, { signal, ref: false });
      }
    } catch (error) {
      this.notBefore = performance.now() + RETRY_MS.failed;
      if (!signal.aborted) this.onFailure(error as Error);
    }
  }

  /** Holds new writers back while the open transactions end. */
  private attempt(patienceMs: number, insistence: Insistence): Promise<boolean> {
    const attempting = this.waitForTurn(patienceMs, insistence).finally(() => {
      this.attempting = this.gate = undefined;
    });
    this.gate = attempting.then(
      () => undefined,
      (error: Error) => error,
    );
    return (this.attempting = attempting);
  }

  private async waitForTurn(patienceMs: number, insistence: Insistence): Promise<boolean> {
    const started = performance.now();
    for (let isFirst = true; !this.life.signal.aborted; isFirst = false) {
      // What costs a transaction something is asked of it only once a checkpoint has been refused.
      const asked = isFirst ? { writersIdleMs: Infinity } : insistence;
      await Promise.all([...this.transactions].map((transaction) => transaction.standAside(asked)));
      const covered = this.writtenBytes;
      if (await this.checkpoint()) {
        this.writtenBytes -= covered;
        this.settledBytes = this.sizeOf('');
        this.checkpoints++;
        this.lastCheckpoint = Date.now();
        return true;
      }
      if (isFirst) continue;
      // A transaction that has already outlasted our patience is not worth holding writers back for.
      const oldest = Math.min(started, this.obstacles().at(0)?.inTheWaySince ?? started);
      if (performance.now() - oldest >= patienceMs) break;
      await sleep(RETRY_MS.held);
    }
    return false;
  }

  private sizeOf(suffix: string): number {
    return this.path === IN_MEMORY ? 0 : (statSync(this.path + suffix, { throwIfNoEntry: false })?.size ?? 0);
  }
}
