import type { Node } from '@pgsql/types';
import type { Environment } from '../catalog/environment.js';
import type { Pod } from '../didgets/pod.js';
import type { RowStream } from '../engine/rows.js';
import type { NodeKind, NodeOf } from '../planner/parse/syntax.js';
import type { FormatContext } from '../types/format-context.js';
import { PgError } from '../types/pg-error.js';
import type { Field, PgType } from '../types/pg-type.js';
import type { Row, Value } from '../types/value.js';
import type { CommandHooks } from './command-hooks.js';
import type { Parameter } from './parameters.js';

export interface ResultColumn extends Field {
  /** Set when the column is read straight from a relation. */
  readonly origin?: { readonly relation: number; readonly column: number };
}

export interface Description {
  readonly parameterTypes: readonly PgType[];
  /** Absent when the statement returns no rows. */
  readonly columns?: readonly ResultColumn[];
}

export interface StatementResult {
  /** The command tag. A function is given the number of rows that were sent. */
  readonly tag: string | ((rowCount: number) => string);
  readonly rows?: {
    readonly columns: readonly ResultColumn[];
    readonly stream: RowStream;
    /** Set by a binary cursor. */ readonly binary?: boolean;
  };
}

export interface QueryResult {
  readonly tag: string;
  readonly columns: readonly ResultColumn[];
  readonly rows: Row[];
  /** How the session printed values then. Absent when there are no columns. */
  readonly format?: FormatContext;
}

export interface StatementContext {
  readonly env: Environment;
  readonly pod: Pod;
  readonly session: SessionLink;
  /** The statement's own text. */
  readonly text: string;
  readonly parameterTypes: readonly PgType[];
  readonly parameters: readonly Value[];
  /** Whether the statement is inside BEGIN, or is one of several in a query string. */
  readonly inTransactionBlock: boolean;
  /** Whether it is a client's own statement that has not begun to write, and is all that its transaction will commit. */
  readonly isWholeTransaction: boolean;
  /** `lock_timeout` in milliseconds. */
  readonly lockTimeout: number;

  /**
   * Call before reading what a change rests on. It refuses `command` in a read-only transaction and, unless only
   * temporary objects will change, catches up: `env.catalog` may be newer afterwards. Each change takes its own locks.
   */
  beginWrite(command: string, options?: { temporary?: boolean }): Promise<void>;
  /** Takes `beginWrite` back for a statement that is its whole transaction, whose commit then has no work. */
  wroteNothing(): void;
  /** Runs when the statement's rows have been read or dropped, or when it has failed. */
  onEnd(cleanUp: () => void): void;
  /** A context whose statements have these parameters. */
  withParameters(types: readonly PgType[], values: readonly Value[]): StatementContext;
  /** A context for one statement of a routine, acting as `role` if given. `end` runs its clean-ups and frees its stages. */
  nested(role?: number): StatementContext & { end(): void };
  /** When `work` fails with a PgError, its writes, hooks, settings and locks are undone before the error is passed on. */
  subtransaction<Result>(work: () => Promise<Result>): Promise<Result>;
  /** Runs another statement inside this one. Under READ COMMITTED it sees what has been committed by then. */
  run(statement: Node): Promise<StatementResult>;
  /** Runs SQL of our own as a step of this statement, with `$1` and so on given as text. It gives all the rows. */
  query(sql: string, parameters?: readonly (string | null)[]): Promise<Row[]>;
  /** `query` with the columns and the command tag. */
  result(sql: string, parameters: readonly Parameter[]): Promise<QueryResult>;
  /** Gives `work` a context whose statements have another role's privileges. */
  runAs<Result>(
    role: number,
    work: (context: StatementContext) => Promise<Result>,
    options?: { searchPath?: readonly string[] },
  ): Promise<Result>;
  /** The prepared statement that an EXECUTE names, and a context that has its arguments as parameters. */
  prepared(execute: NodeOf<'ExecuteStmt'>): Promise<{ readonly node: Node; readonly context: StatementContext }>;
  /** Runs just before the transaction commits, and may still write or fail it. A rollback, to a savepoint too, drops it. */
  beforeCommit(action: (context: StatementContext) => Promise<void>): void;
  /** Runs once the transaction has committed, before the client hears of it. A rollback drops it likewise. */
  afterCommit(action: () => void): void;
  /** Runs when what the statement did is rolled back, to a savepoint too. */
  afterRollback(action: () => void): void;
  /** Runs once when the whole transaction ends, in whatever way. A rollback to a savepoint leaves it be. */
  onTransactionEnd(action: () => void): void;
}

export interface Notification {
  readonly pid: number;
  readonly channel: string;
  readonly payload: string;
}

/** What the sessions of a pod share, as far as their statements may reach it. The object can key a map. */
export interface SessionHost {
  readonly pod: Pod;
  readonly hooks: readonly CommandHooks[];
  log(event: string, fields?: object): void;
  terminate(pid: number, reason: PgError): boolean;
}

/** A session, as far as its statements may reach it. The object lasts as long as the session, so it can key a map. */
export interface SessionLink {
  readonly pid: number;
  readonly sessions: SessionHost;
  /** The value of a numeric setting, or 0 when it has its default. */
  changedSetting(name: string): number;
  /** Sends at once when the session is idle, else after its transaction. A session that falls too far behind is ended. */
  notify(notification: Notification): void;
  /** Runs once, at DISCARD ALL or when the session ends. */
  onReset(cleanUp: () => void): void;
}

export interface StatementHandler<Statement> {
  /** Needed by statements that take parameters or return rows. An undefined parameter type is to be inferred. */
  describe?(
    statement: Statement,
    env: Environment,
    parameterTypes: readonly (PgType | undefined)[],
  ): Description | Promise<Description>;
  /** After StaleCatalog the session undoes what it did, and runs it again. */
  run(statement: Statement, context: StatementContext): Promise<StatementResult>;
}

export type StatementHandlers = { readonly [Kind in NodeKind]?: StatementHandler<NodeOf<Kind>> };
