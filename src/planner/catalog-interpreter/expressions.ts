import type { Environment } from '../../catalog/environment.js';
import type { Routine } from '../../functions/registry/routine.js';
import { T } from '../../types/builtin-types.js';
import { effectiveCollation } from '../../types/collation.js';
import type { PgType } from '../../types/pg-type.js';
import type { Row, Value } from '../../types/value.js';
import { javaScriptOfNode } from '../javascript-calls.js';
import { constant } from '../tree/build.js';
import type { Call, Cast, Expression, Quantified } from '../tree/expression.js';
import type { Query } from '../tree/query.js';

/** Thrown at anything that the interpreter leaves to the engine. It has had no effects by then. */
export const NEEDS_ENGINE = new Error('the query needs the engine');

/** Works out expressions for one row at a time. */
export class ExpressionInterpreter {
  /** The current value of each slot, by id. */
  readonly cells = new Map<number, Value>();
  private readonly prepared = new Map<Expression, (args: Value[]) => Value>();

  constructor(
    private readonly env: Environment,
    private readonly parameters: Row,
    private readonly rowsOf: (query: Query) => Row[],
  ) {}

  value(node: Expression): Value {
    if (node.type.kind === 'record' || node.type.element?.kind === 'record' || node.type.flat) throw NEEDS_ENGINE;
    switch (node.kind) {
      case 'constant':
        return node.value;
      case 'parameter':
        return this.parameters[node.index] ?? null;
      case 'column':
        if (!this.cells.has(node.slot.id)) throw NEEDS_ENGINE;
        return this.cells.get(node.slot.id)!;
      case 'call':
        return this.callOf(node, () => node)(node.args.map((arg) => this.value(arg)));
      case 'cast':
        return this.callOf(node, () => node)([this.value(node.operand)]);
      case 'and':
      case 'or':
        return decided(node.args, node.kind === 'or', (arg) => this.value(arg));
      case 'not': {
        const operand = this.value(node.operand);
        return operand === null ? null : !operand;
      }
      case 'is': {
        const wanted = { null: null, unknown: null, true: true, false: false }[node.test];
        return (this.value(node.operand) === wanted) !== node.negated;
      }
      case 'case': {
        if (node.subject) this.cells.set(node.subject.slot.id, this.value(node.subject.value));
        const branch = node.branches.find(({ condition }) => this.value(condition) === true);
        return this.value(branch?.result ?? node.otherwise);
      }
      case 'coalesce':
        return node.args.reduce<Value>((found, arg) => found ?? this.value(arg), null);
      case 'array':
        if (node.args.some(({ type }) => type.kind === 'array')) throw NEEDS_ENGINE;
        return node.args.map((arg) => this.value(arg));
      case 'quantified':
        return this.quantified(node);
      case 'exists':
        return this.rowsOf(node.query).length > 0;
      case 'scalar': {
        const rows = this.rowsOf(node.query);
        if (rows.length > 1) throw NEEDS_ENGINE;
        return rows.at(0)?.[0] ?? null;
      }
      default:
        throw NEEDS_ENGINE;
    }
  }

  /** The engine alone knows how a locale compares. */
  requireNoLocale(type: PgType): void {
    const item = type.element ?? type;
    if (item.category === 'S' && effectiveCollation(item, this.env.database)?.locale !== undefined) throw NEEDS_ENGINE;
  }

  private quantified(node: Quantified): Value {
    const [operand, items] = [this.value(node.operand), this.value(node.array) as Value[] | null];
    const test = this.callOf(node, () => comparisonOf(node.operator, node.operand, node.array.type.element!));
    return items && decided(items, !node.all, (item) => test([operand, item]));
  }

  private callOf(node: Expression, asCall: () => Call | Cast): (args: Value[]) => Value {
    if (this.prepared.has(node)) return this.prepared.get(node)!;
    const call = asCall();
    if (call.kind === 'call' && call.routine.volatility === 'volatile') throw NEEDS_ENGINE;
    if (call.kind === 'call') for (const { type } of call.args) this.requireNoLocale(type);
    const run = javaScriptOfNode(call, this.env);
    if (!run) throw NEEDS_ENGINE;
    this.prepared.set(node, run);
    return run;
  }
}

function comparisonOf(routine: Routine, left: Expression, right: PgType): Call {
  return { kind: 'call', type: T.bool, routine, args: [left, constant(null, right)] };
}

/** OR when `decisive` is true, and AND when it is false, in three-valued logic. */
function decided<Item>(items: readonly Item[], decisive: boolean, test: (item: Item) => Value): Value {
  let result: Value = !decisive;
  for (const item of items) {
    const value = test(item);
    if (value === decisive) return decisive;
    if (value === null) result = null;
  }
  return result;
}
