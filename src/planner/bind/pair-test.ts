import type { Environment } from '../../catalog/environment.js';
import type { PgType } from '../../types/pg-type.js';
import type { Expression, Slot } from '../tree/expression.js';
import { transformer } from '../tree/traverse.js';
import { bindScalar } from './index.js';

/** `left operator right` on two values of one type, as an exclusion constraint tests them. */
export function bindPairTest(
  operator: string,
  type: PgType,
  env: Environment,
): { test: Expression; left: Slot; right: Slot } {
  const operand = { ColumnRef: { fields: [{ String: { sval: 'value' } }] } };
  const name = [{ String: { sval: operator } }];
  const { expression, value } = bindScalar(
    { A_Expr: { kind: 'AEXPR_OP', name, lexpr: operand, rexpr: operand } },
    env,
    { value: type },
  );
  if (expression.kind !== 'call') throw new Error('an operator was bound as something other than a call');
  const right = { ...value!, id: -value!.id };
  const toRight = transformer({
    expression: (node) => (node.kind === 'column' ? { ...node, slot: right } : undefined),
  });
  return {
    test: { ...expression, args: [expression.args[0], toRight.expression(expression.args[1])] },
    left: value!,
    right,
  };
}
