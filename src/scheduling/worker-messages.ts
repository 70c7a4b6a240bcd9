import type { MessagePort } from 'node:worker_threads';
import { PgError, type ErrorFields } from '../types/pg-error.js';

export type TransferList = NonNullable<Parameters<MessagePort['postMessage']>[1]>;

/** A worker answers each request with one reply. `next` and `return` go to the generator that `start` made. */
export type Request =
  | { readonly kind: 'call' | 'start'; readonly url: string; readonly name: string; readonly args: readonly unknown[] }
  | { readonly kind: 'next' | 'return' };

export type Reply = { readonly value: unknown; readonly done?: boolean } | { readonly error: SentError };

/** A structured clone keeps neither an error's class nor its own fields. */
type SentError =
  | { readonly code: string; readonly message: string; readonly fields: ErrorFields }
  | { readonly thrown: unknown; readonly systemCode?: string };

export function sendableError(thrown: unknown): SentError {
  if (thrown instanceof PgError) return { code: thrown.code, message: thrown.message, fields: thrown.fields };
  return { thrown, systemCode: (thrown as NodeJS.ErrnoException | undefined)?.code };
}

export function receivedError(sent: SentError): unknown {
  if ('code' in sent) return new PgError({ code: sent.code }, sent.message, sent.fields);
  return sent.systemCode ? Object.assign(sent.thrown as object, { code: sent.systemCode }) : sent.thrown;
}

const transferLists = new WeakMap<object, TransferList>();

/** Marks a worker's result, so that these buffers of it are moved to the caller and not copied. */
export function transferring<Result extends object>(result: Result, buffers: TransferList): Result {
  transferLists.set(result, buffers);
  return result;
}

export function transferListOf(result: unknown): TransferList | undefined {
  return typeof result === 'object' && result !== null ? transferLists.get(result) : undefined;
}
