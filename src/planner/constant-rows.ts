import type { Environment } from '../catalog/environment.js';
import { computationOf, javaScriptOf } from '../functions/registry/implementation.js';
import { castRule } from '../functions/registry/registry.js';
import { baseType, nested, withTypmod, type PgType } from '../types/pg-type.js';
import { convertsShaped } from '../types/shaped-array.js';
import { applyTypmod } from '../types/typmod.js';
import type { Row, Value } from '../types/value.js';
import { shapedConversion } from './evaluate.js';
import type { Call, Cast, Expression, Slot } from './tree/expression.js';
import type { Query, Select, Target } from './tree/query.js';
import { findExpression, isVolatileCall } from './tree/traverse.js';

type Evaluator = (parameters: Row, input: Row) => Value;

/** Gives a query's rows for some parameters. */
export type ConstantRows = (parameters: Row) => Row[];

/**
 * A way to work out a query that reads no table without the engine, whose every call costs more than a pool check or a
 * one-row INSERT should. Undefined unless each part has JavaScript and is evaluated unconditionally.
 */
export function constantRows(query: Query, env: Environment): ConstantRows | undefined {
  if (query.ctes.length > 0 || query.orderBy.length > 0 || query.limit || query.offset) return undefined;
  if (query.kind === 'values') {
    const rows = all(query.rows, (row) => all(row, (cell) => evaluator(cell, [], env)));
    return rows && ((parameters) => rows.map((cells) => cells.map((cell) => cell(parameters, []))));
  }
  if (query.kind === 'select' && isEmptySelect(query)) return () => [];
  if (query.kind !== 'select' || query.where || query.grouping || query.distinct || query.from.length > 1)
    return undefined;
  const source = query.from.at(0);
  if (source && source.kind !== 'subquery') return undefined;
  const inputs = source ? constantRows(source.query, env) : (): Row[] => [[]];
  const cells = inputs && all(query.targets, ({ expression }) => evaluator(expression, source?.columns ?? [], env));
  if (!cells) return undefined;
  // As in Postgres, a bad value fails before a number is drawn from a sequence.
  const order = [...cells.keys()].sort((a, b) => volatileRank(query.targets[a]) - volatileRank(query.targets[b]));
  return (parameters) =>
    inputs(parameters).map((input) => {
      const row = Array<Value>(cells.length);
      for (const at of order) row[at] = cells[at](parameters, input);
      return row;
    });
}

/** As `SELECT NULL WHERE false`. */
function isEmptySelect({ from, where, grouping, targets }: Select): boolean {
  const isNever = where?.kind === 'constant' && where.value === false;
  return isNever && from.length === 0 && !grouping && targets.every(({ expression }) => expression.kind === 'constant');
}

function volatileRank({ expression }: Target): number {
  return findExpression(expression, isVolatileCall) ? 1 : 0;
}

function all<Item, Result>(items: readonly Item[], make: (item: Item) => Result | undefined): Result[] | undefined {
  const results: Result[] = [];
  for (const item of items) {
    const result = make(item);
    if (result === undefined) return undefined;
    results.push(result);
  }
  return results;
}

function evaluator(node: Expression, slots: readonly Slot[], env: Environment): Evaluator | undefined {
  if (node.type.kind === 'record' || node.type.element?.kind === 'record') return undefined;
  if (node.kind === 'constant') return () => node.value;
  if (node.kind === 'parameter') return (parameters) => parameters[node.index] ?? null;
  if (node.kind === 'column') {
    const at = slots.findIndex(({ id }) => id === node.slot.id);
    return at < 0 ? undefined : (_parameters, input): Value => input[at];
  }
  if (node.kind !== 'cast' && node.kind !== 'call') return undefined;
  const args = all(node.kind === 'cast' ? [node.operand] : node.args, (arg) => evaluator(arg, slots, env));
  const run = args && (node.kind === 'cast' ? conversion(node, env) : routineOf(node, env));
  if (!run) return undefined;
  const strict = node.kind === 'cast' || node.routine.strict;
  return (parameters, input) => {
    const values = args.map((arg) => arg(parameters, input));
    return strict && values.includes(null) ? null : run(...values);
  };
}

function routineOf({ routine, args, type, spread }: Call, env: Environment): ((...args: Value[]) => Value) | undefined {
  if (spread || routine.returnsSet || computationOf(routine).foldsInEngine) return undefined;
  return javaScriptOf(routine, { env, argTypes: args.map((arg) => nested(arg.type)), returns: nested(type) });
}

function conversion({ operand, type, explicit }: Cast, env: Environment): ((value: Value) => Value) | undefined {
  const [from, to]: PgType[] = [baseType(operand.type), withTypmod(baseType(type), type.typmod)];
  if (convertsShaped(from, to)) return shapedConversion(from, to, explicit, env);
  const fit = (value: Value): Value => (value === null ? null : applyTypmod(to, value, explicit));
  if (from.oid === to.oid) return fit;
  const rule = castRule(from, to);
  if (!rule || rule.implementation.foldsInEngine) return undefined;
  const convert = javaScriptOf(rule, { env, argTypes: [nested(from)], returns: nested(withTypmod(to, -1)) });
  return convert ? (value): Value => fit(convert(value)) : rule.implementation.lower ? undefined : fit;
}
