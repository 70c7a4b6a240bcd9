import { EngineSql } from '../../../engine/engine-sql.js';
import type { Kernel, RowKernel } from '../../../engine/kernel.js';
import type { Operand } from '../../../engine/operand.js';
import { elementOf } from '../../../functions/lowering/containers.js';
import { asTextForm, formless, relabel } from '../../../functions/lowering/numeric-forms.js';
import { ORDINARY_BYTES } from '../../../functions/lowering/result-sizes.js';
import { computationOf, javaScriptOf, type Computed } from '../../../functions/registry/implementation.js';
import { movableToWorker } from '../../../functions/registry/long-calls.js';
import { routineWithSignature } from '../../../functions/registry/registry.js';
import type { CallSite, CastRule, Evaluate, Lowering, Routine } from '../../../functions/registry/routine.js';
import { LongCall, withinTimeLimit } from '../../../scheduling/long-calls.js';
import { asLimitError, checkValueSize, sizeOf } from '../../../types/limits.js';
import { PgError, unsupported } from '../../../types/pg-error.js';
import { arrayOf, type PgType } from '../../../types/pg-type.js';
import type { Value } from '../../../types/value.js';
import type { Call } from '../../tree/expression.js';
import type { Context } from './context.js';
import { toTextForm } from './convert-form.js';
import { emitExpression } from './descend.js';
import { comparableKeys, keyOf } from './keys.js';
import { emitSizeChecked } from './size-checks.js';

type Run = (...args: Value[]) => Value;

const LONGEST_LITERAL = 2 ** 20;
/** The most arguments that a JavaScript call takes safely. */
const MOST_SPREAD_ARGUMENTS = 100_000;

/** The calls that have no lowering. JavaScript checks the size of its own results. */
const inJavaScript = new WeakSet<Operand>();

export function loweringFor(
  context: Context,
  site: CallSite,
  own: Pick<Lowering, 'fallback'> & Partial<Pick<Lowering, 'aggregate' | 'rows'>>,
): Lowering {
  return {
    env: site.env,
    argTypes: site.argTypes,
    returns: site.returns,
    within: site.within,
    literal: (value, type) => context.literal(value, type),
    cast: (operand, to) => context.emitters.cast(context, operand, to, true),
    call: (signature, ...args) => {
      const routine = routineWithSignature(signature);
      return emitCall(context, routine, args, resultType(routine, args));
    },
    key: (operand) => keyOf(context, operand, 'order'),
    comparable: (operands, purpose) => comparableKeys(context, operands, purpose),
    udf: (evaluate, args, returns, options) => context.udf(evaluate, args, returns, options),
    variable: () => context.name(),
    aggregate: own.aggregate ?? noAggregate,
    rows: own.rows,
    fallback: own.fallback,
  };
}

function noAggregate(): never {
  throw new Error('only aggregates and window functions have an engine aggregate');
}

/** A polymorphic numeric may end up in an array, or meet an element of one. */
export function polymorphicInTextForm(context: Context, routine: Routine, args: readonly Operand[]): Operand[] {
  return args.map((arg, index) => {
    const declared = routine.args[Math.min(index, routine.args.length - 1)];
    return declared.kind === 'polymorphic' && declared.name !== 'any' ? toTextForm(context, arg) : arg;
  });
}

/** What a lowering gave, as a value of the call's type. */
export function loweredAs(lowered: EngineSql | Operand, type: PgType): Operand {
  return lowered instanceof EngineSql ? { sql: lowered, type: asTextForm(type) } : relabel(lowered, type);
}

/** A call of a function, operator or cast. One that returns a set gives a list. */
export function emitCall(
  context: Context,
  routine: Routine | CastRule,
  given: readonly Operand[],
  returns: PgType,
): Operand {
  const { strict, returnsSet } = routine.kind === 'cast' ? { strict: true, returnsSet: false } : routine;
  const type = returnsSet ? arrayOf(returns) : formless(returns);
  if (strict && given.some((arg) => arg.constant === null)) return context.literal(null, type);

  const args = routine.kind === 'cast' ? given : polymorphicInTextForm(context, routine, given);
  const site = { env: context.env, argTypes: args.map((arg) => arg.type), returns: asTextForm(returns) };
  const volatile = routine.volatility === 'volatile';
  const computation = computationOf(routine);
  let run: Run | undefined;
  const javaScript = (): Run => {
    run ??= javaScriptOf(routine, site);
    if (run) return run;
    throw unsupported(routine.kind === 'cast' ? 'this cast' : `this use of ${routine.name}`);
  };
  const movable = (): Run => movableToWorker(javaScript(), routine, site);
  const hosted = (values: readonly Operand[], rare = false): Operand => {
    const kernel = kernelFor(computation, values);
    const call = context.udf(movable(), values, asTextForm(type), { strict, volatile, rare, kernel });
    inJavaScript.add(call);
    return call;
  };

  const isFoldable = computation.javaScript && !volatile && !computation.foldsInEngine && !returnsSet;
  if (isFoldable && args.every((arg) => arg.constant !== undefined)) {
    const constants = args.map((arg) => arg.constant ?? null);
    const folded = withinTimeLimit(() => fold(context, type, () => movable()(...constants)));
    return folded instanceof LongCall ? hosted(args) : folded;
  }
  const lowered = context.once(args, (values) => {
    const result = computation.lower?.(
      values,
      loweringFor(context, site, { fallback: () => hosted(values, true).sql }),
    );
    return result === undefined ? undefined : loweredAs(result, type);
  });
  if (!lowered) return hosted(args);
  return volatile ? { sql: lowered.sql.marked('volatile'), type: lowered.type } : lowered;
}

