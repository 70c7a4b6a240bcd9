import type { Node } from '@pgsql/types';
import type { Environment } from '../catalog/environment.js';
import type { Pod } from '../didgets/pod.js';
import { collectRows } from '../engine/value-rows.js';
import { supplyRows } from '../executor/index.js';
import { readTextParameters, type Parameter } from '../executor/parameters.js';
import type { Description, QueryResult, StatementContext, StatementResult } from '../executor/statement.js';
import { RowsNeeded } from '../planner/bind/index.js';
import { parseOwn } from '../planner/parse/parse.js';
import type { NodeOf } from '../planner/parse/syntax.js';
import { currentTimestamp } from '../types/datetime/index.js';
import { PgError } from '../types/pg-error.js';
import type { PgType } from '../types/pg-type.js';
import type { Row, Value } from '../types/value.js';
import { findHandler } from './find-handler.js';
import type { SessionState } from './session-state.js';
import type { Sessions } from './sessions.js';
import { StatementEnvironment } from './statement-environment.js';
import { withArguments } from './statements/prepare.js';
import type { BeforeCommit } from './transaction-block.js';

/** What a statement shares with the statements that it runs. */
interface Shared {
  readonly env: Environment;
  readonly cleanUps: (() => void)[];
}

/** One run of one statement, from its start until its last row has been read. */
export class StatementRun implements StatementContext {
  readonly env: Environment;

  private constructor(
    readonly session: SessionState,
    private readonly shared: Shared,
    readonly text: string,
    readonly inTransactionBlock: boolean,
    readonly parameterTypes: readonly PgType[] = [],
    readonly parameters: readonly Value[] = [],
  ) {
    this.env = shared.env;
  }

  /** Opens a transaction if there is none. The caller must `end` the run. */
  static async start(session: SessionState, text: string, inTransactionBlock: boolean): Promise<StatementRun> {
    const time = session.request?.time ?? currentTimestamp();
    await session.block.open(time).beginStatement(session.renewSignal());
    const shared = { env: new StatementEnvironment(session, time), cleanUps: [] };
    return new StatementRun(session, shared, text, inTransactionBlock);
  }

  static async during<Result>(
    session: SessionState,
    text: string,
    work: (run: StatementRun) => Promise<Result>,
  ): Promise<Result> {
    const run = await StatementRun.start(session, text, session.block.explicit);
    try {
      return await run.untilBound(() => work(run));
    } finally {
      run.end();
    }
  }

  get pod(): Pod {
    return this.session.sessions.pod;
  }

  get isWholeTransaction(): boolean {
    return !this.inTransactionBlock && this.session.block.isOneStatement && this.env.transaction.statementDepth === 1;
  }

  get lockTimeout(): number {
    return Number(this.session.settings.raw('lock_timeout'));
  }

  withParameters(types: readonly PgType[], values: readonly Value[]): StatementRun {
    return new StatementRun(this.session, this.shared, this.text, this.inTransactionBlock, types, values);
  }

  runAs<Result>(
    role: number,
    work: (context: StatementContext) => Promise<Result>,
    { searchPath = this.env.searchPath } = {},
  ): Promise<Result> {
    const { session, shared, env } = this;
    const acting = new StatementEnvironment(session, env.statementStart, {
      statement: env.statement,
      user: env.catalog.require(role, 'role'),
      searchPath,
    });
    return work(new StatementRun(session, { ...shared, env: acting }, this.text, true));
  }

  /** A context for one statement of a routine. Its clean-ups run and its stages go at `end`, or when this run ends. */
  nested(role?: number): StatementRun {
    const { session, shared, env } = this;
    const own = new StatementEnvironment(session, env.statementStart, {
      statement: env.statement,
      user: role === undefined ? env.user : env.catalog.require(role, 'role'),
      searchPath: session.settings.derived.searchPath,
    });
    const run = new StatementRun(session, { env: own, cleanUps: [] }, this.text, true);
    const endWithParent = (): void => run.end();
    shared.cleanUps.push(endWithParent);
    run.onEnd(own.transaction.scopeStages());
    run.onEnd(() => {
      const at = shared.cleanUps.lastIndexOf(endWithParent);
      if (at >= 0) shared.cleanUps.splice(at, 1);
    });
    return run;
  }

