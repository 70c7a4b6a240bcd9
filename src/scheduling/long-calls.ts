/**
 * One call of a routine cannot be cut into slices, and while it runs no socket is read, so a cancel cannot arrive.
 * A routine's loops call `checkInterrupt`. When a call has had its time, that throws, and the call is made again in a
 * worker thread, which an abort ends.
 */
import { withInterruptCheck } from '../types/interrupts.js';
import type { Value } from '../types/value.js';

const LONGEST_CALL_MS = 15;

/** Makes the same call in a worker thread. Undefined when it needs something that only the main thread has. */
export type CallInWorker = (signal: AbortSignal) => Promise<Value | undefined>;

/** Ends a call that would hold the main thread too long. It never reaches a client. */
export class LongCall extends Error {
  /** Set on its way up by whoever knows which routine was called. */
  inWorker: CallInWorker | undefined;
}

let isLimited = false;

/** Whether a `LongCall` that is thrown now will be caught. */
export function hasTimeLimit(): boolean {
  return isLimited;
}

/** Runs synchronous `work`, and gives the `LongCall` in place of its result if it takes too long. */
export function withinTimeLimit<Result>(work: () => Result): Result | LongCall {
  const deadline = performance.now() + LONGEST_CALL_MS;
  const wasLimited = isLimited;
  isLimited = true;
  try {
    return withInterruptCheck(() => {
      if (performance.now() > deadline) throw new LongCall();
    }, work);
  } catch (error) {
    if (error instanceof LongCall) return error;
    throw error;
  } finally {
    isLimited = wasLimited;
  }
}
