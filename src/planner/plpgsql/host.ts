import type { Node } from '@pgsql/types';
import type { Environment } from '../../catalog/environment.js';
import type { Field, PgType } from '../../types/pg-type.js';
import type { Row, Value } from '../../types/value.js';

export interface TypedValue {
  readonly type: PgType;
  readonly value: Value;
}

/** A statement that has started. It must be closed. */
export interface OpenStatement {
  /** Absent when it gives no rows. */
  readonly columns?: readonly Field[];
  /** The next batch, or undefined after the last. */
  next(): Promise<readonly Row[] | undefined>;
  /** The command tag, once its rows have been read. */
  tag(): string;
  close(): void;
}

/** What a running routine needs of the statement that called it. */
export interface Host {
  /** As it is now: a statement of the routine's may have changed a setting. */
  readonly env: Environment;
  open(statement: Node, parameters: readonly TypedValue[]): Promise<OpenStatement>;
  /** When `work` fails, all that it did is undone. */
  subtransaction<Result>(work: () => Promise<Result>): Promise<Result>;
}

/**
 * The interpreter is a generator, so that one text serves two callers. The executor waits for each promise that it
 * yields. A scalar UDF cannot wait, and runs only routines that never have to.
 */
export type Task<Result> = Generator<Promise<unknown>, Result, unknown>;

export function* awaited<Result>(promise: Promise<Result>): Task<Result> {
  return (yield promise) as Result;
}

export async function runTask<Result>(task: Task<Result>): Promise<Result> {
  let step = task.next();
  while (!step.done) {
    step = await step.value.then(
      (value) => task.next(value),
      (error: unknown) => task.throw(error),
    );
  }
  return step.value;
}

export function runTaskAtOnce<Result>(task: Task<Result>): Result {
  const step = task.next();
  if (step.done) return step.value;
  throw new Error('a routine that runs no SQL had to wait');
}
