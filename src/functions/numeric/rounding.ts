import { esql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { T } from '../../types/builtin-types.js';
import { decimalForm, decimalSql, NARROW_DIGITS, numericIn, TEXT_FORM } from '../lowering/numeric-forms.js';
import { givesSameAgain, isRepeatable, readsOtherLevel } from '../lowering/sql-facts.js';
import type { Lower } from '../registry/routine.js';
import { estimateOf, withBounds } from './estimates.js';
import { asDecimal, fixedPoint, fixedProduct, fixedRemainder } from './fixed-point.js';
import { formulaOf, isPresentSql, leafOf, wholeDigitsOf, type FixedPoint, type Formula } from './formula.js';
import { tenTo } from './limbs.js';
import { isWide, roundedWideUnits } from './wide-decimals.js';

/** round, trunc, floor and ceil to a constant number of decimals, and the casts that round. */

export type RoundingName = 'round' | 'trunc' | 'floor' | 'ceil';

/** A double holds more digits than this, but with the error of an estimate they would settle nothing. */
const MOST_PLACES = 15;
/** Below this many units, Postgres gives a quotient at least two more digits. */
const MOST_UNITS = 1e13;
/** A decimal of 18 digits with more decimals than this holds too few values. */
const MOST_NARROWED_SCALE = 10;

export function roundFixed(fixed: FixedPoint, name: RoundingName, places: number): FixedPoint | undefined {
  if (places >= fixed.scale) {
    const padded = decimalForm(fixed.whole, places);
    return padded && fixedPoint(asDecimal(fixed, padded), padded);
  }
  const roomy = decimalForm(fixed.whole + 1, fixed.scale);
  if (!roomy || places < -MOST_PLACES) return undefined;
  const form = decimalForm(fixed.whole + 1, Math.max(places, 0))!;
  const roundedOf = (decimal: EngineSql): EngineSql =>
    decimalSql(esql`${name}(${decimal}${places ? `, ${places}` : ''})`, form);
  const rounded = roundedOf(asDecimal(fixed, roomy));
  // Where every digit is rounded away, the engine gives 0 even for NULL.
  if (places < 0) return fixedPoint(esql`(CASE WHEN ${isPresentSql(fixed)} THEN ${rounded} END)`, form);

  // The engine is slow to round a wide decimal. Both quicker ways repeat it, and the first puts it in a lambda's list.
  const { sql } = fixed.value;
  if (isWide(fixed) && places <= MOST_PLACES && givesSameAgain(sql) && !readsOtherLevel(sql)) {
    const quick = decimalSql(decimalOfUnits(roundedWideUnits(fixed, name, places), places), form);
    return fixedPoint(esql`coalesce(${quick}, ${rounded})`.marked('costly'), form);
  }
  if (roomy.precision <= NARROW_DIGITS || fixed.scale > MOST_NARROWED_SCALE || !isRepeatable(sql))
    return fixedPoint(rounded, form);
  const isSmall = esql`abs(${sql}) < ${tenTo(NARROW_DIGITS - 1 - fixed.scale)}`;
  const narrowed = decimalSql(sql, { precision: NARROW_DIGITS, scale: fixed.scale });
  return fixedPoint(esql`(CASE WHEN ${isSmall} THEN ${roundedOf(narrowed)} ELSE ${rounded} END)`, form);
}

/** The rounded value as a decimal of 18 digits, or NULL where the estimate cannot tell. */
export function estimatedRounding(formula: Formula, name: RoundingName, places: number): EngineSql | undefined {
  const estimate = Math.abs(places) <= MOST_PLACES ? estimateOf(formula) : undefined;
  if (!estimate) return undefined;
  const scaled = (sql: EngineSql): EngineSql => esql`(${sql} * 1e${places})`;
  const units = withBounds([estimate], ([{ value, margin }]) => {
    const fraction = esql`abs(${scaled(value)} - round(${scaled(value)}))`;
    const distance = name === 'round' ? esql`0.5e0 - ${fraction}` : fraction;
    // Twice the margin allows for the scaling.
    const isClear = esql`${distance} >= ${scaled(margin)} * 2 AND abs(${value}) < ${MOST_UNITS / 10 ** Math.max(places, 0)}`;
    return esql`CASE WHEN ${isClear} THEN ${name}(${scaled(value)}) END`;
  });
  const isHalves = isWholeHalves(formula, places);
  if (!isHalves) return decimalOfUnits(units, places);
  const guess = scaled(estimate.value);
  const tie = esql`CASE WHEN abs(${guess}) < ${MOST_UNITS} AND ${isHalves} THEN ${name}(round(${guess} * 2) / 2) END`;
  return decimalOfUnits(esql`coalesce(${units}, ${tie})`, places);
}

/** Quotients of money often fall right on a boundary. A remainder tells whether one is a whole number of half units. */
function isWholeHalves(formula: Formula, places: number): EngineSql | undefined {
  if (formula.kind !== 'operation' || formula.name !== '/' || places < 0) return undefined;
  const [dividend, divisor] = formula.args;
  if (dividend.kind !== 'fixed' || divisor.kind !== 'fixed') return undefined;
  const factor = leafOf({ sql: esql``, type: T.numeric, constant: `2${'0'.repeat(places)}` }) as FixedPoint;
  const halves = fixedProduct(dividend, factor);
  const remainder = halves && fixedRemainder(halves, divisor);
  return remainder && esql`${remainder.value.sql} = 0`;
}

/** A whole number, given as a double, with its point moved `places` to the left. */
function decimalOfUnits(units: EngineSql, places: number): EngineSql {
  const whole = esql`CAST(${units} AS BIGINT)${places < 0 ? ` * ${10 ** -places}` : ''}`;
  const decimal = decimalSql(whole, { precision: NARROW_DIGITS, scale: 0 });
  if (places <= 0) return decimal;
  const unit = decimalSql(esql`'0.${'1'.padStart(places, '0')}'`, { precision: places + 1, scale: places });
  return decimalSql(esql`${decimal} * ${unit}`, { precision: NARROW_DIGITS, scale: places });
}

export function lowerRounding(name: RoundingName): Lower {
  return ([value, digits], lowering): Operand | undefined => {
    const places = digits ? Number(digits.constant) : 0;
    if (Number.isNaN(places)) return undefined;
    const formula = formulaOf(value);
    const exact = formula.kind === 'fixed' ? roundFixed(formula, name, places) : undefined;
    if (exact) return exact.value;

    const estimated = estimatedRounding(formula, name, places);
    if (!estimated) return undefined;
    const firstOf = (fast: EngineSql, slow: EngineSql): EngineSql =>
      esql`(CASE WHEN ${isPresentSql(formula)} THEN coalesce(${fast}, ${slow}) END)`;
    const form = decimalForm(wholeDigitsOf(formula) + 1, Math.max(places, 0));
    if (!form) return numericIn(firstOf(esql`CAST(${estimated} AS VARCHAR)`, lowering.fallback()), TEXT_FORM);
    return numericIn(firstOf(decimalSql(estimated, form), decimalOfText(lowering.fallback(), form)), form);
  };
}

/** NULL for a text that does not fit. The engine reads a wide decimal a hundred times more slowly than a narrow one. */
export function decimalOfText(text: EngineSql, form: { precision: number; scale: number }): EngineSql {
  const attempt = (precision: number): EngineSql => esql`TRY_CAST(${text} AS DECIMAL(${precision},${form.scale}))`;
  if (form.precision <= NARROW_DIGITS || form.scale >= NARROW_DIGITS) return attempt(form.precision);
  return esql`coalesce(${decimalSql(attempt(NARROW_DIGITS), form)}, ${attempt(form.precision)})`;
}