  subtransaction<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.session.block.subtransaction(work);
  }

  onTransactionEnd(action: () => void): void {
    this.session.block.onEnd(action);
  }

  /** A run for a cursor, which ends apart from the statement that declared it. */
  outliving(): StatementRun {
    const { session, shared, text, parameterTypes, parameters } = this;
    return new StatementRun(session, { ...shared, cleanUps: [] }, text, true, parameterTypes, parameters);
  }

  end(): void {
    const { cleanUps } = this.shared;
    while (cleanUps.length > 0) cleanUps.pop()!();
  }

  onEnd(cleanUp: () => void): void {
    this.shared.cleanUps.push(cleanUp);
  }

  async beginWrite(command: string, { temporary = false } = {}): Promise<void> {
    const { block } = this.session;
    if (this.env.readOnly && !(temporary && /^(INSERT|UPDATE|DELETE|MERGE|COPY FROM)$/.test(command)))
      throw new PgError('read_only_sql_transaction', `cannot execute ${command} in a read-only transaction`);
    block.hasWritten = true;
    if (!temporary) await this.env.transaction.beginWrite(this.lockTimeout);
  }

  wroteNothing(): void {
    this.session.block.hasWritten = false;
  }

  describe(node: Node, parameterTypes: readonly (PgType | undefined)[]): Promise<Description> {
    const { handler, statement } = findHandler(this.session.handlers, node);
    const declared = parameterTypes.filter((type) => type !== undefined);
    return this.untilBound(
      async () => handler?.describe?.(statement, this.env, parameterTypes) ?? { parameterTypes: declared },
    );
  }

  run(node: Node): Promise<StatementResult> {
    return this.runNode(node, true);
  }

  async query(sql: string, texts: readonly (string | null)[] = []): Promise<Row[]> {
    return (await this.result(sql, texts)).rows;
  }

  async result(sql: string, parameters: readonly Parameter[]): Promise<QueryResult> {
    const { format } = this.env;
    const node = parseOwn(sql);
    const types = parameters.length > 0 ? (await this.describe(node, [])).parameterTypes : [];
    const { tag, rows } = await this.withParameters(types, readTextParameters(types, parameters, format)).runNode(
      node,
      false,
    );
    const all = rows ? await collectRows(rows.stream) : [];
    return { tag: typeof tag === 'string' ? tag : tag(all.length), columns: rows?.columns ?? [], rows: all, format };
  }

  async prepared(execute: NodeOf<'ExecuteStmt'>): Promise<{ node: Node; context: StatementContext }> {
    const { statement, run } = await withArguments(execute, this);
    return { node: statement.node!, context: run };
  }

  beforeCommit(beforeCommit: BeforeCommit): void {
    this.session.block.addHook({ beforeCommit });
  }

  afterCommit(afterCommit: () => void): void {
    this.session.block.addHook({ afterCommit });
  }

  afterRollback(afterRollback: () => void): void {
    this.session.block.addHook({ afterRollback });
  }

  private runNode(node: Node, isOwnStatement: boolean): Promise<StatementResult> {
    const { handler, statement, refusal } = findHandler(this.session.handlers, node);
    return handler ? this.untilBound(() => handler.run(statement, this), isOwnStatement) : Promise.reject(refusal());
  }

  /** Tries again while binding asks for rows, or the statement turns out to have read what has changed since. */
  private untilBound<Result>(work: () => Promise<Result>, isOwnStatement = false): Promise<Result> {
    const withRows = async (): Promise<Result> => {
      for (let need: RowsNeeded | undefined; ;) {
        try {
          if (need) await supplyRows(need, this);
          return await work();
        } catch (error) {
          if (!(error instanceof RowsNeeded)) throw error;
          need = error;
          this.env.signal.throwIfAborted();
        }
      }
    };
    const onRestart = this.session.block.restartPoint();
    return this.env.transaction.restartable(withRows, { isOwnStatement, onRestart });
  }
}

/** The sessions of the pod, for a routine that opens one of its own. */
export function sessionsOf(context: StatementContext): Sessions {
  return (context as StatementRun).session.sessions;
}

/** The transaction's savepoints, oldest first. Each is the same object for as long as it lasts. */
export function savepointsOf(context: StatementContext): readonly object[] {
  return (context as StatementRun).session.block.openSavepoints;
}
