import { ByteWriter } from '../../types/byte-writer.js';

/** How COPY reaches a client. */
export interface CopyChannel {
  receive(binary: boolean, columnCount: number, signal: AbortSignal): AsyncIterable<Buffer>;
  startSending(binary: boolean, columnCount: number): void;
  /** Sends each row as a message of its own. */
  send(rowCount: number, write: (row: number, out: ByteWriter) => void): Promise<void>;
  endSending(): void;
}
