import type { RowBatch } from '../didgets/transaction.js';
import { BatchBuilder, type CellCodec } from './batch-builder.js';
import type { ReadColumn } from './connector.js';
import type { Watchdog } from './watchdog.js';

const BATCHES_HELD = 2;

export interface Pausable {
  pause(): void;
  resume(): void;
}

/** Turns the cells that a driver pushes into batches that a reader pulls, and stops the socket while the reader lags. */
export class RowQueue {
  readonly rows: BatchBuilder;
  /** Whether the source has finished with the query, well or badly. */
  ended = false;
  private readonly batches: RowBatch[] = [];
  private error?: unknown;
  private wake?: () => void;

  constructor(
    private readonly socket: Pausable,
    codecs: readonly CellCodec[],
    asValues = false,
  ) {
    const onBatch = (batch: RowBatch): void => {
      if (this.batches.push(batch) >= BATCHES_HELD) socket.pause();
      this.wake?.();
    };
    this.rows = new BatchBuilder(codecs, onBatch, asValues);
  }

  end(error?: unknown): void {
    if (this.ended) return;
    this.ended = true;
    this.error = error;
    if (!error) this.rows.flush(true);
    this.socket.resume();
    this.wake?.();
  }

  async *read(watchdog: Watchdog, columns: readonly ReadColumn[]): AsyncGenerator<RowBatch> {
    for (;;) {
      if (this.error) throw this.error;
      const batch = this.batches.shift();
      if (this.batches.length === 0) this.socket.resume();
      if (batch) {
        yield batch;
        this.rows.reuse(batch);
      } else if (this.ended) break;
      else await watchdog.wait(() => new Promise<void>((resolve) => (this.wake = resolve)));
    }
    columns.forEach(({ findings }, at) => (findings.sentNull ||= this.rows.sentNull[at]));
  }
}
