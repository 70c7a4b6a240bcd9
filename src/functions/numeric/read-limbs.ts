import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import { readDecimal } from '../../types/numeric/index.js';
import { decimalText, formOf, isFiniteText, NARROW_DIGITS, scaleOfText } from '../lowering/numeric-forms.js';
import { asDecimal, narrowestForm } from './fixed-point.js';
import type { Digits, FixedPoint } from './formula.js';
import { HALF_DIGITS, LIMB_LIMIT, mergeLimbs, splitLimb, tenTo, type Hold, type Limb } from './limbs.js';
import type { Expansion } from './long-division.js';
import { isWide, wideLimbs } from './wide-decimals.js';

/** The limbs of the values that the engine holds: integers, decimals and text. */

const LIMB_DIGITS = 18;
/** A whole number of this many digits comes through a double unchanged. */
const DOUBLE_DIGITS = 14;
/** Leaves a limb room to be multiplied by a price or a quantity. */
const SHORT_HEAD_DIGITS = 12;
/** What is read of a text whose digits are not known. The product of two quotients fits. */
const USUAL_DIGITS: Digits = { whole: LIMB_DIGITS, scale: 3 * LIMB_DIGITS };

const allNines = (digits: number): number => 10 ** digits - 1;

export function expandFixed(fixed: FixedPoint, hold: Hold): Expansion {
  const { scale, displayScale } = fixed;
  return { limbs: limbsOfFixed(fixed, hold), scale, displayScale, isPartial: false };
}

function limbsOfFixed(fixed: FixedPoint, hold: Hold): readonly Limb[] {
  const { value, whole, scale } = fixed;
  if (typeof value.constant === 'string') return limbsOfConstant(value.constant);
  const limb = (sql: EngineSql, exponent: number, digits: number): Limb => ({
    sql: esql`CAST(${sql} AS BIGINT)`,
    exponent,
    bound: allNines(digits),
  });
  if (value.type.kind !== 'numeric') {
    const integer = limb(value.sql, 0, whole);
    return integer.bound > LIMB_LIMIT ? splitLimb(integer, HALF_DIGITS, hold) : [integer];
  }
  const decimal = asDecimal(fixed, narrowestForm(fixed));
  const unitsOf = (sql: EngineSql, digits: number): Limb => {
    if (scale === 0) return limb(sql, 0, digits);
    const fitsShifted = digits + scale < NARROW_DIGITS;
    const units = fitsShifted ? esql`${sql} * ${tenTo(scale)}` : esql`CAST(${sql} AS DOUBLE) * 1e${scale}`;
    return limb(units, -scale, digits);
  };
  const stored = formOf(value);
  // Narrowing a decimal costs as much as reading it, so one that has room for the shift is taken as it is.
  if (stored.as === 'decimal' && stored.precision + scale < NARROW_DIGITS && stored.scale === scale) {
    return [unitsOf(value.sql, whole + scale)];
  }
  if (whole + scale <= (scale === 0 ? NARROW_DIGITS : DOUBLE_DIGITS)) return [unitsOf(decimal, whole + scale)];
  if (whole + scale <= NARROW_DIGITS && scale <= DOUBLE_DIGITS) {
    const name = hold(decimal);
    return mergeLimbs([limb(esql`trunc(${name})`, 0, whole), unitsOf(esql`(${name} % 1)`, scale)]);
  }
  if (isWide(fixed)) return wideLimbs(fixed, hold);
  return limbsOfText(hold(decimalText(decimal, narrowestForm(fixed))), fixed, hold).limbs;
}

function limbsOfConstant(text: string): Limb[] {
  let { units, scale } = readDecimal(text);
  for (; units !== 0n && units % 10n === 0n; units /= 10n) scale--;
  const base = 10n ** BigInt(HALF_DIGITS);
  const limbs: Limb[] = [];
  do {
    const part = units % base;
    const exponent = limbs.length * HALF_DIGITS - scale;
    limbs.push({ sql: esql`CAST(${part} AS BIGINT)`, exponent, bound: Math.abs(Number(part)), isConstant: true });
    units /= base;
  } while (units !== 0n);
  return limbs;
}

