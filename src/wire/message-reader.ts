import type { Socket } from 'node:net';
import { PgError } from '../types/pg-error.js';

/** Reading pauses when this much is waiting and the next message is whole. */
const HIGH_WATER = 2 ** 20;

export interface Message {
  readonly type: string;
  readonly body: Buffer;
}

/** An error after which the connection cannot go on. */
export class FatalError extends PgError {}

/** Splits a socket's bytes into messages. */
export class MessageReader {
  /** Start-up packets have no type byte. */
  typed = false;
  ended = false;

  private buffer: Buffer = Buffer.alloc(0);
  private offset = 0;
  private later: Buffer[] = [];
  private readonly returned: Message[] = [];
  private available = 0;
  private wake: (() => void) | undefined;

  constructor(
    private readonly socket: Socket,
    public maxLength: number,
  ) {
    socket.on('data', this.onData).on('end', this.onEnd).on('close', this.onEnd);
  }

  get hasInput(): boolean {
    return this.available > 0 || this.returned.length > 0;
  }

  /** The next message, if all of it has come. */
  take(): Message | undefined {
    if (this.returned.length > 0) return this.returned.pop();
    const header = this.typed ? 5 : 4;
    if (!this.gather(header)) return undefined;
    const length = this.buffer.readInt32BE(this.offset + header - 4);
    if (length < 4) throw new FatalError('protocol_violation', 'invalid message length');
    if (length > this.maxLength)
      throw new FatalError(
        'protocol_violation',
        `message of ${length} bytes is longer than the limit of ${this.maxLength}`,
      );
    const size = length + header - 4;
    if (!this.gather(size)) return undefined;
    const { buffer, offset } = this;
    this.offset += size;
    this.available -= size;
    return {
      type: this.typed ? String.fromCharCode(buffer[offset]) : '',
      body: buffer.subarray(offset + header, offset + size),
    };
  }

  peek(): Message | undefined {
    const message = this.take();
    if (message) this.putBack([message]);
    return message;
  }

  /** Makes these the next to be taken. */
  putBack(messages: readonly Message[]): void {
    for (let at = messages.length - 1; at >= 0; at--) this.returned.push(messages[at]);
  }

  /** Undefined once the client has gone. */
  async next(signal?: AbortSignal): Promise<Message | undefined> {
    for (;;) {
      const message = this.take();
      if (message || this.ended) return message;
      signal?.throwIfAborted();
      this.socket.resume();
      const wake = (): void => this.wake?.();
      signal?.addEventListener('abort', wake);
      await new Promise<void>((resolve) => (this.wake = resolve));
      signal?.removeEventListener('abort', wake);
    }
  }

  /** Leaves the socket to TLS. */
  detach(): void {
    this.socket.off('data', this.onData).off('end', this.onEnd).off('close', this.onEnd);
  }

  /** Makes the next `count` bytes lie in one buffer. */
  private gather(count: number): boolean {
    if (this.available < count) return false;
    if (this.buffer.length - this.offset >= count) return true;
    // Only these bytes are copied. Copies of whole chunks would keep the garbage collector busy.
    const parts = this.offset < this.buffer.length ? [this.buffer.subarray(this.offset)] : [];
    let missing = count - (parts[0]?.length ?? 0);
    let whole = 0;
    for (; missing > 0 && this.later[whole].length <= missing; whole++) missing -= this.later[whole].length;
    const joined = parts.concat(this.later.splice(0, whole));
    if (missing > 0 && joined.length === 0) {
      joined.push(this.later.shift()!);
    } else if (missing > 0) {
      joined.push(this.later[0].subarray(0, missing));
      this.later[0] = this.later[0].subarray(missing);
    }
    this.buffer = joined.length === 1 ? joined[0] : Buffer.concat(joined);
    this.offset = 0;
    return true;
  }

  private readonly onData = (chunk: Buffer): void => {
    this.later.push(chunk);
    this.available += chunk.length;
    if (this.available > Math.min(HIGH_WATER, this.maxLength)) this.socket.pause();
    this.wake?.();
  };

  private readonly onEnd = (): void => {
    this.ended = true;
    this.wake?.();
  };
}
