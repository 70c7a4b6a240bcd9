import { esql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { numericOfFloat } from '../../types/numeric/index.js';
import { numericIn, relabel, TEXT_FORM, TEXT_NUMERIC } from '../lowering/numeric-forms.js';
import type { Lowering } from '../registry/routine.js';
import { textOfDecimal } from './decimal-text.js';
import { fixedOperand } from './fixed-point.js';
import {
  inputsOf,
  mapInputs,
  notedFormula,
  withFormula,
  type FloatValue,
  type Formula,
  type Operation,
} from './formula.js';
import { functionKernel } from './function-kernels.js';
import { quotientKernel } from './quotient-kernel.js';

/** From a formula to the SQL of its exact value. */

/** A call of JavaScript works out the formulas of its arguments by itself, from their inputs. */
export type UdfCaller = Pick<Lowering, 'udf'>;

export function operandOf(formula: Formula, caller: UdfCaller): Operand {
  switch (formula.kind) {
    case 'fixed':
      return fixedOperand(formula);
    case 'text':
      return withFormula(formula.value, formula);
    case 'float':
      return withFormula(numericIn(textOfFloat(formula, caller), TEXT_FORM), formula);
    case 'operation':
      return withFormula(byFunctionKernel(formula, caller) ?? inOneCall(formula, caller), formula);
    case 'coalesce':
      return withFormula(inOneCall(formula, caller), formula);
  }
}

function inOneCall(formula: Formula, caller: UdfCaller): Operand {
  const unwritten = withFormula(numericIn(esql`NULL`, TEXT_FORM), formula);
  return caller.udf((value: string) => value, [unwritten], TEXT_NUMERIC, { kernel: quotientKernel(formula) });
}

/** The kernel reads the text of the argument, which is worked out before. */
function byFunctionKernel(operation: Operation, caller: UdfCaller): Operand | undefined {
  const kernel = functionKernel(operation);
  if (!kernel) return undefined;
  const [arg] = operation.args;
  const isPlain = arg.kind === 'fixed' && !arg.displayScale;
  const text = isPlain ? textOfDecimal(arg, caller) : esql`${operandOf(arg, caller).sql}`;
  return caller.udf(operation.evaluate, [numericIn(text, TEXT_FORM)], TEXT_NUMERIC, { kernel });
}

function textOfFloat({ value }: FloatValue, caller: UdfCaller): EngineSql {
  const rare = caller.udf((float: number) => numericOfFloat(float), [value], TEXT_NUMERIC, { rare: true });
  return esql`(CASE WHEN abs(${value.sql}) BETWEEN 1e-4 AND 1e14 THEN printf('%.15g', ${value.sql})
    WHEN ${value.sql} = 0 THEN '0' WHEN ${value.sql} IS NOT NULL THEN ${rare.sql} END)`;
}

/**
 * An operand in another place, with its formula: in a later SELECT, in a subquery, or under a condition.
 * `move` gives the SQL by which a value is known there. The engine drops what is moved and never read.
 */
export function moved(operand: Operand, move: (sql: EngineSql) => EngineSql, caller: UdfCaller): Operand {
  const formula = notedFormula(operand);
  if (!formula) return { sql: move(operand.sql), type: operand.type };
  const places = new Map<EngineSql, EngineSql>();
  const placeOf = (sql: EngineSql): EngineSql => places.get(sql) ?? places.set(sql, move(sql)).get(sql)!;
  const there = mapInputs(formula, placeOf);
  const runsOnce = (sql: EngineSql): boolean => sql !== operand.sql && (sql.is('volatile') || sql.is('subquery'));
  if (inputsOf(formula).some(runsOnce)) return relabel(operandOf(there, caller), operand.type);
  return withFormula({ sql: placeOf(operand.sql), type: operand.type }, there);
}

/** The formula where `condition` holds, and NULL elsewhere. No input is evaluated for the other rows. */
export function onlyWhere(formula: Formula, condition: EngineSql): Formula {
  const masked = (sql: EngineSql): EngineSql => esql`(CASE WHEN ${condition} THEN ${sql} END)`;
  if (!('value' in formula) || formula.value.constant === undefined) return mapInputs(formula, masked);
  return { ...formula, value: { sql: masked(formula.value.sql), type: formula.value.type } };
}

/**
 * A value above an aggregation by its `key`, as of GROUP BY or max. `grouped` names the key there, and `sample` gives
 * other SQL as it is in one row with that key.
 */
export function valueOfKey(
  value: Operand,
  key: EngineSql,
  grouped: () => EngineSql,
  sample: (sql: EngineSql) => EngineSql,
): Operand {
  if (key.equals(value.sql)) return { sql: grouped(), type: value.type };
  const formula = notedFormula(value);
  if (formula?.kind !== 'fixed') return { sql: sample(value.sql), type: value.type };
  const displayScale = formula.displayScale && sample(formula.displayScale);
  return relabel(fixedOperand({ ...formula, value: { ...formula.value, sql: grouped() }, displayScale }), value.type);
}
