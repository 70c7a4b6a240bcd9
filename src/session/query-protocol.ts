import type { Batch, WireFormat } from '../engine/rows.js';
import { insertBatched } from '../executor/batched-inserts.js';
import { withLiteralsStaged } from '../executor/long-statements.js';
import type { ResultColumn } from '../executor/statement.js';
import { LONG_TEXT, parseLongText } from '../planner/parse/long-text.js';
import type { ParsedStatement } from '../planner/parse/parse.js';
import { kindOf, nodeAs, type NodeKind } from '../planner/parse/syntax.js';
import { isSliceOver, nextSlice } from '../scheduling/time-slice.js';
import { T } from '../types/builtin-types.js';
import { currentTimestamp } from '../types/datetime/index.js';
import type { FormatContext } from '../types/format-context.js';
import { PgError } from '../types/pg-error.js';
import type { Row, Value } from '../types/value.js';
import { clientError, placeIn } from './client-error.js';
import { Cursor } from './cursor.js';
import { ParseCache, type ScriptStatement } from './parse-cache.js';
import { closePortal, type Portal, type PreparedStatement } from './portals.js';
import { checkResultTypes, declaredType, describeStatement } from './prepared.js';
import type { SessionState } from './session-state.js';
import { StatementEnvironment } from './statement-environment.js';
import { rowsInTag, StatementMonitor } from './statement-monitor.js';
import { StatementRun } from './statement-run.js';
import { fetchedColumns } from './statements/cursors.js';
import { endsFailure, importSnapshot, runTransactionStatement, snapshotToImport } from './statements/transactions.js';

/** Where a statement's rows go. */
export interface RowSink {
  /** Called before the first rows that each execution sends. `binary` is set for a binary cursor. */
  start(columns: readonly ResultColumn[], format: FormatContext, binary: boolean): void;
  batch(batch: Batch): void | Promise<void>;
}

/** These leave the isolation level open. */
const TAKE_NO_SNAPSHOT = new Set<NodeKind>([
  'VariableSetStmt',
  'VariableShowStmt',
  'LockStmt',
  'ConstraintsSetStmt',
  'ListenStmt',
  'UnlistenStmt',
  'NotifyStmt',
]);

/** The steps of Postgres's query protocols, without the bytes. Calls do not overlap; after a rejection, call `fail`. */
export class Executor {
  private readonly parsed = new ParseCache();
  private readonly monitor: StatementMonitor;

  /** A cancel that came while the statement was starting. */
  private cancellation: PgError | undefined;
  private stopped: PgError | undefined;
  private statementsSinceSync = 0;

  constructor(readonly state: SessionState) {
    this.monitor = new StatementMonitor(state, (reason) => this.cancel(reason));
  }

  /** How values are read now, in a transaction that is open. */
  get format(): FormatContext {
    return new StatementEnvironment(this.state, this.state.block.startTime!).format;
  }

  /** Runs each statement of a text in one transaction. `complete` hears of the last only once it is committed. */
  async runScript(source: string, sink: RowSink, complete: (tag: string | undefined) => void): Promise<void> {
    this.announce(source);
    this.state.prepared.delete('');
    this.state.portals.close('');
    const statements: readonly ScriptStatement[] =
      source.length <= LONG_TEXT ? this.parsed.script(source) : await this.parse(source);
    let tag: string | undefined;
    for (const { node, text, parameters = [] } of statements) {
      if (tag !== undefined) complete(tag);
      this.state.block.commitFollows = statements.length === 1;
      if (tag !== undefined && isSliceOver()) await nextSlice();
      const parameterTypes = parameters.map(() => T.int4);
      const portal = { statement: { node, text, source, parameterTypes }, parameters, formats: [] };
      try {
        tag = await this.runPortal(portal, statements.length > 1, () => this.send(portal, Infinity, sink));
      } finally {
        closePortal(portal);
      }
    }
    await this.sync();
    complete(tag);
  }

