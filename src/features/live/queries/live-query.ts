import { setTimeout as sleep } from 'node:timers/promises';
import type { Table } from '../../../didgets/catalog.js';
import type { Stage } from '../../../didgets/change-set.js';
import type { Commit, Subscriber } from '../../../didgets/changes/commit-feed.js';
import { imageColumns, type Difference } from '../../../didgets/changes/table-changes.js';
import type { StatementContext } from '../../../executor/statement.js';
import type { Session } from '../../../session/session.js';
import type { Sessions } from '../../../session/sessions.js';
import { sessionsOf } from '../../../session/statement-run.js';
import { PgError } from '../../../types/pg-error.js';
import type { Row } from '../../../types/value.js';
import { cancelEqual, exactKey } from '../row-identity.js';
import { bindLive, type LiveText } from './bind-live.js';
import { LiveResult, type ResultChange } from './live-result.js';
import type { QueryShape } from './query-shape.js';

export interface LiveQueryOptions extends LiveText {
  /** Whether a new order is a change for any query with ORDER BY, and not just for a page. */
  readonly ordered?: boolean;
  /** Neither may throw. After an error the query runs again at the next change. */
  onChange(change: ResultChange): void;
  onError(error: PgError): void;
}

/** A commit that the result does not show yet. */
interface Pending {
  readonly number: number;
  /** What it changed, when that is known and small. A commit that changed only records has an empty list. */
  readonly tables?: readonly { readonly table: Table; readonly rows: Difference<readonly Row[]> }[];
}

/** With more rows than this waiting, they are dropped and the query runs again. */
const MAX_PENDING_ROWS = 20_000;
/** After running in full, a query rests for as long as that took, up to this. */
const MAX_REST_MS = 1000;
const INHERITED_SETTINGS = ['search_path', 'TimeZone', 'DateStyle', 'IntervalStyle', 'statement_timeout'];

/**
 * Keeps the result of a query up to date, in a session of its own with its caller's role and settings, so that it
 * neither delays nor fails a writer. Commits that come faster than it can follow are taken together.
 */
export class LiveQuery implements Subscriber {
  readonly result: LiveResult;

  private readonly life = new AbortController();
  private readonly unsubscribe: () => void;
  private session: Session | undefined;
  private catalogVersion: number | undefined;
  private pending: Pending[] = [];
  private pendingRows = 0;
  private failure: PgError | undefined;
  private paused = true;
  private working: Promise<void> | undefined;

  private constructor(
    private readonly sessions: Sessions,
    private readonly login: Parameters<Sessions['open']>[0],
    private readonly options: LiveQueryOptions,
    private shape: QueryShape,
  ) {
    this.result = new LiveResult(options.ordered ?? false);
    this.unsubscribe = sessions.pod.feed.subscribe(this);
  }

  /** Computes the first result as a part of the caller's statement. Nothing more is heard until `resume`. */
  static async open(options: LiveQueryOptions, context: StatementContext): Promise<LiveQuery> {
    const { user, database, settings, transaction } = context.env;
    const inherited = Object.fromEntries(INHERITED_SETTINGS.map((name) => [name, settings.get(name)!]));
    const login = {
      user: user.name,
      database: database.name,
      background: true,
      settings: { ...inherited, application_name: 'live query', default_transaction_read_only: 'on' },
    };
    const live = new LiveQuery(sessionsOf(context), login, options, await bindLive(options, context));
    try {
      const showsOneCommit = transaction.isolation === 'read committed' && transaction.changes.mark === 0;
      if (showsOneCommit) live.take(await transaction.pinSnapshot());
      else live.pending.push({ number: 0 });
      await live.bind(context);
      await live.result.reload(live.shape, context);
      return live;
    } catch (error) {
      await live.close();
      throw error;
    }
  }

  resume(): void {
    this.paused = false;
    this.wake();
  }

  /** Resolves when the result shows every commit made so far. */
  async settled(): Promise<void> {
    const last = this.pending.at(-1)?.number ?? 0;
    await this.working;
    while (this.working && this.pending.some(({ number }) => number <= last)) await this.working;
  }

  async close(): Promise<void> {
    this.life.abort();
    this.unsubscribe();
    this.session?.cancel();
    await this.working;
    await this.session?.close();
  }

  /** A write to a table on a foreign server reaches the feed only if that table is observed. */
  observes({ id, record }: Table): boolean {
    return this.result.sourceOf(id) !== undefined || record.storedOn !== undefined;
  }

