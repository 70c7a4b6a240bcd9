import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import { PgError } from '../types/pg-error.js';
import { FairQueue } from './fair-queue.js';
import { receivedError, type Reply, type Request, type TransferList } from './worker-messages.js';

/** More than the cores, so that a few tasks that never end leave room for those that do. */
const MAX_THREADS = Math.max(16, availableParallelism() * 2);
const IDLE_MS = 20_000;
/** The main thread's stack is about 1 MB. The same here keeps the limits on nesting the same. */
const STACK_MB = 1.2;
const RUNS_FROM_SOURCE = import.meta.url.endsWith('.ts');

/** The URL of a module, named as an `import` would name it. */
export function moduleUrl(specifier: string, importer: string): string {
  return new URL(RUNS_FROM_SOURCE ? specifier.replace(/\.js$/, '.ts') : specifier, importer).href;
}

function startWorker(): Worker {
  const main = moduleUrl('./worker-main.js', import.meta.url);
  const options = { execArgv: [], resourceLimits: { stackSizeMb: STACK_MB } };
  if (!RUNS_FROM_SOURCE) return new Worker(new URL(main), options);
  // A worker does not inherit the loader that compiles TypeScript.
  const loader = pathToFileURL(
    createRequire(import.meta.url)
      .resolve('tsx/esm/api')
      .replace(/\.cjs$/, '.mjs'),
  ).href;
  const bootstrap = `import(${JSON.stringify(loader)}).then((tsx) => tsx.register() && import(${JSON.stringify(main)}));`;
  return new Worker(bootstrap, { ...options, eval: true });
}

/** One worker thread, which serves one request at a time. It keeps the process alive only while it has one. */
export class PooledThread {
  /** The URLs of the modules that it has loaded. */
  readonly modules = new Set<string>();
  isAlive = true;
  idleTimer: NodeJS.Timeout | undefined;

  private readonly worker = startWorker();
  private pending: { resolve(reply: Reply): void; reject(reason: unknown): void } | undefined;

  constructor() {
    this.worker
      .on('message', (reply: Reply) => this.pending?.resolve(reply))
      .on('messageerror', (error) => this.end(error))
      .on('error', (error: NodeJS.ErrnoException) =>
        this.end(error.code === 'ERR_WORKER_OUT_OF_MEMORY' ? new PgError('out_of_memory', 'out of memory') : error),
      )
      .on('exit', () => this.end(new Error('a worker thread has ended')));
  }

  /** An abort ends the thread, which stops any JavaScript, however long one step of it takes. */
  async ask(request: Request, signal?: AbortSignal, transfer?: TransferList): Promise<IteratorResult<unknown>> {
    signal?.throwIfAborted();
    if (!this.isAlive) throw new Error('a worker thread has ended');
    const abort = (): void => this.end(signal!.reason);
    signal?.addEventListener('abort', abort);
    this.worker.ref();
    try {
      const reply = await new Promise<Reply>((resolve, reject) => {
        this.pending = { resolve, reject };
        this.worker.postMessage(request, transfer);
      });
      if ('error' in reply) throw receivedError(reply.error);
      return reply as IteratorResult<unknown>;
    } finally {
      this.pending = undefined;
      this.worker.unref();
      signal?.removeEventListener('abort', abort);
    }
  }

  end(reason?: unknown): void {
    this.isAlive = false;
    idle.delete(this);
    this.pending?.reject(reason);
    void this.worker.terminate();
  }
}

const places = new FairQueue(MAX_THREADS);
const idle = new Set<PooledThread>();

/** A thread for the caller alone, if possible one that has loaded this module. Give it back with `releaseThread`. */
export async function takeThread(url: string, signal?: AbortSignal): Promise<PooledThread> {
  await places.enter(signal);
  try {
    const candidates = [...idle];
    const thread = candidates.findLast(({ modules }) => modules.has(url)) ?? candidates.at(-1) ?? new PooledThread();
    idle.delete(thread);
    clearTimeout(thread.idleTimer);
    thread.modules.add(url);
    return thread;
  } catch (error) {
    places.leave();
    throw error;
  }
}

export function releaseThread(thread: PooledThread): void {
  if (thread.isAlive) {
    idle.add(thread);
    thread.idleTimer = setTimeout(() => thread.end(), IDLE_MS).unref();
  }
  places.leave();
}
