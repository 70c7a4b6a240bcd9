import { AsyncLocalStorage } from 'node:async_hooks';
import type { Pod } from '../didgets/pod.js';
import { FairQueue } from '../engine/fair-queue.js';
import type { Login } from '../session/login.js';
import type { Parameter } from '../executor/parameters.js';
import type { Session } from '../session/session.js';
import type { Sessions } from '../session/sessions.js';
import type { QueryResult, StatementContext } from '../executor/statement.js';
import { PgError } from '../types/pg-error.js';

/** Where the library's statements run. */
export interface Runner {
  query(sql: string, parameters: readonly Parameter[]): Promise<QueryResult>;
  perform<Result>(label: string, work: (context: StatementContext) => Promise<Result>): Promise<Result>;
}

/** The transaction that the calls of a callback join, for as long as the callback runs. */
interface Scope {
  readonly runner: Runner;
  open: boolean;
}

const scopes = new AsyncLocalStorage<ReadonlyMap<Link, Scope>>();

/** What all the handles of one open pod share. */
export class Link {
  private readonly stops = new Set<() => unknown>();

  private constructor(
    readonly sessions: Sessions,
    private readonly login: Login,
    private readonly session: Session,
    /** Hears what a listener has thrown, and what has failed in the background. */
    readonly report: (error: unknown) => void,
  ) {}

  static async open(sessions: Sessions, login: Login, report: Link['report']): Promise<Link> {
    return new Link(sessions, login, await sessions.open(login), report);
  }

  get pod(): Pod {
    return this.sessions.pod;
  }

  /** Set inside the callback of a transaction or of a listener that may write. */
  get enclosing(): Runner | undefined {
    const scope = scopes.getStore()?.get(this);
    return scope?.open ? scope.runner : undefined;
  }

  get runner(): Runner {
    return this.enclosing ?? this.session;
  }

  /** Runs `work` as one statement, so that all of it is done or none. */
  perform<Result>(work: (context: StatementContext) => Promise<Result>): Promise<Result> {
    return this.runner.perform('library call', work);
  }

  openSession(): Promise<Session> {
    return this.sessions.open(this.login);
  }

  async within<Result>(runner: Runner, work: () => Result | Promise<Result>): Promise<Result> {
    const scope = { runner, open: true };
    try {
      return await scopes.run(new Map(scopes.getStore()).set(this, scope), work);
    } finally {
      scope.open = false;
    }
  }

  /** Runs `work` inside a transaction that is committing. An error that `work` swallows still fails it. */
  async withinStatement(context: StatementContext, work: () => unknown): Promise<void> {
    const turns = new FairQueue(1);
    let failure: { readonly error: unknown } | undefined;
    const perform: Runner['perform'] = (_, step) =>
      turns.run(async () => {
        if (failure) throw new PgError('in_failed_sql_transaction', 'current transaction is aborted');
        return step(context).catch((error: unknown) => Promise.reject((failure = { error }).error));
      });
    const query: Runner['query'] = (sql, parameters) => perform(sql, () => context.result(sql, parameters));
    await this.within({ perform, query }, work).finally(() => turns.run(() => Promise.resolve()));
    if (failure) throw failure.error;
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
    await this.session.close();
    for (const outcome of ended) if (outcome.status === 'rejected') throw outcome.reason;
  }
}
