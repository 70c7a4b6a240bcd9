/** Keeps the copies of one server current, for as long as it runs. Whatever goes wrong, it starts again from its bookmark. */
import { setTimeout as sleep } from 'node:timers/promises';
import { NameInUse, StaleCopies, type LogSource } from '../../../connectors/replication/log-source.js';
import type { Sessions } from '../../../session/sessions.js';
import { PgError } from '../../../types/pg-error.js';
import { OutOfOrder } from './apply/applier.js';
import { Attempt, openFollowerSession, StartAgain } from './attempt.js';
import { readBookmark, type Bookmark } from './bookmark.js';
import { followedCopies, isStreamed } from './copies.js';
import { newSubscriptionName } from './enrol.js';
import { recopy } from './recopy/recopy.js';
import { logOf } from './source-log.js';
import { Status } from './status.js';
import { streamChanges } from './stream.js';
import { needsCopying, publishable, surveySource, type Survey } from './survey.js';

const RETRY_MS = { least: 100, most: 5000 };
const HEALTH_EVERY_MS = 2000;
/** Of starts in a row that get nowhere, so many are made without a pause. */
const FREE_STARTS = 5;
/** Another transaction got in the way. */
const CONFLICTS = ['40001', '40P01', '55P03'];

export class Follower {
  readonly status = new Status();
  private readonly stopping = new AbortController();
  private current = new AbortController();
  private readonly running: Promise<unknown>;
  /** By source table, why the log has failed to keep it current. */
  private readonly doubted = new Map<string, string>();
  /** Why the log as a whole cannot be read on from the bookmark. */
  private lostLog?: string;
  private needsNewName = false;
  private inOrderUntil = -1n;
  /** Copying takes at most half of the time, however often the source gives cause, unless someone waits. */
  private nextCopyAt = 0;

  constructor(
    private readonly sessions: Sessions,
    private readonly server: number,
  ) {
    this.running = Promise.all([this.run(), this.watchRetention()]);
  }

  async stop(): Promise<void> {
    const reason = new PgError('admin_shutdown', 'the following has stopped');
    this.stopping.abort(reason);
    this.current.abort(reason);
    await this.running;
  }

  /** Has these tables of the source copied again. */
  doubt(tables: readonly string[], reason: string): void {
    for (const id of tables) this.doubted.set(id, reason);
    this.current.abort(new StartAgain());
  }

  /** Resolves once all that the source has committed by now is in the copies. */
  catchUp(signal: AbortSignal): Promise<void> {
    const { waiters } = this.status;
    const signals = [signal, this.stopping.signal];
    return new Promise((resolve, reject) => {
      const settle = (): void => {
        waiters.delete(waiter);
        for (const each of signals) each.removeEventListener('abort', settle);
        const aborted = signals.find((each) => each.aborted);
        if (aborted) reject(aborted.reason as Error);
        else resolve();
      };
      const waiter = { done: settle };
      waiters.add(waiter);
      for (const each of signals) each.addEventListener('abort', settle);
      if (signals.some((each) => each.aborted)) settle();
    });
  }

  private async run(): Promise<void> {
    const { status, stopping } = this;
    for (let fruitless = 0; !stopping.signal.aborted;) {
      const { signal } = (this.current = new AbortController());
      const [before, started] = [status.position, performance.now()];
      try {
        await this.attempt(signal);
        fruitless = 0;
      } catch (error) {
        if (stopping.signal.aborted) return;
        if (status.position !== before || performance.now() - started > RETRY_MS.most) fruitless = 0;
        const cause = signal.aborted ? (signal.reason as Error) : (error as Error);
        const isExpected = this.absorb(cause);
        if (!isExpected || (fruitless >= FREE_STARTS && cause.message)) this.fail(cause);
        const pause = Math.min(RETRY_MS.least * 2 ** fruitless, RETRY_MS.most);
        status.isCurrent = false;
        if (fruitless++ >= FREE_STARTS || !isExpected) await this.pause(pause);
      }
    }
  }

  /** Notes what an attempt has found out. False for a real failure. */
  private absorb(error: Error): boolean {
    if (error instanceof StaleCopies && !error.tables) this.lostLog = error.message;
    else if (error instanceof StaleCopies) for (const id of error.tables!) this.doubted.set(id, error.message);
    else if (error instanceof OutOfOrder) this.inOrderUntil = error.position;
    else if (error instanceof NameInUse) this.needsNewName = true;
    else return error instanceof StartAgain || (error instanceof PgError && CONFLICTS.includes(error.code));
    return true;
  }

  private fail(error: Error): void {
    const { detail, hint } = error instanceof PgError ? error.fields : { detail: undefined, hint: undefined };
    const text = [error.message, detail, hint].filter(Boolean).join('\n');
    const trace = error instanceof PgError || error instanceof StaleCopies ? undefined : error.stack;
    if (text !== this.status.error) this.log('follow_failed', { message: text, trace });
    Object.assign(this.status, { state: 'retrying', error: text });
  }

  private log(event: string, fields: object): void {
    this.sessions.log(event, { server: this.sessions.pod.catalog.get(this.server)?.name, ...fields });
  }