function kernelFor({ kernel, rowKernel }: Computed, args: readonly Operand[]): Kernel | RowKernel | undefined {
  const constants = args.map(({ constant }) => constant);
  if (constants.includes(null)) return undefined;
  const [first, ...others] = constants;
  if (kernel && first === undefined && !others.includes(undefined)) return kernel(...(others as never[]));
  return rowKernel?.(...(constants as never[]));
}

/** A call whose last argument is an array of its variadic arguments. */
export function emitSpreadCall(context: Context, routine: Routine, args: readonly Operand[], returns: PgType): Operand {
  const fixed = args.slice(0, -1);
  const array = args[args.length - 1];
  const element = elementOf(array.type);
  if (Array.isArray(array.constant) && array.constant.length > 0 && sizeOf(array.constant) < ORDINARY_BYTES) {
    const items = array.constant.map((value: Value) => context.literal(value, element));
    return emitCall(context, routine, [...fixed, ...items], returns);
  }
  const spread: Evaluate = (...values: Value[]) => {
    const items = values[fixed.length] as Value[] | null;
    if (!items) return null;
    if (items.length > MOST_SPREAD_ARGUMENTS) {
      throw new PgError(
        'program_limit_exceeded',
        `a VARIADIC array cannot have more than ${MOST_SPREAD_ARGUMENTS} elements`,
      );
    }
    const all = [...values.slice(0, -1), ...items];
    if (routine.strict && all.includes(null)) return null;
    const argTypes = [...fixed.map((arg) => arg.type), ...items.map(() => element)];
    const run = javaScriptOf(routine, { env: context.env, argTypes, returns });
    if (!run) throw unsupported(`VARIADIC in a call of ${routine.name}`);
    return run(...all);
  };
  const type = routine.returnsSet ? arrayOf(returns) : asTextForm(returns);
  return context.udf(spread, args, type, { strict: false, volatile: routine.volatility === 'volatile' });
}

function resultType(routine: Routine, args: readonly Operand[]): PgType {
  if (routine.returns.kind !== 'polymorphic') return routine.returns;
  const isArray = (type: PgType): boolean => type.name === 'anyarray' || type.name === 'anycompatiblearray';
  const index = routine.args.findIndex((type) => type.kind === 'polymorphic');
  const { type } = args[index];
  if (isArray(routine.args[index]) === isArray(routine.returns)) return type;
  return isArray(routine.returns) ? arrayOf(type) : elementOf(type);
}

/** A call. One that returns a set gives a list. */
export function emitCallNode(context: Context, node: Call): Operand {
  const args = node.args.map((arg) => emitExpression(context, arg));
  if (node.spread && !node.routine.record) return emitSpreadCall(context, node.routine, args, node.type);
  const build = (values: readonly Operand[]): Operand => emitCall(context, node.routine, values, node.type);
  return emitSizeChecked(
    context,
    node,
    args,
    build,
    (result) => result.constant === undefined && !inJavaScript.has(result),
  );
}

/** A large constant stays out of the engine's SQL, which would hold several copies of it. */
function fold(context: Context, type: PgType, compute: () => Value): Operand {
  let large: Value = null;
  const folded = context.fold(type, () => {
    const value = withLimitErrors(compute);
    checkValueSize(value);
    if (sizeOf(value) <= (Array.isArray(value) ? ORDINARY_BYTES : LONGEST_LITERAL)) return value;
    large = value;
    return null;
  });
  return large === null ? folded : { ...context.udf(() => large, [], asTextForm(type)), constant: large };
}

function withLimitErrors(compute: () => Value): Value {
  try {
    return compute();
  } catch (error) {
    throw asLimitError(error);
  }
}