  /** `typeOids` of 0 are inferred. */
  async prepare(name: string, source: string, typeOids: readonly number[]): Promise<PreparedStatement> {
    const { prepared, block } = this.state;
    this.announce(source);
    if (name === '') prepared.delete(name);
    const statements = await this.parse(source);
    if (statements.length > 1)
      throw new PgError('syntax_error', 'cannot insert multiple commands into a prepared statement');
    const node = statements.at(0)?.node;
    let statement: PreparedStatement = { node, text: source, source, parameterTypes: [], described: {} };
    if (node && !endsFailure(node)) block.requireAlive();
    if (node && !('TransactionStmt' in node)) {
      const describe = (run: StatementRun): Promise<PreparedStatement> =>
        describeStatement(
          { node, text: source, source },
          typeOids.map((oid) => declaredType(run, oid)),
          run,
        );
      statement = await this.monitor
        .limited(source, () => StatementRun.during(this.state, source, describe))
        .catch((error: unknown) => Promise.reject(placeIn(source, error)));
    }
    if (prepared.has(name))
      throw new PgError('duplicate_prepared_statement', `prepared statement "${name}" already exists`);
    prepared.set(name, statement);
    return statement;
  }

  bind(
    name: string,
    statement: PreparedStatement,
    formats: readonly WireFormat[],
    read: (format: FormatContext) => Value[],
  ): Portal {
    const { state } = this;
    if (state.request?.text !== statement.text || !state.busy) this.announce(statement.text);
    if (statement.node && !endsFailure(statement.node)) state.block.open(state.request!.time);
    const parameters = statement.parameterTypes.length > 0 ? read(this.format) : [];
    const portal = { statement, parameters, formats };
    state.portals.add(name, portal);
    return portal;
  }

  /** Those of FETCH are its cursor's, which may be newer than the statement. */
  columnsOf({ node, described }: PreparedStatement): readonly ResultColumn[] | undefined {
    const fetch = nodeAs(node, 'FetchStmt');
    return fetch ? fetchedColumns(fetch, this.state.portals) : described?.columns;
  }

  /** Gives the command tag, or undefined when `limit` rows were sent and there may be more. */
  execute(portal: Portal, limit: number, sink: RowSink): Promise<string | undefined> {
    this.announce(portal.statement.text);
    return this.runPortal(portal, this.statementsSinceSync++ > 0, () => this.send(portal, limit, sink));
  }

  /**
   * Executes an INSERT many times as one, and gives the tag of each. Undefined when it has changed nothing, and they
   * must be executed one by one: they cannot be joined, or one of them fails and the client must learn which.
   */
  async executeBatched(
    { node, text, parameterTypes }: PreparedStatement,
    parameterLists: readonly Row[],
  ): Promise<string | undefined> {
    this.statementsSinceSync++;
    const count = await this.state.block.attempt(() =>
      this.perform(
        text,
        (run) => insertBatched(node!, parameterLists, run.withParameters(parameterTypes, [])),
        (each) => each && each * parameterLists.length,
      ),
    );
    return count === undefined ? undefined : `INSERT 0 ${count}`;
  }

  /** Like `execute`, for a caller that pulls the rows. */
  async open(
    portal: Portal,
    consume: (
      columns: readonly ResultColumn[],
      format: FormatContext,
      next: () => Promise<Batch | undefined>,
    ) => Promise<void>,
  ): Promise<string> {
    this.announce(portal.statement.text);
    const tag = await this.runPortal(portal, false, async () => {
      const { run, tag: label, columns, cursor } = portal.started!;
      if (cursor) cursor.releasesBatches = false;
      let count = 0;
      const next = async (): Promise<Batch | undefined> => {
        this.checkCancellation();
        const batch = await cursor!.forward(Infinity);
        count += batch?.rowCount ?? 0;
        return batch;
      };
      if (columns) await consume(columns, run.env.format, next);
      return typeof label === 'string' ? label : label(count);
    });
    return tag!;
  }

  /** Runs code of ours as one statement. */
  perform<Result>(
    label: string,
    work: (run: StatementRun) => Promise<Result>,
    rowsOf = (_: Result): number | undefined => undefined,
  ): Promise<Result> {
    this.announce(label);
    this.state.block.noteQuery();
    return this.timed(label, () => StatementRun.during(this.state, label, work), rowsOf);
  }

  /** Commits, unless BEGIN has been run. */
  async sync(): Promise<void> {
    this.statementsSinceSync = 0;
    if (this.stopped) throw this.stopped;
    const { block, request } = this.state;
    if (block.explicit) return;
    // A commit runs triggers and deferred checks, which must not outlast the timeout either.
    await (block.hasWritten ? this.monitor.limited(request?.text ?? 'COMMIT', () => block.commit()) : block.commit());
  }

