import type { DataChunk } from '@duckdb/node-bindings';
import { totalmem } from 'node:os';
import { PgError } from '../types/pg-error.js';
import type { PgType } from '../types/pg-type.js';
import type { Batch, RowStream } from './rows.js';
import { VectorBatch } from './vector-batch.js';

/** The part of the machine's memory that the rest of one result may take. */
const BUFFER_SHARE = 1 / 4;

function tooLargeToBuffer(): PgError {
  return new PgError('out_of_memory', 'out of memory', {
    detail: 'The unread rows of an open cursor are kept in memory while other statements run.',
    hint: 'Read the cursor to its end or close it first, or use a second connection.',
  });
}

/** A result that the engine is still computing. Only its connection calls `drain` and `abandon`. */
export class LiveStream implements RowStream {
  private chunks: (DataChunk | undefined)[] = [];
  private position = 0;
  private ended = false;
  private failure: { reason: unknown } | undefined;
  private readingAhead: Promise<void> | undefined;

  constructor(
    readonly types: readonly PgType[],
    /** Gives undefined at the end, and rejects when the query has failed. */
    private readonly fetch: () => Promise<DataChunk | undefined>,
    private readonly inTurn: (work: () => Promise<void>) => Promise<void>,
  ) {}

  get isOpen(): boolean {
    return !this.ended;
  }

  async next(): Promise<Batch | undefined> {
    if (this.position === this.chunks.length) await this.readAhead();
    const chunk = this.chunks[this.position];
    if (!chunk) {
      if (this.failure) throw this.failure.reason;
      return undefined;
    }
    this.chunks[this.position++] = undefined;
    if (this.position === this.chunks.length) {
      this.chunks = [];
      this.position = 0;
      // The engine works on the next chunk while this one is sent.
      void this.readAhead();
    }
    return new VectorBatch(chunk, this.types);
  }

  close(): void {
    this.ended = true;
    this.failure = undefined;
    this.chunks = [];
    this.position = 0;
  }

  /** Takes all the remaining rows into memory, because the engine ends a stream at the next statement. */
  async drain(): Promise<void> {
    if (this.ended) return;
    const ceiling = process.memoryUsage.rss() + totalmem() * BUFFER_SHARE;
    for (let pulled = 1; !this.ended; pulled++) {
      await this.pull();
      if (pulled % 64 === 0 && process.memoryUsage.rss() > ceiling) this.fail(tooLargeToBuffer());
    }
    if (this.failure) throw this.failure.reason;
  }

  abandon(reason?: PgError): void {
    if (this.ended) return;
    this.fail(reason ?? new PgError('invalid_cursor_state', 'the transaction of this result has been rolled back'));
  }

  private fail(reason: PgError): void {
    this.close();
    this.failure = { reason };
  }

  private async readAhead(): Promise<void> {
    if (this.ended) return;
    await (this.readingAhead ??= this.inTurn(() => this.pull()).finally(() => (this.readingAhead = undefined)));
  }

  private async pull(): Promise<void> {
    if (this.ended) return;
    try {
      const chunk = await this.fetch();
      if (!chunk) this.ended = true;
      else if (!this.ended) this.chunks.push(chunk);
    } catch (reason) {
      if (!this.ended) this.failure = { reason };
      this.ended = true;
    }
  }
}
