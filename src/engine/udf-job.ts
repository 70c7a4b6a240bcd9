import type { Vector } from '@duckdb/node-bindings';
import { KernelChunk, valuesOfCells, type Kernel, type RowKernel } from './kernel.js';
import { runKernel } from './run-kernel.js';
import { LongCall, withinTimeLimit } from '../scheduling/long-calls.js';
import { isSliceOver, nextSlice } from '../scheduling/time-slice.js';
import { beginChunk, chargeChunk, sizeOf } from '../types/limits.js';
import { PgError } from '../types/pg-error.js';
import type { PgType } from '../types/pg-type.js';
import type { Value } from '../types/value.js';

/** The most bytes of arguments that are copied out of the engine for later slices. */
const MAX_COPIED_BYTES = 128 * 2 ** 20;
/** How many results a volatile call remembers: a few chunks, of which each of the engine's threads has one in hand. */
const RECENT_RESULTS = 16_384;

const QUICK_STRIDE_MS = 0.2;
const LONGEST_STRIDE = 32;
/** Cancellations and limits, which it would be costly to meet again for each row. */
const ENDS_THE_JOB = /^5[347]/;

export interface UdfCall {
  readonly evaluate: (args: Value[]) => Value;
  /** Turns a result into what the engine is given. */
  readonly convert?: (result: Value) => Value;
  readonly kernel?: Kernel | RowKernel;
  readonly argTypes: readonly PgType[];
  readonly returns: PgType;
  readonly strict: boolean;
  readonly volatile: boolean;
}

/** One place in a statement's SQL that calls JavaScript. */
export class UdfSite {
  /** Of the jobs whose results the engine has not yet taken. */
  readonly jobIds = new Set<number>();
  private recent: Value[] = [];
  private readonly spareChunks: KernelChunk[] = [];
  private replayed = 0;
  private controller: AbortController | undefined;

  constructor(readonly call: UdfCall) {}

  get signal(): AbortSignal {
    return (this.controller ??= new AbortController()).signal;
  }

  /** The kernel's results, if it has one that takes this chunk. Give them back with `recycle` once they are written. */
  runKernel(vectors: readonly Vector[], count: number): KernelChunk | undefined {
    const { kernel, returns } = this.call;
    if (!kernel) return undefined;
    const results = this.spareChunks.pop()?.clear() ?? new KernelChunk(returns, count);
    if (runKernel(kernel, vectors, count, results)) return results;
    this.recycle(results);
    return undefined;
  }

  recycle(results: KernelChunk): void {
    this.spareChunks.push(results);
  }

  stop(reason: () => PgError): void {
    this.controller?.abort(reason());
  }

  remember(results: readonly Value[]): void {
    if (this.recent.length > 2 * RECENT_RESULTS) this.recent = this.recent.slice(-RECENT_RESULTS);
    this.recent.push(...results);
  }

  /** The remembered results, round and round. */
  nextRemembered(): Value {
    return this.recent[this.replayed++ % this.recent.length] ?? null;
  }
}

type ArgumentsOf = (row: number) => Value[];

/** The calls of one site for one chunk. */
export class UdfJob {
  /** Set when a kernel has given all the results. They become values only if the engine asks for single ones. */
  packed: KernelChunk | undefined;
  private values: Value[] = [];
  /** By row. The engine may run a job over a column's whole dictionary, so an error counts only once its row is used. */
  readonly rowErrors = new Map<number, PgError>();
  private repeats: Uint8Array | undefined;
  private bytes = 0;
  private failure: { readonly reason: unknown } | undefined;

  constructor(
    readonly site: UdfSite,
    readonly count: number,
  ) {}

  get isDone(): boolean {
    return this.values.length === this.count || this.packed !== undefined || this.failure !== undefined;
  }

  /** In place of `start`. False when there is no kernel, or it has left the chunk to that. */
  runKernel(vectors: readonly Vector[]): boolean {
    this.packed = this.site.runKernel(vectors, this.count);
    return this.packed !== undefined;
  }

