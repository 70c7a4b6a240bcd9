import type { Batch, RowStream } from '../engine/rows.js';
import { PgError } from '../types/pg-error.js';

/** `count` rows of a batch from `first` on, backwards when `step` is -1. */
function slice(batch: Batch, first: number, count: number, step = 1): Batch {
  return {
    rowCount: count,
    cellWriter(column, format, context) {
      const write = batch.cellWriter(column, format, context);
      return (row, out) => write(first + row * step, out);
    },
    rows() {
      const all = batch.rows();
      return Array.from({ length: count }, (_, row) => all[first + row * step]);
    },
  };
}

/** A position in a result. */
export class Cursor {
  /** 0 before the first row; one more than the number of rows after the last. */
  position = 0;
  /** Whether rows are freed once it has passed them. A reader that keeps batches must turn it off. */
  releasesBatches = true;
  /** Each with the number of rows before it. */
  private batches: { readonly before: number; readonly batch: Batch }[] = [];
  private loaded = 0;
  private archivedRows = 0;
  private ended = false;

  /** It can go back while it has passed at most `keptRows` rows. */
  constructor(
    private readonly stream: RowStream,
    readonly keptRows = 0,
  ) {}

  /** Moves over some of the next `limit` rows. Undefined at the end. */
  async forward(limit: number): Promise<Batch | undefined> {
    while (this.position >= this.loaded && !this.ended) {
      if (this.loaded > this.keptRows) this.dropBatches();
      else await this.archiveLast();
      await this.load();
    }
    if (this.position >= this.loaded) {
      this.position = this.loaded + 1;
      return undefined;
    }
    const { before, batch } = this.holding(this.position + 1);
    const first = this.position - before;
    const count = Math.min(limit, batch.rowCount - first);
    this.position += count;
    return slice(batch, first, count);
  }

  backward(limit: number): Batch | undefined {
    this.requireScroll();
    if (this.position <= 1) {
      this.position = 0;
      return undefined;
    }
    const { before, batch } = this.holding(this.position - 1);
    const count = Math.min(limit, this.position - 1 - before);
    const first = this.position - 2 - before;
    this.position -= count;
    return slice(batch, first, count, -1);
  }

  /** Stops after the last row when there are fewer. */
  async seek(row: number): Promise<void> {
    if (row < this.position) {
      this.requireScroll();
      this.position = Math.max(row, 0);
    }
    while (this.position < row && (await this.forward(row - this.position)));
  }

  /** Computes the remaining rows, so that they outlive the transaction. */
  async hold(): Promise<void> {
    if (this.stream.detach) return this.stream.detach();
    while (!this.ended) await this.load();
  }

  close(): void {
    this.stream.close();
    this.batches = [];
  }

  private async archiveLast(): Promise<void> {
    const last = this.batches.at(-1);
    if (!last || last.before < this.archivedRows || !this.stream.archive) return;
    const batch = await this.stream.archive(last.batch);
    this.archivedRows = this.loaded;
    if (batch === last.batch) return;
    this.batches[this.batches.length - 1] = { ...last, batch };
    if (this.releasesBatches) last.batch.release?.();
  }

  private dropBatches(): void {
    if (this.releasesBatches) for (const { batch } of this.batches) batch.release?.();
    this.batches = [];
  }

  private async load(): Promise<void> {
    const batch = await this.stream.next();
    if (batch?.rowCount) this.batches.push({ before: this.loaded, batch });
    this.loaded += batch?.rowCount ?? 0;
    this.ended = !batch;
  }

  private holding(row: number): Cursor['batches'][number] {
    let [low, high] = [0, this.batches.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.batches[middle].before < row) low = middle;
      else high = middle - 1;
    }
    return this.batches[low];
  }

  private requireScroll(): void {
    if (this.keptRows > 0 && this.loaded <= this.keptRows) return;
    throw new PgError('object_not_in_prerequisite_state', 'cursor can only scan forward', {
      hint: 'Declare it with SCROLL option to enable backward scan.',
    });
  }
}
