import { T } from '../../types/builtin-types.js';
import type { PgType } from '../../types/pg-type.js';
import type { Value } from '../../types/value.js';
import type { ColumnReference, Constant, Expression, IsTest, Slot } from './expression.js';
import type { Select, Target } from './query.js';

export function constant(value: Value, type: PgType): Constant {
  return { kind: 'constant', type, value };
}

export function reference(slot: Slot): ColumnReference {
  return { kind: 'column', type: slot.type, slot };
}

export function allOf(args: readonly Expression[]): Expression {
  if (args.length === 0) return constant(true, T.bool);
  return args.length === 1 ? args[0] : { kind: 'and', type: T.bool, args };
}

export function anyOf(args: readonly Expression[]): Expression {
  if (args.length === 0) return constant(false, T.bool);
  return args.length === 1 ? args[0] : { kind: 'or', type: T.bool, args };
}

export function not(operand: Expression): Expression {
  return { kind: 'not', type: T.bool, operand };
}

export function is(operand: Expression, test: IsTest['test'], negated = false): Expression {
  return { kind: 'is', type: T.bool, operand, test, negated };
}

/** A SELECT whose columns are all of its targets. */
export function select(targets: readonly Target[], clauses: Partial<Select> = {}): Select {
  const columns = targets.map((target) => target.slot);
  return { kind: 'select', ctes: [], from: [], distinct: false, orderBy: [], columns, targets, ...clauses };
}

/** The parts of a condition that must all hold. */
export function conjuncts(condition: Expression | undefined): Expression[] {
  if (!condition) return [];
  return condition.kind === 'and' ? condition.args.flatMap(conjuncts) : [condition];
}
