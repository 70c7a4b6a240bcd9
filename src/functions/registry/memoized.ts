import { sizeOf } from '../../types/limits.js';
import type { Value } from '../../types/value.js';

type Run = (args: Value[]) => Value;

/** Calls are counted in rounds. A round with few repeats empties the cache, and rests it for several more. */
const ROUND_CALLS = 8192;
const MOST_MISSES = ROUND_CALLS * 0.7;
const RESTING_CALLS = ROUND_CALLS * 16;
const MOST_ENTRIES = 16_384;
const MOST_CACHED_BYTES = 2 ** 22;
const LONGEST_KEY = 256;

/** Computes once for each distinct list of arguments. */
export function memoized(run: Run): Run {
  const known = new Map<Value, Value>();
  let [calls, misses, bytes] = [0, 0, 0];
  const forget = (): void => {
    known.clear();
    bytes = 0;
  };
  return (args) => {
    if (++calls === ROUND_CALLS) {
      calls = misses > MOST_MISSES ? -RESTING_CALLS : 0;
      misses = 0;
      if (calls < 0) forget();
    }
    const key = calls < 0 ? undefined : keyOf(args);
    if (key === undefined) return run(args);
    let result = known.get(key);
    if (result !== undefined) return result;
    misses++;
    result = run(args);
    if (known.size >= MOST_ENTRIES || bytes > MOST_CACHED_BYTES) forget();
    known.set(key, result);
    bytes += sizeOf(key) + sizeOf(result);
    return result;
  };
}

/** Undefined for arguments that are not remembered. No text has a zero byte. */
function keyOf(args: readonly Value[]): Value | undefined {
  if (args.length === 1) return isKey(args[0]) ? args[0] : undefined;
  return args.every(isKey) ? (args as (string | number | bigint | boolean)[]).join('\0') : undefined;
}

/** A Map takes -0 for 0, and knows objects only by identity. */
function isKey(value: Value): boolean {
  if (typeof value === 'string') return value.length <= LONGEST_KEY;
  return typeof value !== 'object' && !Object.is(value, -0);
}

/** Keeps the last result, for an argument such as a query or a path, which is mostly the same in every row. */
export function keepingLast<Result>(read: (text: string) => Result): (text: string) => Result {
  let last: { text: string; result: Result } | undefined;
  return (text) => {
    if (last?.text !== text) last = { text, result: read(text) };
    return last.result;
  };
}
