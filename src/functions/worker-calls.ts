/** Runs in a worker thread: one long call of a built-in routine. */
import type { Environment } from '../catalog/environment.js';
import type { FormatContext } from '../types/format-context.js';
import { asLimitError, beginChunk } from '../types/limits.js';
import type { PgType } from '../types/pg-type.js';
import type { Value } from '../types/value.js';
import { extensionRoutines, EXTENSIONS } from './extensions/index.js';
import { builtinAreas } from './index.js';
import { javaScriptOf } from './registry/implementation.js';
import { castRule, registerEntries, routineWithSignature } from './registry/registry.js';
import type { CastRule, Routine } from './registry/routine.js';

export interface WorkerCall {
  /** A signature, or the types of a cast. */
  readonly routine: string | { readonly from: PgType; readonly to: PgType };
  readonly format: FormatContext;
  readonly argTypes: readonly PgType[];
  readonly returns: PgType;
}

class NeedsMainThread extends Error {}

registerEntries([...Object.keys(EXTENSIONS).flatMap(extensionRoutines), ...Object.values(builtinAreas()).flat()]);

/** Undefined when the routine is a feature's, or reads more of the session than how values are printed. */
export function callRoutine({ routine, format, argTypes, returns }: WorkerCall, args: Value[]): Value | undefined {
  const env = only<Environment>({ format: only<FormatContext>(format) });
  try {
    const found = find(routine);
    beginChunk();
    return found && (javaScriptOf(found, { env, argTypes, returns })!(...args.map(withBuffers)) ?? null);
  } catch (error) {
    if (error instanceof NeedsMainThread) return undefined;
    throw asLimitError(error);
  }
}

function find(routine: WorkerCall['routine']): Routine | CastRule | undefined {
  try {
    return typeof routine === 'string' ? routineWithSignature(routine) : castRule(routine.from, routine.to);
  } catch {
    return undefined;
  }
}

/** An object that has these properties, and throws when another is read. */
function only<Whole extends object>(known: Partial<Whole>): Whole {
  return new Proxy(known as Whole, {
    get(target, name): unknown {
      if (!(name in target)) throw new NeedsMainThread();
      return Reflect.get(target, name);
    },
  });
}

function withBuffers(value: Value): Value {
  if (value instanceof Uint8Array) return Buffer.from(value.buffer, value.byteOffset, value.length);
  return Array.isArray(value) ? (value as Value[]).map(withBuffers) : value;
}
