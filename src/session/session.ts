import { FairQueue } from '../scheduling/fair-queue.js';
import type { RowStream } from '../engine/rows.js';
import type { FormatContext } from '../types/format-context.js';
import { PgError } from '../types/pg-error.js';
import { Executor, type RowSink } from './query-protocol.js';
import { checkParameterCount, readTextParameters, type Parameter } from '../executor/parameters.js';
import type { Portal } from './portals.js';
import type { SessionState } from './session-state.js';
import type { QueryResult, ResultColumn, StatementContext } from '../executor/statement.js';

export interface StreamedResult {
  readonly columns: readonly ResultColumn[];
  readonly stream: RowStream;
  readonly format: FormatContext;
}

type Parameters = readonly Parameter[];

/** One client's hold on a pod. Calls may overlap: they take turns. */
export class Session {
  readonly executor: Executor;
  private readonly turns = new FairQueue(1);
  private idleTimer: NodeJS.Timeout | undefined;
  private ending: { readonly reason: PgError; readonly done: Promise<void> } | undefined;

  constructor(
    readonly state: SessionState,
    private readonly onClosed: () => void,
  ) {
    this.executor = new Executor(state);
  }

  get pid(): number {
    return this.state.pid;
  }

  get status(): 'idle' | 'transaction' | 'failed' {
    const { failed, explicit } = this.state.block;
    return failed ? 'failed' : explicit ? 'transaction' : 'idle';
  }

  get isClosing(): boolean {
    return this.ending !== undefined;
  }

  /** Of several statements, the last one's result. */
  query(sql: string, parameters: Parameters = []): Promise<QueryResult> {
    return this.request(async (executor) => {
      let current: Omit<QueryResult, 'tag'> = { columns: [], rows: [] };
      let result = { tag: '', ...current };
      const sink: RowSink = {
        start: (columns, format) => void (current = { columns, rows: [], format }),
        batch: (batch) => void current.rows.push(...batch.rows()),
      };
      const complete = (tag = ''): void => {
        result = { tag, ...current };
        current = { columns: [], rows: [] };
      };
      if (parameters.length === 0) await executor.runScript(sql, sink, complete);
      else complete(await executor.execute(await this.portalOf(sql, parameters), Infinity, sink));
      return result;
    });
  }

  /** One statement. `consume` is called if it has rows, and may leave some unread. Gives the command tag. */
  stream(
    sql: string,
    parameters: Parameters | undefined,
    consume: (result: StreamedResult) => Promise<void>,
  ): Promise<string> {
    return this.request(async (executor) => {
      const portal = await this.portalOf(sql, parameters ?? []);
      const tag = await executor.open(portal, (columns, format, next) =>
        consume({ columns, format, stream: { types: columns.map(({ type }) => type), next, close: () => undefined } }),
      );
      this.state.portals.close('');
      return tag;
    });
  }

  /** Runs `work` as one statement, in a transaction of its own unless BEGIN has been run. */
  perform<Result>(label: string, work: (context: StatementContext) => Promise<Result>): Promise<Result> {
    return this.request((executor) => executor.perform(label, work));
  }

  /** Has the executor to itself until `work` ends. `work` sees to errors and to the end of the transaction. */
  async exclusively<Result>(work: (executor: Executor) => Promise<Result>): Promise<Result> {
    if (!this.turns.tryEnter()) await this.turns.enter();
    clearTimeout(this.idleTimer);
    try {
      if (this.ending) throw this.ending.reason;
      return await work(this.executor);
    } finally {
      this.becomeIdle();
      this.turns.leave();
    }
  }

  cancel(): void {
    this.executor.cancel(new PgError('query_canceled', 'canceling statement due to user request'));
  }

  /** Ends the session against its client's will. */
  terminate(reason: PgError): Promise<void> {
    if (this.ending) return this.ending.done;
    const done = this.close(reason);
    this.state.login.onTerminate?.(reason);
    return done;
  }

  /** Stops what is running and rolls back. */
  close(reason = new PgError('connection_does_not_exist', 'the session is closed')): Promise<void> {
    if (this.ending) return this.ending.done;
    const { state } = this;
    clearTimeout(this.idleTimer);
    this.executor.stop(reason);
    const done = this.turns
      .run(async () => {
        await state.block.rollback().catch(() => undefined);
        state.reset();
        await state.client.close();
      })
      .finally(this.onClosed);
    this.ending = { reason, done };
    return done;
  }

  private request<Result>(work: (executor: Executor) => Promise<Result>): Promise<Result> {
    return this.exclusively(async (executor) => {
      try {
        const result = await work(executor);
        await executor.sync();
        return result;
      } catch (error) {
        throw await executor.fail(error);
      }
    });
  }

  private async portalOf(sql: string, parameters: Parameters): Promise<Portal> {
    const statement = await this.executor.prepare('', sql, []);
    checkParameterCount(parameters.length, statement.parameterTypes);
    return this.executor.bind('', statement, [], (format) =>
      readTextParameters(statement.parameterTypes, parameters, format),
    );
  }

  private becomeIdle(): void {
    const { state } = this;
    state.busy = false;
    if (this.ending) return;
    state.sendNotifications();
    const inTransaction = state.block.startTime !== null;
    const timeout = Number(
      state.settings.raw(inTransaction ? 'idle_in_transaction_session_timeout' : 'idle_session_timeout'),
    );
    if (timeout === 0) return;
    const expire = (): Promise<void> =>
      this.terminate(
        inTransaction
          ? new PgError(
              'idle_in_transaction_session_timeout',
              'terminating connection due to idle-in-transaction timeout',
            )
          : new PgError('idle_session_timeout', 'terminating connection due to idle-session timeout'),
      );
    this.idleTimer = setTimeout(() => void expire(), timeout).unref();
  }
}
