import { AsyncLocalStorage } from 'node:async_hooks';
import { unsupported } from '../types/pg-error.js';
import type { Access, Backend, Connection, Context, Runner } from './backend.js';
import type { RowSchema } from './schema/row-schema.js';
import type { Rejection } from './tables/listeners.js';

/** The transaction that the calls of a callback join, for as long as the callback runs. */
interface Scope {
  readonly runner: Runner;
  open: boolean;
}

const scopes = new AsyncLocalStorage<ReadonlyMap<Backend, Scope>>();

/** What all the handles of one open pod share. */
export class Link {
  constructor(
    readonly backend: Backend,
    /** Hears what a listener has thrown, and what has failed in the background. */
    readonly report: (error: unknown) => void,
    /** By table id, the schemas that `defineTable` was given. */
    readonly schemas = new Map<number, RowSchema>(),
    readonly rejectionListeners = new Set<(rejection: Rejection) => unknown>(),
    private readonly stops = new Set<() => unknown>(),
    private readonly pinned?: Runner,
  ) {}

  /** A link whose calls all join one transaction. */
  pinnedTo(runner: Runner): Link {
    return new Link(this.backend, this.report, this.schemas, this.rejectionListeners, this.stops, runner);
  }

  /** Set inside a transaction, and inside a listener that may write. */
  get enclosing(): Runner | undefined {
    const scope = scopes.getStore()?.get(this.backend);
    return this.pinned ?? (scope?.open ? scope.runner : undefined);
  }

  get runner(): Runner {
    return this.enclosing ?? this.backend.main;
  }

  /** For what only a pod in this process can do. */
  local(feature: string): NonNullable<Backend['local']> {
    if (this.backend.local) return this.backend.local;
    throw unsupported(`${feature} over a connection`, { hint: 'Use it in the program that has the pod open.' });
  }

  perform<Result>(access: Access, work: (context: Context) => Promise<Result>): Promise<Result> {
    return this.runner.perform(access, work);
  }

  /** A session of the caller's own, which closing the pod ends too. `signal` cancels its statement. */
  async connect(signal?: AbortSignal): Promise<{ connection: Connection; release: () => Promise<void> }> {
    signal?.throwIfAborted();
    const connection = await this.backend.connect();
    const cancel = (): void => connection.cancel();
    const close = this.untilClosed(() => connection.close());
    signal?.addEventListener('abort', cancel);
    const release = async (): Promise<void> => {
      signal?.removeEventListener('abort', cancel);
      await close();
    };
    return { connection, release };
  }

  async withConnection<Result>(
    signal: AbortSignal | undefined,
    work: (connection: Connection) => Promise<Result>,
  ): Promise<Result> {
    const { connection, release } = await this.connect(signal);
    return work(connection).finally(release);
  }

  async within<Result>(runner: Runner, work: () => Result | Promise<Result>): Promise<Result> {
    const scope = { runner, open: true };
    try {
      return await scopes.run(new Map(scopes.getStore()).set(this.backend, scope), work);
    } finally {
      scope.open = false;
    }
  }

  /** Calls a listener soon, outside any transaction. What it throws is reported. */
  tell(call: () => unknown): void {
    void scopes.run(new Map(), () => Promise.resolve().then(call).catch(this.report));
  }

  /** Gives `stop` as a function that also runs when the pod closes, and only once. */
  untilClosed<Result>(stop: () => Result): () => Result | undefined {
    const once = (): Result | undefined => (this.stops.delete(once) ? stop() : undefined);
    this.stops.add(once);
    return once;
  }

  async close(): Promise<void> {
    const ended = await Promise.allSettled([...this.stops].map(async (stop) => stop()));
    await this.backend.main.close();
    for (const outcome of ended) if (outcome.status === 'rejected') throw outcome.reason;
  }
}
