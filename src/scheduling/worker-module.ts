/**
 * Runs the exports of an ordinary module in worker threads:
 *
 *     const reader = new WorkerModule<typeof import('./read-pdf.js')>('./read-pdf.js', import.meta.url);
 *     const text = await reader.call('pdfText', [bytes], { signal });
 *     for await (const rows of reader.stream('csvRows', [path], { signal })) ...
 *
 * Arguments and results are structured clones: plain data, in which a Buffer arrives as a Uint8Array. The main thread
 * pays for cloning many small objects, so send typed arrays or strings where there is much. A PgError arrives whole.
 * An abort ends the thread at once, and a thread that runs out of heap fails its task with `53200`.
 */
import type { TransferList } from './worker-messages.js';
import { moduleUrl, releaseThread, takeThread } from './worker-pool.js';

export { transferring } from './worker-messages.js';

export interface TaskOptions {
  readonly signal?: AbortSignal;
  /** Buffers among the arguments that are moved and not copied. */
  readonly transfer?: TransferList;
}

type ArgumentsOf<Export> = Export extends (...args: infer Args) => unknown ? Args : never;
type ResultOf<Export> = Export extends (...args: never) => infer Result ? Awaited<Result> : never;
type ItemOf<Export> = ResultOf<Export> extends AsyncIterable<infer Item> | Iterable<infer Item> ? Item : never;

export class WorkerModule<Exports> {
  private readonly url: string;

  constructor(specifier: string, importer: string) {
    this.url = moduleUrl(specifier, importer);
  }

  async call<Name extends keyof Exports & string>(
    name: Name,
    args: ArgumentsOf<Exports[Name]>,
    { signal, transfer }: TaskOptions = {},
  ): Promise<ResultOf<Exports[Name]>> {
    const thread = await takeThread(this.url, signal);
    try {
      const reply = await thread.ask({ kind: 'call', url: this.url, name, args }, signal, transfer);
      return reply.value as ResultOf<Exports[Name]>;
    } finally {
      releaseThread(thread);
    }
  }

  /** For a generator. It works one item ahead of its reader, and has its thread until the reader has finished. */
  async *stream<Name extends keyof Exports & string>(
    name: Name,
    args: ArgumentsOf<Exports[Name]>,
    { signal, transfer }: TaskOptions = {},
  ): AsyncGenerator<ItemOf<Exports[Name]>, void> {
    const thread = await takeThread(this.url, signal);
    let ahead = thread.ask({ kind: 'start', url: this.url, name, args }, signal, transfer);
    try {
      for (let item = await ahead; !item.done; item = await ahead) {
        ahead = thread.ask({ kind: 'next' }, signal);
        ahead.catch(() => undefined);
        yield item.value as ItemOf<Exports[Name]>;
      }
    } finally {
      // A generator that was left early runs its own `finally` blocks before the thread serves another.
      await ahead
        .then(
          ({ done }) => (done ? undefined : thread.ask({ kind: 'return' }, signal)),
          () => signal?.throwIfAborted(),
        )
        .catch(() => thread.end());
      releaseThread(thread);
    }
  }
}
