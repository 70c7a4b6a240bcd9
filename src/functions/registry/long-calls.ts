import { hasTimeLimit, LongCall, type CallInWorker } from '../../scheduling/long-calls.js';
import { WorkerModule } from '../../scheduling/worker-module.js';
import type { Value } from '../../types/value.js';
import { signatureOf } from './registry.js';
import type { CallSite, CastRule, Routine } from './routine.js';
import type * as WorkerCalls from '../worker-calls.js';

/** Even a routine whose time is in proportion to its input holds the main thread too long over a text of this length. */
const LONG_TEXT = 2 * 2 ** 20;

const worker = new WorkerModule<typeof WorkerCalls>('../worker-calls.js', import.meta.url);

type Run = (...args: Value[]) => Value;

/** A routine's JavaScript, which knows how to make a call again in a worker thread when it turns out to be long. */
export function movableToWorker(run: Run, routine: Routine | CastRule, site: CallSite): Run {
  return (...args) => {
    try {
      for (const arg of args)
        if (typeof arg === 'string' && arg.length > LONG_TEXT && hasTimeLimit()) throw new LongCall();
      return run(...args);
    } catch (error) {
      if (error instanceof LongCall) error.inWorker = inWorker(routine, site, args);
      throw error;
    }
  };
}

function inWorker(routine: Routine | CastRule, { env, argTypes, returns }: CallSite, args: Value[]): CallInWorker {
  return async (signal) => {
    const { timeZone, dateStyle, dateOrder, intervalStyle, extraFloatDigits, byteaOutput, now } = env.format;
    const call = {
      routine:
        routine.kind === 'cast'
          ? { from: routine.from, to: routine.to }
          : signatureOf(routine.extension ? { ...routine, schema: 'pg_catalog' } : routine),
      format: { timeZone, dateStyle, dateOrder, intervalStyle, extraFloatDigits, byteaOutput, now },
      argTypes,
      returns,
    };
    return worker.call('callRoutine', [call, args], { signal });
  };
}
