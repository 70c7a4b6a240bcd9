import type { Socket } from 'node:net';
import { setImmediate as afterPendingReads, setTimeout as sleep } from 'node:timers/promises';
import type { SourceAddress } from '../source-address.js';
import { connectionLost } from './side-connection.js';

/** The source goes on sending while a batch is applied, until this much waits. */
const MOST_WAITING_BYTES = 16 << 20;
const TICK_MS = 500;

export interface Framing {
  readonly headerBytes: number;
  /** Of the whole frame that starts at `at`. */
  length(bytes: Buffer, at: number): number;
}

export type OnFrame = (bytes: Buffer, start: number, end: number) => void;

/** Takes a socket over from its driver, and cuts what arrives into frames at the reader's pace. */
export class FrameReader {
  bytesRead = 0;
  private readonly chunks: Buffer[] = [];
  private waiting = 0;
  private needed: number;
  private failure?: unknown;
  private wake?: () => void;
  private isResting = false;
  private isPacing = false;
  private silentTicks = 0;
  private readonly timer: NodeJS.Timeout;
  private readonly cancel = (): void => this.fail(this.signal.reason);

  constructor(
    private readonly socket: Socket,
    private readonly framing: Framing,
    private readonly address: SourceAddress,
    private readonly signal: AbortSignal,
    /** For a source that sends each frame by itself: how long frames are left to gather between reads. */
    private readonly paceMs = 0,
  ) {
    this.needed = framing.headerBytes;
    socket.removeAllListeners('data').on('data', (chunk: Buffer) => this.receive(chunk));
    socket.on('error', (error) => this.fail(connectionLost(address, error.message)));
    socket.on('close', () => this.fail(connectionLost(address, 'it closed the connection')));
    signal.addEventListener('abort', this.cancel);
    this.timer = setInterval(() => this.watchSilence(), TICK_MS).unref();
  }

  get isDrained(): boolean {
    return this.waiting === 0;
  }

  /** Hands over the frames of about one chunk, or none after `waitMs`. What arrived before a failure comes first. */
  async read(waitMs: number, onFrame: OnFrame): Promise<void> {
    this.signal.throwIfAborted();
    if (this.waiting < this.needed && !this.failure) await this.arrival(waitMs);
    if (this.waiting < this.needed) {
      if (this.failure) throw this.failure;
      return;
    }
    const bytes = this.takeAtLeast(this.needed);
    const { headerBytes } = this.framing;
    let at = 0;
    for (;;) {
      this.needed = bytes.length - at < headerBytes ? headerBytes : this.framing.length(bytes, at);
      if (at + this.needed > bytes.length) break;
      onFrame(bytes, at, at + this.needed);
      at += this.needed;
    }
    if (at < bytes.length) this.chunks.unshift(bytes.subarray(at));
    this.waiting -= at;
    this.bytesRead += at;
    this.resumeIfFree();
  }

  close(): void {
    clearInterval(this.timer);
    this.signal.removeEventListener('abort', this.cancel);
    this.socket.destroy();
  }

  private get isFull(): boolean {
    return this.waiting >= Math.max(MOST_WAITING_BYTES, this.needed);
  }

  /** Small chunks are joined, so that a trickle is not decoded a frame at a time. */
  private takeAtLeast(bytes: number): Buffer {
    const wanted = Math.max(bytes, 32 << 10);
    let [count, size] = [0, 0];
    while (count < this.chunks.length && size < wanted) size += this.chunks[count++].length;
    const taken = this.chunks.splice(0, count);
    return count === 1 ? taken[0] : Buffer.concat(taken, size);
  }

  private receive(chunk: Buffer): void {
    this.chunks.push(chunk);
    this.waiting += chunk.length;
    this.silentTicks = 0;
    if (this.isFull) this.socket.pause();
    else if (this.paceMs > 0 && !this.isPacing) void this.pace();
    if (this.waiting >= this.needed) this.wake?.();
  }

  /** Takes what the system holds now, then rests. Being woken for every frame costs both sides more than the frames do. */
  private async pace(): Promise<void> {
    this.isPacing = true;
    await afterPendingReads();
    this.isResting = true;
    this.socket.pause();
    await sleep(this.paceMs);
    this.isResting = this.isPacing = false;
    this.resumeIfFree();
  }

  private resumeIfFree(): void {
    if (!this.isFull && !this.isResting) this.socket.resume();
  }

  private async arrival(waitMs: number): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      this.wake = resolve;
      timer = setTimeout(resolve, waitMs);
    });
    clearTimeout(timer);
  }

  /** A live source sends heartbeats. Ticks are counted, so that a busy event loop is not taken for a silent source. */
  private watchSilence(): void {
    const { stallSeconds } = this.address;
    this.silentTicks = this.isFull ? 0 : this.silentTicks + 1;
    if (this.silentTicks * TICK_MS <= stallSeconds * 1000) return;
    this.fail(connectionLost(this.address, `it sent nothing for ${stallSeconds} s`));
  }

  private fail(error: unknown): void {
    this.failure ??= error;
    this.close();
    this.wake?.();
  }
}
