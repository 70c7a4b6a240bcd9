import { orderTestOf } from '../types/order-tests.js';
import type { Environment } from '../catalog/environment.js';
import { elementOf } from '../engine/physical-type.js';
import { javaScriptOf } from '../functions/registry/implementation.js';
import { castRule } from '../functions/registry/registry.js';
import type { Routine } from '../functions/registry/routine.js';
import { T } from '../types/builtin-types.js';
import { compareValues } from '../types/compare.js';
import { DEFAULT_FORMAT } from '../types/format-context.js';
import { PgError } from '../types/pg-error.js';
import { baseType, nested, withTypmod, type PgType } from '../types/pg-type.js';
import { convertsShaped, flatType } from '../types/shaped-array.js';
import { formatShaped, formatText, parseShaped, parseText } from '../types/text-form.js';
import { applyTypmod } from '../types/typmod.js';
import type { Value } from '../types/value.js';
import type { Call, Case, DomainCheck, EqualityForm, Expression, IsTest } from './tree/expression.js';

/** What an expression is evaluated over. `slots` holds values by slot id. */
export interface Inputs {
  readonly parameters: readonly Value[];
  readonly slots: Map<number, Value>;
}

export type Evaluator = (inputs: Inputs) => Value;

/** Thrown while compiling, at the first part that only the engine can evaluate. */
class NeedsEngine extends Error {}

/**
 * Compiles an expression to JavaScript, for routines that evaluate it a row at a time: a call to the engine costs as
 * much as a thousand such steps. Undefined when a part has no JavaScript, as a subquery has none.
 */
export function compileExpression(node: Expression, env: Environment): Evaluator | undefined {
  try {
    return compile(node, env);
  } catch (error) {
    if (error instanceof NeedsEngine) return undefined;
    throw error;
  }
}

function compile(node: Expression, env: Environment): Evaluator {
  const each = (nodes: readonly Expression[]): Evaluator[] => nodes.map((child) => compile(child, env));
  switch (node.kind) {
    case 'constant':
      return () => node.value;
    case 'parameter':
      return ({ parameters }) => parameters[node.index] ?? null;
    case 'column':
      return ({ slots }) => slots.get(node.slot.id) ?? null;
    case 'call':
      return compileCall(node, env);
    case 'cast':
      return unary(compile(node.operand, env), conversion(node.operand.type, node.type, node.explicit, env));
    case 'domain':
      return compileDomain(node, env);
    case 'and':
    case 'or': {
      const args = each(node.args);
      return (inputs) => decide(args, (arg) => arg(inputs), node.kind === 'or');
    }
    case 'not':
      return unary(compile(node.operand, env), (value) => !value);
    case 'is': {
      const operand = compile(node.operand, env);
      return (inputs) => isTest(node, operand(inputs));
    }
    case 'distinct':
    case 'nullif':
      return compileEquality(node, env);
    case 'case':
      return compileCase(node, env);
    case 'coalesce': {
      const args = each(node.args);
      return (inputs) => args.reduce<Value>((found, arg) => found ?? arg(inputs), null);
    }
    case 'greatest':
    case 'least': {
      const args = each(node.args);
      const sign = node.kind === 'greatest' ? 1 : -1;
      const better = (best: Value, value: Value): Value =>
        value !== null && (best === null || sign * compareValues(node.type, value, best) > 0) ? value : best;
      return (inputs) => args.map((arg) => arg(inputs)).reduce(better, null);
    }
    case 'quantified': {
      const [operand, array] = each([node.operand, node.array]);
      const test = routineFunction(node.operator, [node.operand.type, elementOf(node.array.type)], T.bool, env);
      return (inputs) => {
        const [value, items] = [operand(inputs), array(inputs) as Value[] | null];
        return items && decide(items, (item) => test(value, item), !node.all);
      };
    }
    case 'array':
    case 'row': {
      const args = each(node.args);
      return (inputs) => args.map((arg) => arg(inputs));
    }
    case 'field':
      return unary(compile(node.operand, env), (record) => (record as Value[])[node.index]);
    case 'subscript': {
      const first = node.operand.type.vector ? 0 : 1;
      const [array, index] = each([node.operand, node.index]);
      return (inputs) => (array(inputs) as Value[] | null)?.[((index(inputs) as number | null) ?? -1) - first] ?? null;
    }
    default:
      throw new NeedsEngine();
  }
}

/** NULL gives NULL. */
function unary(operand: Evaluator, apply: (value: Value) => Value): Evaluator {
  return (inputs) => {
    const value = operand(inputs);
    return value === null ? null : apply(value);
  };
}

/** Three-valued OR when `decisive` is true, and AND when it is false. */
function decide<Item>(items: readonly Item[], test: (item: Item) => Value, decisive: boolean): boolean | null {
  let sawNull = false;
  for (const item of items) {
    const value = test(item);
    if (value === decisive) return decisive;
    sawNull ||= value === null;
  }
  return sawNull ? null : !decisive;
}

function isTest({ test, negated, operand }: IsTest, value: Value): boolean {
  if (operand.type.kind === 'record' && value !== null)
    return (value as Value[]).every((field) => (field === null) !== negated);
  const wanted = { true: true, false: false, null: null, unknown: null }[test];
  return (value === wanted) !== negated;
}

function routineFunction(
  routine: Routine,
  argTypes: readonly PgType[],
  returns: PgType,
  env: Environment,
): (...args: Value[]) => Value {
  const site = { env, argTypes: argTypes.map(nested), returns: nested(returns) };
  const run = javaScriptOf(routine, site) ?? crossTypeComparison(routine, env);
  if (!run || routine.returnsSet) throw new NeedsEngine();
  return (...args) => (routine.strict && args.includes(null) ? null : (run(...args) ?? null));
}

