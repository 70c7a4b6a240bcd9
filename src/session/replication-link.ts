import type { ByteWriter } from '../types/byte-writer.js';
import type { Executor, RowSink } from './query-protocol.js';

/** CopyData in both directions, as a replication stream has it. */
export interface CopyBoth {
  /** Adds a message to those that wait to be sent. */
  send(write: (out: ByteWriter) => void): void;
  /** Whether enough is waiting that the sender should `flush`. */
  readonly isFull: boolean;
  /** Waits while the client is behind. */
  flush(signal: AbortSignal): Promise<void>;
  /** Text in the client's encoding. */
  encode(text: string): Uint8Array | string;
  /** The client's next message. Undefined once it has ended its side. */
  receive(signal: AbortSignal): Promise<Buffer | undefined>;
  end(): void;
}

/** What a command of the replication protocol has of its connection. After a rejection, the caller calls `fail`. */
export interface ReplicationLink {
  readonly executor: Executor;
  readonly sink: RowSink;
  copyBoth(): CopyBoth;
}
