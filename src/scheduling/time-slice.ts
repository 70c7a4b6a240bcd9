/**
 * Every session shares one JavaScript thread, so a long loop must let the event loop turn:
 *
 *     for (const row of rows) {
 *       if (isSliceOver()) await nextSlice(signal);
 *       ...
 *     }
 *
 * Awaiting a promise that is already settled does not do that. Loops that wait here take turns, one for each turn of
 * the event loop, so a small statement waits for one slice at each of its steps however many loops there are.
 * Work that cannot be cut into slices goes to a worker thread: see `worker-module.ts`.
 */

const SLICE_MS = 3;

/** When the running work first asked. Undefined once the event loop has turned. */
let sliceStart: number | undefined;
const waiting: (() => void)[] = [];
let isTurnAwaited = false;

/** It reads the clock, which costs some 40 ns. */
export function isSliceOver(): boolean {
  if (sliceStart !== undefined) return performance.now() - sliceStart > SLICE_MS;
  sliceStart = performance.now();
  awaitTurn();
  return false;
}

/** Waits for the event loop to turn. Rejects with the signal's reason if it has aborted by then. */
export async function nextSlice(signal?: AbortSignal): Promise<void> {
  sliceStart = undefined;
  awaitTurn();
  await new Promise<void>((resume) => waiting.push(resume));
  signal?.throwIfAborted();
}

/** The two together, for a loop whose steps are long enough to afford an `await` each. */
export async function yieldIfDue(signal?: AbortSignal): Promise<void> {
  if (isSliceOver()) await nextSlice(signal);
}

function awaitTurn(): void {
  if (isTurnAwaited) return;
  isTurnAwaited = true;
  setImmediate(() => {
    isTurnAwaited = false;
    sliceStart = undefined;
    waiting.shift()?.();
    if (waiting.length > 0) awaitTurn();
  });
}
