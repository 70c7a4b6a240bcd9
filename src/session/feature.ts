import type { Value } from '../types/value.js';
import type { BulkRoutine } from '../executor/bulk-calls.js';
import type { Sessions } from './sessions.js';
import type { StatementContext, StatementHandlers } from '../executor/statement.js';

/** The body of a registry row that is marked `inSession`. Annotate the arguments; a set is given as an array. */
export type SessionRoutine = (context: StatementContext, ...args: never[]) => Promise<Value | void>;

/** Work that goes on while a pod is open, such as a schedule. */
export interface Service {
  stop(): void | Promise<void>;
}

/** What one folder of the session layer adds to every session. */
export interface Feature {
  readonly handlers?: StatementHandlers;
  /** By qualified name, as `didgets.refresh`. */
  readonly routines?: Readonly<Record<string, SessionRoutine>>;
  /** The same, for routines that take all of a statement's calls at once. */
  readonly bulkRoutines?: Readonly<Record<string, BulkRoutine>>;
  /** Runs in each transaction that has written, after the actions of its statements and just before it commits. */
  readonly beforeCommit?: (context: StatementContext) => Promise<void>;
  readonly start?: (sessions: Sessions) => Service;
}