  private pause(ms: number): Promise<void> {
    return sleep(ms, undefined, { signal: this.stopping.signal }).catch(() => {});
  }

  /** Resolves when it has changed the records that the next attempt plans by. */
  private async attempt(signal: AbortSignal): Promise<void> {
    const { sessions, server, status } = this;
    const { catalog } = sessions.pod;
    const session = await openFollowerSession(sessions, server);
    const end = (): void => void session.close();
    signal.addEventListener('abort', end);
    let log: LogSource | undefined;
    try {
      signal.throwIfAborted();
      const source = await logOf(catalog.require(server, 'connector'), catalog, sessions.pod, signal);
      log = source.log;
      const attempt = new Attempt(server, catalog, source.address, log, session, this.inOrderUntil, signal);
      if (this.needsNewName) return await this.takeNewName(attempt);
      const bookmark = await attempt.transact(({ env }) => readBookmark(env.transaction, server));
      status.position ??= bookmark?.position;
      status.asOf ??= bookmark?.asOf;
      const readable = this.lostLog === undefined ? bookmark : undefined;
      const survey = await this.survey(attempt, readable === undefined);
      if (!readable || needsCopying(survey)) return await this.copy(attempt, survey, readable);
      this.doubted.clear();
      status.copying.clear();
      status.state = 'starting';
      await streamChanges(attempt, survey, readable, status, sessions.pod);
    } finally {
      signal.removeEventListener('abort', end);
      log?.close();
      await session.close();
    }
  }

  /** The publication is put right first, since a table that has lost its key must leave it at once. */
  private async survey({ log, catalog, server }: Attempt, doubtsAll: boolean): Promise<Survey> {
    const doubted = new Set(doubtsAll ? followedCopies(catalog, server).map(({ id }) => id) : this.doubted.keys());
    const first = await surveySource(log, catalog, server, doubted);
    const hasChanged = await log.publish(publishable(first));
    return hasChanged ? surveySource(log, catalog, server, doubted) : first;
  }

  private async copy(attempt: Attempt, survey: Survey, bookmark: Bookmark | undefined): Promise<void> {
    const { status } = this;
    const { stale, lost, added, copies } = survey;
    const usual = this.lostLog ?? 'its definition has changed, or it has not been copied yet';
    const reasons = new Map(this.doubted);
    status.copying = new Map([...stale, ...added].map(({ id }) => [id, reasons.get(id) ?? usual]));
    Object.assign(status, { state: 'copying', isCurrent: false });
    await attempt.log.requireReady(publishable(survey));
    while (performance.now() < this.nextCopyAt && status.waiters.size === 0 && !attempt.signal.aborted)
      await this.pause(RETRY_MS.least);
    const tables = [...status.copying].map(([id, reason]) => `${(JSON.parse(id) as string[]).join('.')}: ${reason}`);
    this.log('follow_copying', { tables: tables.join('; ') });
    const leavesSome = copies.some((copy) => isStreamed(copy) && !stale.includes(copy) && !lost.includes(copy));
    const started = performance.now();
    try {
      const warnings = await recopy(attempt, survey, leavesSome ? bookmark : undefined);
      for (const message of warnings) this.log('follow_warning', { message });
      if (warnings.length > 0) status.copyWarnings = warnings;
    } finally {
      this.nextCopyAt = 2 * performance.now() - started;
    }
    for (const id of reasons.keys()) this.doubted.delete(id);
    this.lostLog = undefined;
    status.copying.clear();
    Object.assign(status, { position: undefined, asOf: undefined, error: undefined, lastCommit: Date.now() });
  }

  /** The pod that this one was restored from is still following, so the slot and the publication stay its own. */
  private async takeNewName(attempt: Attempt): Promise<void> {
    await attempt.transact(async (context) => {
      await attempt.beginWrite(context);
      const record = context.env.catalog.require(this.server, 'connector');
      const subscription = { ...record.subscription!, name: newSubscriptionName() };
      await context.env.transaction.put({ ...record, subscription });
    });
    this.needsNewName = false;
    this.lostLog = 'another pod uses the replication slot';
  }

  /** On a connection of its own, since the log piles up most when the follower is stuck. */
  private async watchRetention(): Promise<void> {
    const { sessions, status, stopping } = this;
    let source: { log: LogSource; version?: number } | undefined;
    while (!stopping.signal.aborted) {
      try {
        const { catalog } = sessions.pod;
        const record = catalog.require(this.server, 'connector');
        if (!source || source.version !== record.version) {
          source?.log.close();
          source = { ...(await logOf(record, catalog, sessions.pod, stopping.signal)), version: record.version };
        }
        const { retainedBytes, warning } = await source.log.health();
        if (warning && !status.retentionWarning) this.log('follow_warning', { message: warning });
        Object.assign(status, { retainedBytes, retentionWarning: warning });
      } catch {
        // The follower meets the same failure, and reports it.
      }
      await this.pause(status.retainedBytes === undefined ? HEALTH_EVERY_MS / 4 : HEALTH_EVERY_MS);
    }
    source?.log.close();
  }
}
