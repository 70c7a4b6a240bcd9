import type { Session } from '../session/session.js';
import type { Sessions } from '../session/sessions.js';
import type { Notification } from '../executor/statement.js';
import { PgError, type Notice } from '../types/pg-error.js';
import { LruCache } from './lru-cache.js';
import { MAX_IMPORT_FILES, type SqlRequest, type TransactionStatus } from './protocol.js';
import type { Spool } from './spool.js';
import { prepareStudy, undone } from './study.js';
import type { Upload } from './upload.js';

export interface Job extends Pick<SqlRequest, 'inEditor' | 'study' | 'job'> {
  /** Aborting it cancels the job's statement. */
  readonly signal: AbortSignal;
  onNotice?(notice: Notice): void;
  onNotification?(notification: Notification): void;
}

export function canceled(): PgError {
  return new PgError('query_canceled', 'canceling statement due to user request');
}

/**
 * What the server keeps for one open page: its results, its uploads and the SQL editor's session.
 * All other work gets a session of its own, so that it neither waits for the editor nor joins its transaction.
 */
export class Workspace {
  readonly results = new LruCache<Spool>('result', 32);
  readonly uploads = new LruCache<Upload>('upload', MAX_IMPORT_FILES + 4);
  used = Date.now();
  closed = false;
  private editor: Session | undefined;
  /** Why the editor's session ended, until the page has heard. */
  private editorEnd: PgError | undefined;
  private editorJob: Job | undefined;
  private editorQueue: Promise<unknown> = Promise.resolve();
  private readonly jobs = new Map<Job, { stop: AbortController; ended: Promise<unknown> }>();

  constructor(
    private readonly sessions: Sessions,
    readonly login: { readonly user: string; readonly database: string },
  ) {}

  get editorStatus(): TransactionStatus {
    return this.editor?.status ?? 'idle';
  }

  get busy(): boolean {
    return this.jobs.size > 0;
  }

  /** `work` should look at the signal between its statements. */
  async run<T>(job: Job, work: (session: Session, signal: AbortSignal) => Promise<T>): Promise<T> {
    if (this.closed) throw canceled();
    const stop = new AbortController();
    const signal = AbortSignal.any([job.signal, stop.signal]);
    const cancelable = async (session: Session): Promise<T> => {
      const cancel = (): void => session.cancel();
      signal.addEventListener('abort', cancel);
      try {
        if (job.study) await prepareStudy(session, job.study);
        if (signal.aborted) throw canceled();
        return await work(session, signal);
      } finally {
        signal.removeEventListener('abort', cancel);
      }
    };
    // A cancel must not reach the statements that begin and undo a study.
    const whole = (session: Session): Promise<T> =>
      job.study ? undone(session, () => cancelable(session)) : cancelable(session);
    const running = job.inEditor ? this.inEditor(job, whole) : this.inOwnSession(job, stop, whole);
    this.jobs.set(job, { stop, ended: running.catch(() => undefined) });
    return running.finally(() => this.jobs.delete(job));
  }

  cancel(name: string): void {
    for (const [job, { stop }] of this.jobs) if (job.job === name) stop.abort();
  }

  /** Rolls back the editor's open transaction. */
  async close(): Promise<void> {
    this.closed = true;
    const jobs = [...this.jobs.values()];
    for (const { stop } of jobs) stop.abort();
    await Promise.all(jobs.map(({ ended }) => ended));
    await Promise.allSettled([this.editor?.close(), this.results.close(), this.uploads.close()]);
  }

  private inEditor<T>(job: Job, work: (session: Session) => Promise<T>): Promise<T> {
    const turn = this.editorQueue.then(async () => {
      const ended = this.editorEnd;
      this.editorEnd = undefined;
      if (ended) throw ended;
      this.editorJob = job;
      this.editor ??= await this.open({
        onNotice: (notice) => this.editorJob?.onNotice?.(notice),
        onTerminate: (error) => ([this.editor, this.editorEnd] = [undefined, error]),
      });
      return work(this.editor);
    });
    this.editorQueue = turn.catch(() => undefined);
    return turn;
  }

  private async inOwnSession<T>(job: Job, stop: AbortController, work: (session: Session) => Promise<T>): Promise<T> {
    const { onNotice, onNotification } = job;
    const session = await this.open({ onNotice, onNotification, onTerminate: () => stop.abort() });
    return work(session).finally(() => session.close());
  }

  private open(listeners: Omit<Parameters<Sessions['open']>[0], 'user' | 'database'>): Promise<Session> {
    return this.sessions.open({ ...this.login, settings: { application_name: 'Didget Browser' }, ...listeners });
  }
}