export function expandText(sql: EngineSql, digits: Digits | undefined, hold: Hold): Expansion {
  const text = hold(sql);
  if (digits) return limbsOfText(text, digits, hold);
  const scale = hold(scaleOfText(text));
  const isUsual = esql`${scale} <= ${USUAL_DIGITS.scale} AND strlen(${text}) - ${scale} <= ${USUAL_DIGITS.whole}`;
  const usual = hold(esql`CASE WHEN ${isUsual} AND ${isFiniteText(text)} THEN ${text} END`);
  return { ...limbsOfText(usual, USUAL_DIGITS, hold, scale), isPartial: true };
}

function limbsOfText(text: EngineSql, digits: Digits, hold: Hold, scale = hold(scaleOfText(text))): Expansion {
  const expansion = { displayScale: scale, scale: digits.scale, isPartial: false };
  /** `width` decimals that follow the first `start`, with no sign. */
  const decimals = (start: number, width: number): EngineSql => {
    const written = esql`CAST(substring(${text}, strlen(${text}) - ${scale} + ${start + 1}, ${width}) AS BIGINT)`;
    const paddings = Array.from({ length: width }, (_, at) => tenTo(width - at - 1));
    const padding = esql`CAST([${joinSql(paddings)}] AS BIGINT[])[least(${scale} - ${start}, ${width})]`;
    return esql`(CASE WHEN ${scale} > ${start} THEN ${written} * ${padding} ELSE 0 END)`;
  };

  const headDigits = Math.min(Math.max(Math.ceil((digits.whole + digits.scale) / 2), SHORT_HEAD_DIGITS), DOUBLE_DIGITS);
  const leading = headDigits - digits.whole;
  const trailing = digits.scale - leading;
  if (leading >= 0 && trailing > 0 && trailing <= LIMB_DIGITS) {
    // Cutting a text costs more than reading it. Less its last digits, the double is a whole number to within 0.1.
    const double = hold(esql`CAST(${text} AS DOUBLE)`);
    const tail = hold(esql`${decimals(leading, trailing)} * sign(${double})`);
    const head = esql`CAST(${double} * 1e${leading} - ${tail} / 1e${trailing} AS BIGINT)`;
    const limbs = [
      { sql: head, exponent: -leading, bound: allNines(headDigits) },
      { sql: tail, exponent: -digits.scale, bound: allNines(trailing) },
    ];
    return { ...expansion, limbs };
  }

  const sign = hold(esql`1 - 2 * CAST(starts_with(${text}, '-') AS BIGINT)`);
  const limbs = wholeLimbs(text, esql`strlen(${text}) - ${scale} - sign(${scale})`, sign, digits.whole);
  for (let start = 0; start < digits.scale; start += LIMB_DIGITS) {
    const width = Math.min(LIMB_DIGITS, digits.scale - start);
    limbs.push({ sql: esql`(${decimals(start, width)} * ${sign})`, exponent: -start - width, bound: allNines(width) });
  }
  return { ...expansion, limbs };
}

function wholeLimbs(text: EngineSql, length: EngineSql, sign: EngineSql, digits: number): Limb[] {
  const whole = esql`substring(${text}, 1, ${length})`;
  if (digits <= LIMB_DIGITS) return [{ sql: esql`CAST(${whole} AS BIGINT)`, exponent: 0, bound: allNines(digits) }];
  const count = Math.ceil(digits / LIMB_DIGITS);
  const padded = esql`lpad(ltrim(${whole}, '-'), ${count * LIMB_DIGITS}, '0')`;
  return Array.from({ length: count }, (_, at) => ({
    sql: esql`(CAST(substring(${padded}, ${(count - at - 1) * LIMB_DIGITS + 1}, ${LIMB_DIGITS}) AS BIGINT) * ${sign})`,
    exponent: at * LIMB_DIGITS,
    bound: allNines(Math.min(LIMB_DIGITS, digits - at * LIMB_DIGITS)),
  }));
}
