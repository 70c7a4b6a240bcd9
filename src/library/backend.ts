/** What the library asks of a pod. `local-backend.ts` has one in this process, and `remote` one on a server. */

import type { Pod } from '../didgets/pod.js';
import type { Parameter } from '../executor/parameters.js';
import type { PlainChange } from '../features/library/changes.js';
import type { AnswerOf, ArgumentsOf, Operation } from '../features/library/operations.js';
import type { RowFilter, WatchKind, WatchKinds } from '../features/library/watches.js';
import type { TextRow } from '../formats/write/result-format.js';
import type { Notice, PgError } from '../types/pg-error.js';
import type { Field } from '../types/pg-type.js';

/** A statement's result, or a batch of its rows. */
export interface Outcome {
  readonly tag: string;
  readonly columns: readonly Field[];
  /** The rows as JavaScript values, and as Postgres's text. */
  cells(): unknown[][];
  texts(): TextRow[];
}

/** The inside of one library call. */
export interface Context {
  query(sql: string, parameters?: readonly Parameter[]): Promise<Outcome>;
  ask<Name extends Operation>(operation: Name, ...args: ArgumentsOf<Name>): Promise<AnswerOf<Name>>;
}

/** A `write` is all or nothing, and a `snapshot` reads the pod as it was at one moment. */
export type Access = 'read' | 'snapshot' | 'write';

/** Where statements run, one call at a time. */
export interface Runner {
  query: Context['query'];
  /** `work` may be run again if another writer gets in its way. When it throws, the transaction fails. */
  perform<Result>(access: Access, work: (context: Context) => Promise<Result>): Promise<Result>;
  /** COPY FROM STDIN. */
  copy(sql: string, data: AsyncIterable<Buffer>): Promise<void>;
}

/** One session. */
export interface Connection extends Runner {
  /** One statement's rows as they are computed, in at least one batch. Close the connection if you leave it early. */
  stream(sql: string, parameters?: readonly Parameter[]): AsyncIterable<Outcome>;
  onNotice: ((notice: Notice) => void) | undefined;
  cancel(): void;
  close(): Promise<void>;
}

export interface QueryText {
  readonly sql: string;
  readonly parameters: readonly Parameter[];
}

export interface ResultListener {
  onChange(columns: readonly Field[], added: unknown[][], removed: unknown[][]): void;
  onError(error: PgError): void;
}

/** A query's result, which is kept up to date. */
export interface LiveResult {
  current(): Pick<Outcome, 'columns' | 'cells'>;
  settled(): Promise<void>;
  close(): Promise<void>;
}

/** Takes what a transaction has changed, and the way to run statements inside it. */
export type WriteListener = (changes: readonly PlainChange[], runner: Runner) => Promise<void>;

export interface Backend {
  /** The session that calls share. */
  readonly main: Connection;
  connect(): Promise<Connection>;
  /** `runner` is the caller's, whose transaction may have made the table. Gives the function that ends the watch. */
  watch<Kind extends WatchKind>(
    runner: Runner,
    kind: Kind,
    filter: WatchKinds[Kind]['filter'],
    hear: (event: WatchKinds[Kind]['event']) => void,
  ): Promise<() => void>;
  liveResult(query: QueryText, listener: ResultListener): Promise<LiveResult>;
  /** A number that grows with each commit. */
  commits(): Promise<number>;
  /** Only a pod in this process has these. */
  readonly local?: {
    readonly pod: Pod;
    onWrite(runner: Runner, filter: RowFilter, listener: WriteListener): Promise<() => void>;
  };
}
