import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { T } from '../../types/builtin-types.js';
import { readDecimal, rescale } from '../../types/numeric/decimal.js';
import { MAX_DECIMAL_DIGITS } from '../../types/pg-type.js';
import { recordSql } from '../lowering/containers.js';
import { relabel } from '../lowering/numeric-forms.js';
import { expand, hasKnownDigits } from './expand.js';
import {
  formulaOf,
  inputsOf,
  isLeaf,
  isPresentSql,
  mapInputs,
  mostScaleOf,
  notedFormula,
  wholeDigitsOf,
} from './formula.js';
import { shiftedSql, type Hold } from './limbs.js';
import { lowestExponent } from './long-division.js';
import { operandOf, type UdfCaller } from './operands.js';

/**
 * A computed numeric as a 128-bit count of its least unit, to sort and group by. It spares building a text for each row.
 * Undefined unless every value is sure to fit.
 */
export function integerKey(operand: Operand, hold: Hold, caller: UdfCaller): EngineSql | undefined {
  const formula = notedFormula(operand);
  if (!formula || isLeaf(formula) || !hasKnownDigits(formula)) return undefined;
  const fits = (scale: number): boolean => wholeDigitsOf(formula) + scale <= MAX_DECIMAL_DIGITS;
  if (!fits(mostScaleOf(formula))) return undefined;
  const expansion = expand(formula, hold, caller);
  const { limbs, isPartial } = expansion;
  const scale = Math.max(mostScaleOf(formula), -lowestExponent(expansion));
  const shifts = limbs.map(({ exponent }) => exponent + scale);
  if (!fits(scale) || shifts.some((shift) => shift >= MAX_DECIMAL_DIGITS)) return undefined;

  const terms = limbs.map(({ sql }, at) => shiftedSql(esql`CAST(${sql} AS HUGEINT)`, shifts[at]));
  const units = joinSql(terms, ' + ');
  if (!isPartial) return hold(units);
  const unitsOf = (value: string): string => String(rescale(readDecimal(value), scale).units);
  const exact = caller.udf(unitsOf, [operand], T.text, { rare: true }).sql;
  return hold(esql`CASE WHEN ${isPresentSql(formula)} THEN coalesce(${units}, CAST(${exact} AS HUGEINT)) END`);
}

/** A computed numeric from the inputs of one row, which `sample` picks. Only then is it computed. */
export function sampledValue(operand: Operand, sample: (sql: EngineSql) => EngineSql, caller: UdfCaller): Operand {
  const formula = formulaOf(operand);
  const inputs = inputsOf(formula);
  const row = sample(recordSql(inputs));
  const there = mapInputs(formula, (sql) => esql`struct_extract(${row}, 'f${inputs.indexOf(sql) + 1}')`);
  return relabel(operandOf(there, caller), operand.type);
}
