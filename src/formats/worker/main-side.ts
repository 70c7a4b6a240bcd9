import { Readable } from 'node:stream';
import { MessageChannel } from 'node:worker_threads';
import { WorkerModule } from '../../scheduling/worker-module.js';
import type { DataFile } from '../data-file.js';
import type { LoadLink } from '../load-link.js';
import { isAboutData } from '../load-rows.js';
import type { ImportedTable, ImportOptions } from '../run-import.js';
import type { Answer, Request } from './messages.js';

const worker = new WorkerModule<typeof import('./worker-side.js')>('./worker-side.js', import.meta.url);

/** `runImport` in a worker thread. This thread only passes its statements and bytes on to the pod. */
export async function importInWorker(
  link: LoadLink | undefined,
  files: readonly DataFile[],
  options: ImportOptions,
): Promise<ImportedTable[]> {
  const { port1: port, port2: workerPort } = new MessageChannel();
  const failure = new AbortController();
  const signal = options.signal ? AbortSignal.any([options.signal, failure.signal]) : failure.signal;
  const relay = new Relay(link, options);
  port.on('message', (request: Request) => {
    relay.serve(request).then(
      (answer) => answer && port.postMessage(answer),
      (error: unknown) => failure.abort(error),
    );
  });
  const settings = Object.entries(options).filter(([name, value]) => name !== 'signal' && typeof value !== 'function');
  const abilities = { link: link && { inStatement: link.inStatement }, takesRejects: options.onReject !== undefined };
  try {
    const args = [workerPort, abilities, files, Object.fromEntries(settings)] as const;
    return await worker.call('importThrough', [...args], { signal, transfer: [workerPort] });
  } finally {
    port.close();
    await relay.abandon();
  }
}

/** One COPY, fed a chunk at a time. */
class Copy {
  readonly ended: Promise<void>;
  private readonly chunks: Readable;
  private wantsMore = (): void => undefined;

  constructor(link: LoadLink, sql: string) {
    this.chunks = new Readable({ objectMode: true, highWaterMark: 1, read: () => this.wantsMore() });
    this.chunks.on('error', () => undefined);
    this.ended = link.copy(sql, this.chunks);
    this.ended.catch(() => undefined);
  }

  /** Resolves when there is room for another. Rejects if the COPY has failed. */
  add(bytes: Uint8Array): Promise<void> {
    return new Promise((resolve, reject) => {
      this.wantsMore = resolve;
      if (this.chunks.push(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length))) resolve();
      this.ended.catch(reject);
    });
  }

  finish(): Promise<void> {
    this.chunks.push(null);
    return this.ended;
  }

  async abandon(): Promise<void> {
    this.chunks.destroy(new Error('the import has failed'));
    await this.ended.catch(() => undefined);
  }
}

class Relay {
  private copy: Copy | undefined;
  private lastQuery: Promise<unknown> = Promise.resolve();
  private isInTransaction = false;

  constructor(
    private readonly link: LoadLink | undefined,
    private readonly options: ImportOptions,
  ) {}

  async serve(request: Request): Promise<Answer | undefined> {
    try {
      return await this.perform(request);
    } catch (error) {
      if (!isAboutData(error) || request.kind === 'reject') throw error;
      const { detail, column, hint } = error.fields ?? error;
      return { refusal: { code: error.code!, message: error.message, fields: { detail, column, hint } } };
    }
  }

  /** A thread that was ended leaves its COPY and its transaction open. */
  async abandon(): Promise<void> {
    await this.copy?.abandon();
    await this.lastQuery.catch(() => undefined);
    if (this.isInTransaction) await this.link!.query('ROLLBACK').catch(() => undefined);
  }

  private async perform(request: Request): Promise<Answer | undefined> {
    const { link, options } = this;
    switch (request.kind) {
      case 'query': {
        if (['BEGIN', 'COMMIT', 'ROLLBACK'].includes(request.sql)) this.isInTransaction = request.sql === 'BEGIN';
        const rows = link!.query(request.sql, request.parameters);
        this.lastQuery = rows;
        return { rows: await rows };
      }
      case 'copy':
        this.copy = new Copy(link!, request.sql);
        return {};
      case 'data':
        await this.copy!.add(request.bytes);
        return {};
      case 'endCopy':
        await (request.failed ? this.copy!.abandon() : this.copy!.finish());
        return {};
      case 'finish':
        return {};
      case 'notice':
        return void options.onNotice?.(request.message);
      case 'reject':
        return void options.onReject?.(request.row);
      case 'progress':
        return void options.onProgress?.(request.table, request.rows, request.total);
    }
  }
}
