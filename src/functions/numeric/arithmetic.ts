import { esql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { checkedDivision, isNonZeroConstant } from '../core/errors.js';
import { decimalForm, decimalSql, hasTextForm, NARROW_DIGITS, numericIn } from '../lowering/numeric-forms.js';
import type { Computation, Lower, Lowering } from '../registry/routine.js';
import { asDecimal, fixedOperand, fixedProduct, fixedRemainder, fixedSum } from './fixed-point.js';
import { argumentFormula, fixedPointsOf, type FixedPoint, type Operation, type OperationName } from './formula.js';
import { shiftedSql } from './limbs.js';
import { operandOf } from './operands.js';
import { subqueryOf, subqueryOperand } from './subquery-values.js';

/** The lowerings of numeric operators and functions: to a decimal where one holds the result, or else to a formula. */

export function operation(name: OperationName, evaluate: Operation['evaluate']): Computation {
  const lower: Lower = (args, lowering) => {
    const inside = withinSubquery(name, args, lowering);
    if (inside) return inside;
    const fixed = fixedPointsOf(args);
    const result = fixed && inDecimals(name, fixed);
    if (result) return fixedOperand({ ...result, isTotal: fixed.some(({ isTotal }) => isTotal) });
    return operandOf({ kind: 'operation', name, evaluate, args: args.map(argumentFormula) }, lowering);
  };
  return { evaluate, lower };
}

function inDecimals(name: OperationName, [first, second]: readonly FixedPoint[]): FixedPoint | undefined {
  const signed = (build: (sql: EngineSql) => EngineSql): FixedPoint => {
    const decimal = fixedOperand({ ...first, displayScale: undefined });
    return { ...first, value: { sql: build(decimal.sql), type: decimal.type } };
  };
  switch (name) {
    case '+':
    case '-':
      return fixedSum(first, name, second);
    case '*':
      return fixedProduct(first, second);
    case 'negate':
      return signed((sql) => esql`(- ${sql})`);
    case 'abs':
      return signed((sql) => esql`abs(${sql})`);
    default:
      return undefined;
  }
}

/** Only for what cannot fail, since the engine runs a subquery also for rows that a CASE turns away. */
function withinSubquery(name: OperationName, args: readonly Operand[], lowering: Lowering): Operand | undefined {
  const isSafe = ['+', '-', '*'].includes(name) || (name === '/' && isNonZeroConstant(args[1]));
  const [varying, ...others] = args.filter((arg) => arg.constant === undefined);
  const subquery = isSafe && varying && others.length === 0 && hasTextForm([varying]) && subqueryOf(varying);
  if (!subquery) return undefined;
  const inside = args.map((arg) => (arg === varying ? subquery.column : arg));
  return subqueryOperand({ ...subquery, column: lowering.call(`numeric ${name} numeric`, ...inside) });
}

export const lowerRemainder: Lower = (args) => {
  const fixed = fixedPointsOf(args);
  const remainder = fixed && fixedRemainder(fixed[0], fixed[1]);
  if (!remainder) return undefined;
  const sql = checkedDivision(fixed[0].value, fixed[1].value, remainder.value.sql);
  return fixedOperand({ ...remainder, value: { sql, type: remainder.value.type } });
};

/** `div(a, b)`, where both are short enough to be counted in the least unit of either. */
export const lowerWholeQuotient: Lower = (args) => {
  const fixed = fixedPointsOf(args);
  if (!fixed) return undefined;
  const scale = Math.max(...fixed.map((side) => side.scale));
  const whole = Math.max(...fixed.map((side) => side.whole));
  if (whole + 2 * scale >= NARROW_DIGITS) return undefined;
  const [above, below] = fixed.map(
    (side) => esql`CAST(${shiftedSql(asDecimal(side, decimalForm(whole, scale)), scale)} AS BIGINT)`,
  );
  const form = decimalForm(whole + scale, 0)!;
  return numericIn(checkedDivision(fixed[0].value, fixed[1].value, decimalSql(esql`${above} // ${below}`, form)), form);
};
