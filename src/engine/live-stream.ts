import duckdb, { type DataChunk } from '@duckdb/node-bindings';
import { PgError } from '../types/pg-error.js';
import type { PgType } from '../types/pg-type.js';
import { ChunkArchive } from './chunk-archive.js';
import { ChunkSpool } from './chunk-spool.js';
import type { Batch, RowStream } from './rows.js';
import type { SpillFolder } from './spill-folder.js';
import { VectorBatch } from './vector-batch.js';

export interface SpoolLimits {
  /** The most unread bytes of one result. */
  readonly bytes: number;
  /** How long a full spool waits for its reader, while others wait for the stream to end. */
  readonly stallMs: number;
}

export const SPOOL_LIMITS: SpoolLimits = { bytes: 4 * 2 ** 30, stallMs: 10_000 };

/** What a stream needs from its connection. */
export interface StreamSource {
  /** Gives undefined at the end, and rejects when the query has failed. */
  fetch(): Promise<DataChunk | undefined>;
  /** Runs `work` while nothing else uses the connection. */
  exclusively(work: () => Promise<void>): Promise<void>;
  /** Lets the engine drop a query that has rows left. The caller has the connection. */
  stopQuery(): Promise<void>;
  readonly spill: SpillFolder;
  readonly limits: SpoolLimits;
}

/**
 * A result that the engine computes as it is read, one chunk ahead. Until its end the engine keeps its snapshot and can
 * run nothing else on the connection, so when either is in the way the rest is spooled to disk.
 */
export class LiveStream implements RowStream {
  /** It comes before those in the spool. */
  private ahead: DataChunk | undefined;
  private spool: ChunkSpool | undefined;
  private passed: ChunkArchive | undefined;
  private ended = false;
  private failure: { reason: unknown } | undefined;
  private pulling: Promise<void> | undefined;
  private spooling: Promise<void> | undefined;
  private wakeSpooler: (() => void) | undefined;

  constructor(
    readonly types: readonly PgType[],
    private readonly source: StreamSource,
  ) {}

  /** Whether the engine has more to compute. */
  get isOpen(): boolean {
    return !this.ended;
  }

  async next(): Promise<Batch | undefined> {
    while (!this.hasChunk && !this.ended) await this.pullOne();
    if (!this.hasChunk) {
      this.spool?.close();
      if (this.failure) throw this.failure.reason;
      return undefined;
    }
    const { ahead } = this;
    this.ahead = undefined;
    const chunk = ahead ?? (await this.spool!.shift());
    this.wakeSpooler?.();
    // The engine works on the next chunk while this one is sent.
    if (!this.hasChunk && !this.ended) void this.pullOne();
    return new VectorBatch(chunk, this.types, true);
  }

  async archive(batch: Batch): Promise<Batch> {
    const passed = (this.passed ??= new ChunkArchive(this.source.spill));
    if (passed.bytes >= this.source.limits.bytes)
      throw new PgError('configuration_limit_exceeded', `the rows that this cursor has passed exceed ${this.limit}`, {
        hint: 'Declare it with NO SCROLL.',
      });
    const read = await passed.add((batch as VectorBatch).chunk);
    if (!read) return batch;
    const restored = (): Batch => new VectorBatch(read(), this.types);
    const { rowCount } = batch;
    return { rowCount, cellWriter: (...how) => restored().cellWriter(...how), rows: () => restored().rows() };
  }

  close(): void {
    this.ended = true;
    this.failure = undefined;
    this.ahead = undefined;
    this.spool?.close();
    this.passed?.close();
    this.wakeSpooler?.();
  }

  /** Spools the rest at once, for a statement that has the connection and is waiting to run. */
  async drain(): Promise<void> {
    if (this.ended) return;
    while (!this.ended && !this.isFull) await this.pull();
    if (!this.ended) return this.overflow();
    if (this.failure) throw this.failure.reason;
  }

  async detach(): Promise<void> {
    await this.source.exclusively(() => this.drain());
    if (this.failure) throw this.failure.reason;
  }

  /** Spools the rest while the reader goes on. It resolves when the engine has finished, and never rejects. */
  spoolRest(): Promise<void> {
    return (this.spooling ??= this.spoolUntilEnd());
  }

  abandon(reason?: PgError): void {
    if (this.ended) return;
    this.close();
    this.failure = {
      reason: reason ?? new PgError('invalid_cursor_state', 'the transaction of this result has been rolled back'),
    };
  }

  private get hasChunk(): boolean {
    return this.ahead !== undefined || this.spool?.isEmpty === false;
  }

  private get limit(): string {
    return `${Math.round(this.source.limits.bytes / 2 ** 20)} MB`;
  }

  private get isFull(): boolean {
    return (this.spool?.unreadBytes ?? 0) >= this.source.limits.bytes;
  }

  private async spoolUntilEnd(): Promise<void> {
    while (!this.ended) {
      if (!this.isFull) await this.pullOne();
      else if (!(await this.readerMoves())) await this.source.exclusively(() => this.overflow());
    }
  }

  private readerMoves(): Promise<boolean> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, this.source.limits.stallMs, false).unref();
      this.wakeSpooler = (): void => {
        clearTimeout(timer);
        resolve(true);
      };
    });
  }

  /** The reader gets the rows that were spooled, and then the error. */
  private async overflow(): Promise<void> {
    if (this.ended) return;
    this.end(
      new PgError('configuration_limit_exceeded', `the unread rows of this result exceed ${this.limit}`, {
        detail: 'They had to be set aside, so that other statements could go on.',
        hint: 'Read the result without long pauses, and run other statements on a second connection.',
      }),
    );
    await this.source.stopQuery();
  }

  private pullOne(): Promise<void> {
    return (this.pulling ??= this.source.exclusively(() => this.pull()).finally(() => (this.pulling = undefined)));
  }

  private async pull(): Promise<void> {
    if (this.ended) return;
    try {
      const chunk = await this.source.fetch();
      if (this.ended) return;
      if (!chunk) this.ended = true;
      else if (!this.hasChunk) this.ahead = chunk;
      else await this.addToSpool(chunk);
    } catch (reason) {
      this.end(reason);
    }
  }

  private async addToSpool(chunk: DataChunk): Promise<void> {
    await (this.spool ??= new ChunkSpool(this.source.spill)).push(chunk);
    duckdb.data_chunk_reset(chunk);
  }

  private end(reason: unknown): void {
    if (!this.ended) this.failure = { reason };
    this.ended = true;
    this.wakeSpooler?.();
  }
}