  /**
   * `argumentsOf` reads the engine's memory, which is valid only until this returns.
   * `repeats` marks the rows that have the arguments of the row before.
   */
  start(argumentsOf: ArgumentsOf, repeats?: Uint8Array): void {
    this.repeats = repeats;
    const long = this.runSlice(argumentsOf);
    if (this.isDone) return;
    const copies = new Array<Value[]>(this.count);
    const copyOf: ArgumentsOf = (row) => copies[row];
    const longRow = this.values.length;
    for (let row = longRow, copied = 0; row < this.count; row++) {
      copies[row] = argumentsOf(row);
      // Holding the main thread does less harm than running out of heap.
      for (copied += sizeOf(copies[row]); copied > MAX_COPIED_BYTES && this.values.length < row;) {
        const oldest = this.values.length;
        this.add(this.evaluate(copies[oldest]));
        copied -= sizeOf(copies[oldest]);
        copies[oldest] = [];
      }
    }
    const stillLong = longRow === this.values.length ? long : undefined;
    this.runRest(copyOf, stillLong).catch((reason: unknown) => (this.failure = { reason }));
  }

  /** In place of `start`, for a volatile call in a query that runs again only to give its error. */
  replay(): void {
    while (!this.isDone) this.values.push(this.site.nextRemembered());
  }

  results(): readonly Value[] {
    if (this.packed && this.values.length === 0) this.values = valuesOfCells(this.packed.cells, this.count);
    if (this.failure) throw this.failure.reason;
    if (!this.isDone) throw new PgError('program_limit_exceeded', 'a function took too long for one batch of rows');
    return this.values;
  }

  resultOf(row: number): Value {
    const error = this.rowErrors.get(row);
    if (error) throw error;
    return this.results()[row];
  }

  private async runRest(argumentsOf: ArgumentsOf, first: LongCall | undefined): Promise<void> {
    const { signal } = this.site;
    for (let long = first; !this.isDone; long = this.isDone ? undefined : this.runSlice(argumentsOf)) {
      const fromWorker = await long?.inWorker?.(signal);
      await nextSlice(signal);
      if (!long) continue;
      this.resumeCount();
      this.add(fromWorker === undefined ? this.evaluate(argumentsOf(this.values.length)) : fromWorker);
    }
  }

  /** Gives the `LongCall` that stopped the next row, if one did. */
  private runSlice(argumentsOf: ArgumentsOf): LongCall | undefined {
    const { values, count, repeats } = this;
    const run = (): undefined => {
      this.resumeCount();
      // The clock is read less often while rows are quick, since reading it costs as much as such a row.
      for (let stride = 1, before = performance.now(); values.length < count && !isSliceOver();) {
        const end = Math.min(values.length + stride, count);
        while (values.length < end) {
          const row = values.length;
          if (repeats?.[row] && !this.rowErrors.has(row - 1)) this.push(values[row - 1]);
          else this.add(this.evaluate(argumentsOf(row)));
        }
        const now = performance.now();
        stride = now - before < QUICK_STRIDE_MS ? Math.min(2 * stride, LONGEST_STRIDE) : 1;
        before = now;
      }
    };
    // A volatile call that has begun must not be made again.
    return this.site.call.volatile ? run() : withinTimeLimit(run);
  }

  private resumeCount(): void {
    beginChunk();
    chargeChunk(this.bytes);
  }

  private evaluate(args: Value[]): Value {
    const { evaluate, strict, volatile } = this.site.call;
    try {
      return strict && args.includes(null) ? null : (evaluate(args) ?? null);
    } catch (error) {
      if (volatile || !(error instanceof PgError) || ENDS_THE_JOB.test(error.code)) throw error;
      this.rowErrors.set(this.values.length, error);
      return null;
    }
  }

  private add(result: Value): void {
    const { convert } = this.site.call;
    this.push(convert && result !== null ? convert(result) : result);
  }

  private push(value: Value): void {
    const size = sizeOf(value);
    this.bytes += size;
    chargeChunk(size);
    this.values.push(value);
    if (this.site.call.volatile && this.values.length === this.count) this.site.remember(this.values);
  }
}
