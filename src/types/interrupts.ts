/**
 * Lets one long synchronous call be stopped. Timers and sockets are not served while it runs, so its loops report
 * their work here, and now and then the caller's check is run, which throws if the statement should end.
 */

/** About a millisecond of simple steps. */
const WORK_BETWEEN_CHECKS = 100_000;

let check: (() => void) | undefined;
let workLeft = WORK_BETWEEN_CHECKS;

/** Call it in any loop whose time is not in proportion to the size of its input. */
export function checkInterrupt(work = 1): void {
  workLeft -= work;
  if (workLeft > 0) return;
  workLeft = WORK_BETWEEN_CHECKS;
  check?.();
}

/** Runs synchronous `work`, during which `checkInterrupt` calls `throwIfStopped`. */
export function withInterruptCheck<Result>(throwIfStopped: () => void, work: () => Result): Result {
  const outer = check;
  check = throwIfStopped;
  try {
    return work();
  } finally {
    check = outer;
  }
}

/** For work of a bounded size whose result is kept: were it stopped, every later call would start it again. */
export function uninterrupted<Result>(work: () => Result): Result {
  return withInterruptCheck(() => undefined, work);
}
