import { FairQueue } from '../scheduling/fair-queue.js';
import { copyIn } from '../commands/copy/index.js';
import type { Parameter } from '../executor/parameters.js';
import type { QueryResult, StatementContext } from '../executor/statement.js';
import { passSequence, runOperation, type ArgumentsOf } from '../features/library/operations.js';
import { plainValue } from '../features/library/plain-values.js';
import type { Login } from '../session/login.js';
import type { Session, StreamedResult } from '../session/session.js';
import type { Sessions } from '../session/sessions.js';
import { DEFAULT_FORMAT } from '../types/format-context.js';
import { PgError, type Notice } from '../types/pg-error.js';
import { formatText } from '../types/text-form.js';
import type { Access, Connection, Context, Outcome, Runner } from './backend.js';

type Work<Result> = (context: StatementContext) => Promise<Result>;

function outcomeOf({ tag, columns, rows, format = DEFAULT_FORMAT }: QueryResult): Outcome {
  return {
    tag,
    columns,
    cells: () => rows.map((row) => columns.map(({ type }, at) => plainValue(type, row[at], format))),
    texts: () =>
      rows.map((row) => columns.map(({ type }, at) => (row[at] === null ? null : formatText(type, row[at], format)))),
  };
}

function contextOf(statement: StatementContext): Context {
  return {
    query: async (sql, parameters = []) => outcomeOf(await statement.result(sql, parameters)),
    async ask(operation, ...args) {
      if (operation !== 'passSequence') return runOperation(statement, operation, args) as never;
      // The program has the pod's file, so it needs no privilege on the sequence.
      return passSequence(statement, ...(args as unknown as ArgumentsOf<'passSequence'>), true) as never;
    },
  };
}

/** Runs each call as one statement of a pod in this process. */
export abstract class LocalRunner implements Runner {
  abstract asStatement<Result>(label: string, work: Work<Result>): Promise<Result>;

  query(sql: string, parameters: readonly Parameter[] = []): Promise<Outcome> {
    return this.asStatement(sql, (statement) => contextOf(statement).query(sql, parameters));
  }

  perform<Result>(access: Access, work: (context: Context) => Promise<Result>): Promise<Result> {
    return this.asStatement('library call', async (statement) => {
      const { transaction } = statement.env;
      if (access === 'write') await statement.beginWrite('a write');
      if (access === 'snapshot' && transaction.isolation === 'read committed') await transaction.pinSnapshot();
      return work(contextOf(statement));
    });
  }

  async copy(sql: string, data: AsyncIterable<Buffer>): Promise<void> {
    await this.asStatement(sql, (statement) => copyIn(sql, data, statement));
  }
}

export class LocalConnection extends LocalRunner implements Connection {
  onNotice: ((notice: Notice) => void) | undefined;
  private session!: Session;
  private endStream = (): void => undefined;

  static async open(sessions: Sessions, login: Login): Promise<LocalConnection> {
    const connection = new LocalConnection();
    connection.session = await sessions.open({ ...login, onNotice: (notice) => connection.onNotice?.(notice) });
    return connection;
  }

  asStatement<Result>(label: string, work: Work<Result>): Promise<Result> {
    return this.session.perform(label, work);
  }

  override async query(sql: string, parameters: readonly Parameter[] = []): Promise<Outcome> {
    return outcomeOf(await this.session.query(sql, parameters));
  }

  async *stream(sql: string, parameters: readonly Parameter[] = []): AsyncGenerator<Outcome> {
    let ended!: Promise<unknown>;
    const result = await new Promise<StreamedResult | undefined>((resolve, reject) => {
      // The statement lasts until `endStream`.
      const hold = (opened: StreamedResult): Promise<void> =>
        new Promise((end) => {
          this.endStream = end;
          resolve(opened);
        });
      ended = this.session.stream(sql, parameters, hold);
      ended.then(() => resolve(undefined), reject);
    });
    const { columns = [], format } = result ?? {};
    yield outcomeOf({ tag: '', columns, rows: [] });
    for (let batch = await result?.stream.next(); batch; batch = await result!.stream.next())
      yield outcomeOf({ tag: '', columns, rows: batch.rows(), format });
    this.endStream();
    await ended;
  }

  cancel(): void {
    this.session.cancel();
  }

  close(): Promise<void> {
    // Closing first rolls back a statement whose rows were left unread.
    const closed = this.session.close();
    this.endStream();
    return closed;
  }
}

/** Runs calls inside a transaction that is committing. */
export class CommitRunner extends LocalRunner {
  private readonly mutex = new FairQueue(1);
  private failure: { readonly error: unknown } | undefined;

  constructor(private readonly statement: StatementContext) {
    super();
  }

  asStatement<Result>(_: string, work: Work<Result>): Promise<Result> {
    return this.mutex.run(async () => {
      if (this.failure) throw new PgError('in_failed_sql_transaction', 'current transaction is aborted');
      try {
        return await work(this.statement);
      } catch (error) {
        this.failure = { error };
        throw error;
      }
    });
  }

  /** Waits for the calls in progress. An error that their caller swallowed still fails the transaction. */
  async finish(): Promise<void> {
    await this.mutex.run(() => Promise.resolve());
    if (this.failure) throw this.failure.error;
  }
}
