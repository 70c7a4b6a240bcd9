import type { Environment } from '../catalog/environment.js';
import type { Row, Value } from '../types/value.js';
import { javaScriptOfNode } from './javascript-calls.js';
import type { Expression, Slot } from './tree/expression.js';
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
  const run = args && javaScriptOfNode(node, env);
  return run && ((parameters, input): Value => run(args.map((arg) => arg(parameters, input))));
}