  committed({ number, tables, catalog, catalogBefore }: Commit): void {
    const { alsoFollows } = this.shape;
    const read = [...tables.values()].filter(({ table }) => this.shape.tables.has(table.id));
    // Until new records have been bound, any table may turn out to be one that the query reads.
    const unsure = this.catalogVersion !== catalogBefore.version && read.length < tables.size;
    if (read.length === 0 && catalog === catalogBefore && alsoFollows !== 'commits' && !unsure) return;
    const known = read.flatMap(({ table, changes }) => (changes?.rows ? [{ table, rows: changes.rows }] : []));
    this.pendingRows += known.reduce((sum, { rows }) => sum + rows.removed.length + rows.added.length, 1);
    if (this.pendingRows > MAX_PENDING_ROWS || known.length < read.length || alsoFollows || unsure) {
      [this.pending, this.pendingRows] = [[{ number }], 0];
    } else {
      this.pending.push({ number, tables: known });
    }
    this.wake();
  }

  private wake(): void {
    if (this.working || this.paused || this.life.signal.aborted || this.pending.length === 0) return;
    this.working = this.step().finally(() => {
      this.working = undefined;
      this.wake();
    });
  }

  private async step(): Promise<void> {
    const { signal } = this.life;
    const started = performance.now();
    const waiting = this.pending[this.pending.length - 1].number;
    let ranInFull = true;
    try {
      this.session ??= await this.sessions.open({ ...this.login, onTerminate: () => (this.session = undefined) });
      signal.throwIfAborted();
      const change = await this.session.perform('live query', async (context) => {
        const commits = this.take(await context.env.transaction.pinSnapshot());
        const sameShape = await this.bind(context);
        const follow = sameShape && !this.failure ? this.follower(commits) : undefined;
        ranInFull = !follow;
        return follow ? follow(context) : this.result.reload(this.shape, context);
      });
      const recovered = this.failure && { columns: this.result.columns, removed: [], added: [] };
      this.failure = undefined;
      const news = change ?? recovered;
      if (news && !signal.aborted) this.options.onChange(news);
    } catch (error) {
      this.take(waiting);
      if (!signal.aborted) this.fail(error as Error);
    }
    if (!ranInFull || this.pending.length === 0) return;
    await sleep(Math.min(performance.now() - started, MAX_REST_MS), undefined, { signal }).catch(() => undefined);
  }

  /** The pending commits up to this one. */
  private take(last: number): Pending[] {
    const taken = this.pending.filter(({ number }) => number <= last);
    this.pending = this.pending.slice(taken.length);
    if (this.pending.length === 0) this.pendingRows = 0;
    return taken;
  }

  /** Binds again if the records have changed, which also checks privileges. False when it now reads other things. */
  private async bind(context: StatementContext): Promise<boolean> {
    const { version } = context.env.catalog;
    if (version === this.catalogVersion && !this.shape.alsoFollows) return true;
    const { signature } = this.shape;
    this.shape = await bindLive(this.options, context);
    this.catalogVersion = version;
    return this.shape.signature === signature;
  }

  /** The way to follow these commits without running the whole query, if there is one. */
  private follower(
    commits: readonly Pending[],
  ): ((context: StatementContext) => Promise<ResultChange | undefined>) | undefined {
    if (commits.some(({ tables }) => !tables)) return undefined;
    const changes = commits.flatMap(({ tables }) => tables!);
    if (changes.length === 0) return () => Promise.resolve(undefined);
    const source = this.result.sourceOf(changes[0].table.id);
    const layout = (table: Table): string => `${table.id} ${table.columns.map(({ tag }) => tag).join()}`;
    if (!source || changes.some(({ table }) => layout(table) !== layout(source.relation))) return undefined;
    const all = (side: 'removed' | 'added'): Row[] => changes.flatMap(({ rows }) => rows[side]);
    const { removed, added } =
      changes.length > 1 ? cancelEqual(all('removed'), all('added'), exactKey) : changes[0].rows;
    return async (context) => {
      const load = (rows: readonly Row[]): Promise<Stage> =>
        context.env.transaction.load(imageColumns(source.relation), () => [rows]);
      return this.result.advance(source, { removed: await load(removed), added: await load(added) }, context);
    };
  }

  private fail(error: Error): void {
    const failure = error instanceof PgError ? error : new PgError('internal_error', error.message);
    const isNews = failure.message !== this.failure?.message;
    this.failure = failure;
    if (isNews) this.options.onError(failure);
  }
}
