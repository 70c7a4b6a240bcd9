/**
 * Decimals of over 18 digits. The engine adds and multiplies them quickly, but takes half a microsecond to divide one,
 * which it does to round it, print it or make a double of it. These do the same without a division.
 */

import { esql, type EngineSql } from '../../engine/engine-sql.js';
import { MAX_DECIMAL_DIGITS } from '../../types/pg-type.js';
import { decimalSql, NARROW_DIGITS } from '../lowering/numeric-forms.js';
import { asDecimal } from './fixed-point.js';
import type { FixedPoint } from './formula.js';
import type { Hold, Limb } from './limbs.js';
import type { RoundingName } from './rounding.js';

/** A whole number of this many digits is found from a double that is a few roundings off. */
const SURE_DIGITS = 14;

/** For a total, the longer SQL would take more time to plan than it saves. */
export function isWide({ value, whole, scale, isTotal }: FixedPoint): boolean {
  if (isTotal || value.type.kind !== 'numeric' || value.constant !== undefined) return false;
  return scale > 0 && whole + scale > NARROW_DIGITS;
}

/** Within two roundings of the value. An average is the one way to a double that does not divide the integer. */
export function roughDouble(decimal: EngineSql): EngineSql {
  return esql`list_avg([${decimal}])`;
}

/** The constant `digit` times ten to the `exponent`, with `scale` decimals. */
function unitSql(digit: number, exponent: number, scale: number): EngineSql {
  const units = `${digit}${'0'.repeat(exponent + scale)}`.padStart(scale + 1, '0');
  return decimalSql(esql`'${units.slice(0, -scale)}.${units.slice(-scale)}'`, { precision: MAX_DECIMAL_DIGITS, scale });
}

/** What is left of a decimal after `count` times ten to the `exponent`. */
function restSql(decimal: EngineSql, count: EngineSql, exponent: number, scale: number): EngineSql {
  const taken = esql`${decimalSql(count, { precision: NARROW_DIGITS, scale: 0 })} * ${unitSql(1, exponent, scale)}`;
  return esql`(${decimal} - ${taken})`;
}

/** Each limb is the leading digits of what the others have left. It errs towards zero, so that no step overflows. */
export function wideLimbs(fixed: FixedPoint, hold: Hold): Limb[] {
  const { whole, scale } = fixed;
  const bound = 1.5 * 10 ** SURE_DIGITS;
  const limbs: Limb[] = [];
  let rest = hold(asDecimal(fixed));
  let exponent = whole - SURE_DIGITS;
  for (; exponent > -scale; exponent -= SURE_DIGITS) {
    const sql = hold(esql`CAST(trunc(${roughDouble(rest)} * 0.999999999999999e${-exponent}) AS BIGINT)`);
    limbs.push({ sql, exponent, bound });
    rest = hold(restSql(rest, sql, exponent, scale));
  }
  const last = esql`CAST(${roughDouble(rest)} * 1e${scale} AS BIGINT)`;
  return [...limbs, { sql: last, exponent: -scale, bound: bound * 10 ** (exponent + scale) }];
}

/**
 * The rounded value as a BIGINT count of its last place, or NULL for one that is too large. `places` is less than the
 * scale. A double gives a count that is at most one off, and the exact difference settles it.
 */
export function roundedWideUnits(fixed: FixedPoint, name: RoundingName, places: number): EngineSql {
  const { scale } = fixed;
  const scaled = esql`${roughDouble(esql`given`)} * 1e${places}`;
  const guess = esql`list_transform([${scaled}], lambda rough: CASE WHEN abs(rough) < 1e${SURE_DIGITS} THEN CAST(rough AS BIGINT) END)[1]`;
  const rest = restSql(esql`guess.exact`, esql`guess.units`, -places, scale);
  const half = unitSql(5, -places - 1, scale);
  const count = (test: EngineSql): EngineSql => esql`CAST(${test} AS BIGINT)`;
  const down = esql`- ${count(esql`${rest} < 0`)}`;
  const up = count(esql`${rest} > 0`);
  const bySign = (positive: EngineSql, negative: EngineSql): EngineSql =>
    esql`CASE WHEN guess.exact >= 0 THEN ${positive} ELSE ${negative} END`;
  const corrections: Record<RoundingName, EngineSql> = {
    floor: down,
    ceil: up,
    trunc: bySign(down, up),
    round: bySign(
      esql`${count(esql`${rest} >= ${half}`)} - ${count(esql`${rest} < - ${half}`)}`,
      esql`${count(esql`${rest} > ${half}`)} - ${count(esql`${rest} <= - ${half}`)}`,
    ),
  };
  const guesses = esql`list_transform([${asDecimal(fixed)}], lambda given: {exact: given, units: ${guess}})`;
  return esql`list_transform(${guesses}, lambda guess: guess.units + ${corrections[name]})[1]`;
}