/** A comparison of two related types, such as `int4 < int8`, is that of the wider. */
function crossTypeComparison(
  { kind, name, args }: Routine,
  env: Environment,
): ((...args: Value[]) => Value) | undefined {
  const test = kind === 'operator' && args.length === 2 ? orderTestOf(name) : undefined;
  if (!test || args[0].oid === args[1].oid || !'NS'.includes(args[0].category)) return undefined;
  const wider = castRule(args[0], args[1])?.context === 'implicit' && args[1].kind !== 'name' ? args[1] : args[0];
  const [left, right] = args.map((type) => conversion(type, wider, false, env));
  return (a, b) => test(compareValues(wider, left(a), right(b)));
}

function compileCall({ routine, args, type, spread, inline }: Call, env: Environment): Evaluator {
  const values = args.map((arg) => compile(arg, env));
  if (inline) {
    const body = compile(inline.body, env);
    return (inputs) => {
      const given = values.map((value) => value(inputs));
      inline.parameters.forEach(({ id }, at) => inputs.slots.set(id, given[at]));
      return body(inputs);
    };
  }
  if (spread && !routine.record) throw new NeedsEngine();
  const run = routineFunction(
    routine,
    args.map((arg) => arg.type),
    type,
    env,
  );
  return (inputs) => run(...values.map((value) => value(inputs)));
}

/** The cast between two array types of which at least one is shaped. The elements convert as a plain array's do. */
export function shapedConversion(
  from: PgType,
  to: PgType,
  explicit: boolean,
  env: Environment,
): (value: Value) => Value {
  const convertItems = conversion(flatType(from), flatType(to), explicit, env);
  return (value) => {
    if (!from.flat) return formatText(to.flat!, convertItems(value) as Value[], DEFAULT_FORMAT);
    if (!to.flat) return convertItems(parseText(from.flat, value as string, DEFAULT_FORMAT));
    const { dimensions, items } = parseShaped(from.flat, value as string, DEFAULT_FORMAT);
    return formatShaped(to.flat, { dimensions, items: convertItems(items) as Value[] }, DEFAULT_FORMAT);
  };
}

/** The cast of a value that is not NULL. */
function conversion(source: PgType, target: PgType, explicit: boolean, env: Environment): (value: Value) => Value {
  const [from, to] = [baseType(source), withTypmod(baseType(target), target.typmod)];
  if (convertsShaped(from, to)) return shapedConversion(from, to, explicit, env);
  const orNull = (convert: (value: Value) => Value) => (value: Value) => (value === null ? null : convert(value));
  if (from.oid === to.oid || (to.kind === 'record' && !to.fields)) return (value) => applyTypmod(to, value, explicit);
  if (from.element && to.element) {
    const convert = orNull(conversion(from.element, to.element, explicit, env));
    return (items) => (items as Value[]).map(convert);
  }
  if (from.fields && to.fields) {
    if (from.fields.length !== to.fields.length) throw new NeedsEngine();
    const converts = from.fields.map(({ type }, at) => orNull(conversion(type, to.fields![at].type, explicit, env)));
    return (fields) => converts.map((convert, at) => convert((fields as Value[])[at]));
  }
  const plain = withTypmod(to, -1);
  const rule = castRule(from, to);
  if (!rule)
    return (value) => applyTypmod(to, parseText(plain, formatText(from, value, env.format), env.format), explicit);
  const convert = javaScriptOf(rule, { env, argTypes: [nested(from)], returns: nested(plain) });
  if (!convert && rule.implementation.lower) throw new NeedsEngine();
  return (value) => applyTypmod(to, convert ? convert(value) : value, explicit);
}

function compileDomain(node: DomainCheck, env: Environment): Evaluator {
  const domain = node.type.base ? node.type : node.type.element!;
  const operand = compile(node.operand, env);
  const checks = node.checks.map(({ name, test }) => ({ name, test: compile(test, env) }));
  const check = (value: Value, inputs: Inputs): void => {
    const fields = { dataType: domain.name };
    if (node.notNull && value === null)
      throw new PgError('not_null_violation', `domain ${domain.displayName} does not allow null values`, fields);
    inputs.slots.set(node.value.id, value);
    const constraint = checks.find(({ test }) => test(inputs) === false)?.name;
    if (constraint === undefined) return;
    const message = `value for domain ${domain.displayName} violates check constraint "${constraint}"`;
    throw new PgError('check_violation', message, { ...fields, constraint });
  };
  return (inputs) => {
    const value = operand(inputs);
    for (const item of node.type.base ? [value] : ((value as Value[] | null) ?? [])) check(item, inputs);
    return value;
  };
}

function compileEquality({ kind, operator, args }: EqualityForm, env: Environment): Evaluator {
  const [left, right] = args.map((arg) => compile(arg, env));
  const equals = routineFunction(operator, [args[0].type, args[1].type], T.bool, env);
  return (inputs) => {
    const [a, b] = [left(inputs), right(inputs)];
    if (kind === 'nullif') return equals(a, b) === true ? null : a;
    return a === null || b === null ? a !== b : !equals(a, b);
  };
}

function compileCase({ subject, branches, otherwise }: Case, env: Environment): Evaluator {
  const subjectValue = subject && compile(subject.value, env);
  const arms = branches.map(({ condition, result }) => [compile(condition, env), compile(result, env)]);
  const last = compile(otherwise, env);
  return (inputs) => {
    if (subjectValue) inputs.slots.set(subject.slot.id, subjectValue(inputs));
    const arm = arms.find(([condition]) => condition(inputs) === true);
    return (arm?.[1] ?? last)(inputs);
  };
}
