import { randomUUID } from 'node:crypto';
import { open, unlink, type FileHandle } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import type { Environment } from '../../catalog/environment.js';
import type { OpenRead } from '../../connectors/leases.js';
import { refuseUnfit, reportFindings, type RemoteRead } from '../../connectors/remote-read.js';
import type { Batch, RowStream } from '../../engine/rows.js';
import { rowStreamOf } from '../../engine/value-rows.js';
import type { SourceSet } from '../../planner/rewrite/pushdown/source-set.js';
import type { PgType } from '../../types/pg-type.js';
import type { Row } from '../../types/value.js';
import { remoteBatches } from './stage-remote.js';

/** Batches of rows in a temporary file that has no name, first in, first out. */
class Spool {
  private file?: FileHandle;
  private readonly sizes: number[] = [];
  private taken = 0;
  private readAt = 0;

  async add(rows: readonly Row[]): Promise<void> {
    if (!this.file) {
      const path = join(tmpdir(), `didgets-rows-${randomUUID()}`);
      this.file = await open(path, 'ax+', 0o600);
      await unlink(path);
    }
    const bytes = serialize(rows);
    await this.file.appendFile(bytes);
    this.sizes.push(bytes.length);
  }

  async take(): Promise<Row[] | undefined> {
    if (!this.file || this.taken === this.sizes.length) return undefined;
    const bytes = Buffer.allocUnsafe(this.sizes[this.taken++]);
    await this.file.read(bytes, 0, bytes.length, this.readAt);
    this.readAt += bytes.length;
    return deserialize(bytes) as Row[];
  }

  close(): void {
    this.file?.close().catch(() => {});
    this.file = undefined;
  }
}

/**
 * A source's rows on their way straight to the client, with the client's pace as backpressure. When the transaction
 * needs the connection for another query, the rest goes to a file.
 */
export class RemoteStream implements RowStream, OpenRead {
  private readonly batches: AsyncGenerator<unknown>;
  private readonly spool = new Spool();
  private failure?: Error;
  private closed = false;

  constructor(
    private readonly read: RemoteRead,
    readonly types: readonly PgType[],
    private readonly sources: SourceSet,
    private readonly env: Environment,
  ) {
    this.batches = remoteBatches(read, true);
    sources.leases.openReads.set(read.connection, this);
  }

  async next(): Promise<Batch | undefined> {
    if (this.isOpen) this.read.connection.signal = this.env.signal;
    const rows = this.closed ? undefined : ((await this.spool.take()) ?? (await this.pull()));
    if (this.failure && !rows) throw this.failure;
    if (rows) return rowStreamOf(this.types, rows).next();
    this.close();
    return undefined;
  }

  /** The source's query stays paused, since stopping it would lose the snapshot. The transaction's end stops it. */
  close(): void {
    this.closed = true;
    this.spool.close();
  }

  async finish(): Promise<void> {
    for (let rows; (rows = await this.pull());) if (!this.closed) await this.spool.add(rows);
    this.read.connection.signal.throwIfAborted();
  }

  private get isOpen(): boolean {
    return this.sources.leases.openReads.get(this.read.connection) === this;
  }

  private async pull(): Promise<Row[] | undefined> {
    const { read, sources } = this;
    if (!this.isOpen) return undefined;
    try {
      const next = await this.batches.next();
      refuseUnfit(read);
      if (!next.done) return next.value as Row[];
      reportFindings(read, (message, column) => sources.warn(message, column));
    } catch (error) {
      this.failure = error as Error;
      await this.batches.return(undefined);
    }
    sources.leases.openReads.delete(read.connection);
    return undefined;
  }
}
