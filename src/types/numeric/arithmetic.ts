import { PgError } from '../pg-error.js';
import { align, compareDecimals, divideRounding, powerOfTen, readDecimal, rescale } from './decimal.js';
import type { Decimal, Rounding } from './decimal.js';
import { isFiniteNumeric, MAX_NUMERIC_SCALE, numericOfDecimal } from './numeric-text.js';

const QUOTIENT_DIGITS = 16;
const MAX_QUOTIENT_SCALE = 1000;

const bothFinite = (a: string, b: string): boolean => isFiniteNumeric(a) && isFiniteNumeric(b);

/** Beside NaN or an infinity only a number's sign counts, and floats then follow the same rules. */
const standIn = (value: string): number => (isFiniteNumeric(value) ? numericSign(value) : Number(value));

/** -1, 0, 1 or NaN. */
export function numericSign(value: string): number {
  return value === 'NaN' ? NaN : value[0] === '-' ? -1 : value[0] !== '0' || /[1-9]/.test(value) ? 1 : 0;
}

export function numericNegate(value: string): string {
  return value[0] === '-' ? value.slice(1) : numericSign(value) > 0 ? `-${value}` : value;
}

export function numericAbs(value: string): string {
  return value[0] === '-' ? value.slice(1) : value;
}

export function numericAdd(a: string, b: string): string {
  if (!bothFinite(a, b)) return String(standIn(a) + standIn(b));
  const [left, right, scale] = align(readDecimal(a), readDecimal(b));
  return numericOfDecimal({ units: left + right, scale });
}

export function numericSubtract(a: string, b: string): string {
  return numericAdd(a, numericNegate(b));
}

export function numericMultiply(a: string, b: string): string {
  if (!bothFinite(a, b)) return String(standIn(a) * standIn(b));
  const [left, right] = [readDecimal(a), readDecimal(b)];
  const product = { units: left.units * right.units, scale: left.scale + right.scale };
  return numericOfDecimal(rescale(product, Math.min(product.scale, MAX_NUMERIC_SCALE)));
}

/** At least 16 significant digits, and no fewer decimals than either operand. */
export function numericDivide(a: string, b: string): string {
  return divide(a, b, 'nearest', (left, right) => {
    const [leftWeight, leftLead] = leadingGroup(a);
    const [rightWeight, rightLead] = leadingGroup(b);
    const weight = leftWeight - rightWeight - (leftLead <= rightLead ? 1 : 0);
    return Math.min(Math.max(QUOTIENT_DIGITS - weight * 4, left.scale, right.scale, 0), MAX_QUOTIENT_SCALE);
  });
}

/** `div(a, b)`: the whole part of the quotient. */
export function numericDivideWhole(a: string, b: string): string {
  return divide(a, b, 'truncate', () => 0);
}

export function numericModulo(a: string, b: string): string {
  checkDivisor(a, b);
  if (!bothFinite(a, b)) return isFiniteNumeric(a) && b !== 'NaN' ? a : 'NaN';
  const [left, right, scale] = align(readDecimal(a), readDecimal(b));
  return numericOfDecimal({ units: left % right, scale });
}

/** round, trunc, floor and ceil. A negative scale clears digits before the point. */
export function numericRound(value: string, scale = 0, rounding: Rounding = 'nearest'): string {
  if (!isFiniteNumeric(value)) return value;
  return numericOfDecimal(rescale(readDecimal(value), Math.max(-131073, Math.min(scale, MAX_NUMERIC_SCALE)), rounding));
}

export function numericTruncate(value: string, scale = 0): string {
  return numericRound(value, scale, 'truncate');
}

/** Without trailing zeros, so that equal numbers have equal text. */
export function numericTrimScale(value: string): string {
  if (!value.includes('.')) return value;
  let end = value.length;
  while (value[end - 1] === '0') end--;
  return value.slice(0, value[end - 1] === '.' ? end - 1 : end);
}

/** NaN equals itself and is above everything else. */
export function numericCompare(a: string, b: string): number {
  if (a === b) return 0;
  if (bothFinite(a, b)) return compareDecimals(readDecimal(a), readDecimal(b));
  return a === 'NaN' ? 1 : b === 'NaN' ? -1 : Math.sign(standIn(a) - standIn(b));
}

function divide(a: string, b: string, rounding: Rounding, scaleOf: (a: Decimal, b: Decimal) => number): string {
  checkDivisor(a, b);
  if (!bothFinite(a, b)) return String(standIn(a) / standIn(b));
  const [left, right] = [readDecimal(a), readDecimal(b)];
  const scale = scaleOf(left, right);
  const shift = scale + right.scale - left.scale;
  const dividend = shift > 0 ? left.units * powerOfTen(shift) : left.units;
  const divisor = shift < 0 ? right.units * powerOfTen(-shift) : right.units;
  return numericOfDecimal({ units: divideRounding(dividend, divisor, rounding), scale });
}

function checkDivisor(a: string, b: string): void {
  if (a !== 'NaN' && numericSign(b) === 0) throw new PgError('division_by_zero', 'division by zero');
}

/**
 * Postgres holds digits in groups of four, counted from the point, and estimates sizes from the first that are not zero.
 * This gives the position of the first such group, and the number that `count` groups make from there.
 */
export function leadingGroup(value: string, count = 1): [weight: number, digits: number] {
  let first = 0;
  while (first < value.length && value.charCodeAt(first) <= 48) first++;
  if (first === value.length) return [0, 0];
  const point = value.includes('.') ? value.indexOf('.') : value.length;
  const power = first < point ? point - first - 1 : point - first;
  const weight = Math.floor(power / 4);
  let digits = 0;
  for (let at = first, left = power - 4 * (weight - count) - 3; left > 0; at++) {
    if (at === point) continue;
    digits = digits * 10 + (at < value.length ? value.charCodeAt(at) - 48 : 0);
    left--;
  }
  return [weight, digits];
}
