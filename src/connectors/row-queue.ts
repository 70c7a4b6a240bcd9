import type { Row } from '../types/value.js';
import type { Watchdog } from './watchdog.js';

const BATCH_ROWS = 2048;
const BATCH_BYTES = 4 << 20;

export interface Pausable {
  pause(): void;
  resume(): void;
}

/** Turns the rows that a driver pushes into batches that a reader pulls, and stops the socket while the reader lags. */
export class RowQueue {
  /** Whether the source has finished with the query, well or badly. */
  ended = false;
  private readonly batches: Row[][] = [];
  private rows: Row[] = [];
  private bytes = 0;
  private error?: unknown;
  private wake?: () => void;

  constructor(private readonly socket: Pausable) {}

  push(row: Row, bytes: number): void {
    this.bytes += bytes;
    if (this.rows.push(row) < BATCH_ROWS && this.bytes < BATCH_BYTES) return;
    this.flush();
    if (this.batches.length > 1) this.socket.pause();
  }

  end(error?: unknown): void {
    if (this.ended) return;
    this.ended = true;
    this.error = error;
    this.flush();
  }

  async *read(watchdog: Watchdog): AsyncGenerator<Row[]> {
    for (;;) {
      if (this.error) throw this.error;
      const batch = this.batches.shift();
      if (this.batches.length === 0) this.socket.resume();
      if (batch) yield batch;
      else if (this.ended) return;
      else await watchdog.wait(() => new Promise<void>((resolve) => (this.wake = resolve)));
    }
  }

  private flush(): void {
    if (this.rows.length > 0) this.batches.push(this.rows);
    this.rows = [];
    this.bytes = 0;
    this.wake?.();
  }
}