  async fail(thrown: unknown): Promise<PgError> {
    const { block, sessions } = this.state;
    await block.fail().catch((error: unknown) => clientError(error, sessions.log));
    return clientError(thrown, sessions.log);
  }

  cancel(reason: PgError): void {
    if (!this.state.busy) return;
    this.cancellation = reason;
    this.state.abort(reason);
  }

  /** Cancels for good: nothing more runs or commits. */
  stop(reason: PgError): void {
    this.stopped = reason;
    this.cancel(reason);
  }

  private announce(text: string): void {
    if (this.stopped) throw this.stopped;
    this.state.request = { text, time: currentTimestamp() };
    if (!this.state.busy) this.cancellation = undefined;
    this.state.busy = true;
  }

  private async runPortal(
    portal: Portal,
    inScript: boolean,
    send: () => Promise<string | undefined>,
  ): Promise<string | undefined> {
    const { node, text, source } = portal.statement;
    if (!node) return '';
    const control = nodeAs(node, 'TransactionStmt');
    if (control) return this.timed(text, () => runTransactionStatement(control, this.state), rowsInTag);
    this.state.block.requireAlive();
    const snapshot = snapshotToImport(node);
    if (snapshot !== undefined) return this.timed(text, () => importSnapshot(snapshot, this.state), rowsInTag);

    try {
      return await this.timed(
        text,
        async () => {
          if (!portal.started) await this.start(portal, inScript);
          else if (!portal.started.cursor)
            throw new PgError('object_not_in_prerequisite_state', 'portal cannot be run');
          return send();
        },
        rowsInTag,
      );
    } catch (error) {
      // That also stops the JavaScript that is still working for it.
      closePortal(portal);
      throw placeIn(source, error);
    }
  }

  private async start(portal: Portal, inScript: boolean): Promise<void> {
    const { state } = this;
    const { statement, parameters } = portal;
    const node = statement.node!;
    if (!TAKE_NO_SNAPSHOT.has(kindOf(node))) state.block.noteQuery();
    const run = await StatementRun.start(state, statement.text, state.block.explicit || inScript);
    try {
      this.checkCancellation();
      const context = parameters.length > 0 ? run.withParameters(statement.parameterTypes, parameters) : run;
      const { tag, rows } = await context.run(await withLiteralsStaged(node, context));
      portal.started = {
        run,
        tag,
        columns: rows?.columns,
        binary: rows?.binary,
        cursor: rows && new Cursor(rows.stream),
      };
      checkResultTypes(statement, rows?.columns);
    } catch (error) {
      run.end();
      throw error;
    }
  }

  private async send({ started }: Portal, limit: number, sink: RowSink): Promise<string | undefined> {
    const { run, tag, columns, cursor, binary = false } = started!;
    let count = 0;
    if (cursor) {
      sink.start(columns!, run.env.format, binary);
      for (let batch; count < limit && (batch = await cursor.forward(limit - count)); count += batch.rowCount) {
        await sink.batch(batch);
        if (isSliceOver()) await nextSlice();
        this.checkCancellation();
      }
      if (count === limit) return undefined;
    }
    run.end();
    return typeof tag === 'string' ? tag : tag(count);
  }

  private checkCancellation(): void {
    const reason = this.stopped ?? this.cancellation;
    this.cancellation = undefined;
    if (reason) throw reason;
  }

  private timed<Result>(
    text: string,
    work: () => Promise<Result>,
    rowsOf: (result: Result) => number | undefined,
  ): Promise<Result> {
    return this.monitor.executed(text, work, rowsOf).catch(this.spendCancellation);
  }

  /** A cancel that has failed one statement must not fail the next. */
  private readonly spendCancellation = (error: unknown): never => {
    this.cancellation = undefined;
    throw error;
  };

  private async parse(source: string): Promise<readonly ParsedStatement[]> {
    if (source.length <= LONG_TEXT) return this.parsed.statements(source);
    this.checkCancellation();
    const parse = (): Promise<ParsedStatement[]> => parseLongText(source, this.state.renewSignal());
    return this.monitor.limited(source, parse).catch(this.spendCancellation);
  }
}
