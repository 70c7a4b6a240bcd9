import { leadingGroup, numericAbs, numericNegate, numericTrimScale } from '../../types/numeric/arithmetic.js';
import { formatDecimal, type Decimal } from '../../types/numeric/decimal.js';
import { dividedBy, LONGEST_TEXT, readDoubleDouble, times } from '../../types/numeric/double-double.js';
import {
  isFiniteNumeric,
  magnitude,
  numericCompare,
  numericOfFloat,
  numericRound,
  numericSign,
  numericSubtract,
  readDecimal,
} from '../../types/numeric/index.js';
import { numericOfDecimal } from '../../types/numeric/numeric-text.js';
import {
  exponentialAt,
  GUARD_DIGITS,
  LOG10_E,
  logarithmAt,
  productAt,
  quotientAt,
  squareRootAt,
  wholePowerAt,
} from '../../types/numeric/series.js';
import { divisionByZero, outOfRange } from '../core/errors.js';
import { checkLogarithm, checkPower, checkSquareRoot, floatPower } from '../core/float-functions.js';
import { exponentialOf, logarithmOf, settledUnits, type Estimate } from './function-estimates.js';

/** Roots, powers and logarithms of numerics. Each has at least 16 significant digits, and the scale of its inputs. */

export const SIGNIFICANT = 16;
const MAX_RESULT_SCALE = 1000;
const MAX_WHOLE_DIGITS = 131072;
const OVERFLOWS = 'value overflows numeric format';
const MAX_EXPONENTIAL = 6000;
/** The natural logarithm past which Postgres gives up on a power. */
const MAX_POWER_LOGARITHM = 6020;

export function scaleOf(value: string): number {
  const point = value.indexOf('.');
  return point < 0 ? 0 : value.length - point - 1;
}

function resultScale(weight: number, first: string, second = '0'): number {
  return Math.min(Math.max(SIGNIFICANT - Math.trunc(weight), scaleOf(first), scaleOf(second)), MAX_RESULT_SCALE);
}

function estimatedLogarithm(value: string): Estimate | undefined {
  return value.length > LONGEST_TEXT ? undefined : logarithmOf(readDoubleDouble(value));
}

function settled(estimate: Estimate | undefined, scale: number): string | undefined {
  const units = estimate && settledUnits(estimate, scale);
  return units && formatDecimal({ units: BigInt(units[0]) + BigInt(units[1]), scale });
}

/** A double of the same sign and finiteness, which is all that the checks and special cases need. */
function standIn(value: string): number {
  const double = Number(value);
  if (!isFiniteNumeric(value) || (double !== 0 && Number.isFinite(double))) return double;
  return numericSign(value) * Math.min(Math.max(Math.abs(double), Number.MIN_VALUE), Number.MAX_VALUE);
}

/** The natural logarithm of the absolute value, from `groups` groups of its digits. */
function roughLogarithm(value: string, groups: number): number {
  const [weight, digits] = leadingGroup(value, groups);
  return Math.log(digits) + (weight - groups + 1) * 4 * Math.LN10;
}

function isNearOne(value: string): boolean {
  const isClose = value.startsWith('0.9') || value.startsWith('1.') || value === '1';
  return isClose && numericCompare(value, '1.1') <= 0;
}

/** Postgres's guess at the digits before the point of a logarithm. */
function logarithmWeight(value: string): number {
  if (!isNearOne(value)) return Math.trunc(Math.log10(Math.abs(roughLogarithm(value, 2))));
  const excess = numericSubtract(value, '1');
  return numericSign(excess) === 0 ? 0 : magnitude(readDecimal(excess)) - 1;
}

/** The natural logarithm of a positive number, as a double. */
function doubleLogarithm(value: string): number {
  return isNearOne(value) ? Math.log1p(Number(numericSubtract(value, '1'))) : roughLogarithm(value, 5);
}

export function exactSquareRoot(value: string, given?: number): string {
  checkSquareRoot(numericSign(value));
  if (!isFiniteNumeric(value)) return value;
  const [groups] = leadingGroup(value);
  const scale = given ?? resultScale(groups * 2 + 1, value);
  return formatDecimal(squareRootAt(readDecimal(value), scale));
}

export function exactExponential(value: string): string {
  if (!isFiniteNumeric(value)) return value === '-Infinity' ? '0' : value;
  if (Number(value) >= MAX_EXPONENTIAL) throw outOfRange(OVERFLOWS);
  const weight = Math.max(Number(value) * LOG10_E, -2 * MAX_RESULT_SCALE);
  const scale = resultScale(weight, value);
  if (weight < -scale - 1) return numericRound('0', scale);
  const estimate = value.length > LONGEST_TEXT ? undefined : exponentialOf([readDoubleDouble(value), 0]);
  return settled(estimate, scale) ?? formatDecimal(exponentialAt(readDecimal(value), scale));
}

export function exactNaturalLogarithm(value: string): string {
  checkLogarithm(numericSign(value));
  if (!isFiniteNumeric(value)) return value;
  const weight = logarithmWeight(value);
  const scale = resultScale(weight, value);
  return settled(estimatedLogarithm(value), scale) ?? formatDecimal(logarithmAt(readDecimal(value), scale));
}

export function exactLogarithm(base: string, value: string): string {
  if (base === 'NaN' || value === 'NaN') return 'NaN';
  checkLogarithm(Math.min(numericSign(base), numericSign(value)));
  if (!isFiniteNumeric(base)) return isFiniteNumeric(value) ? '0' : 'NaN';
  if (!isFiniteNumeric(value)) return value;
  if (numericCompare(base, '1') === 0) throw divisionByZero();
  const weight = logarithmWeight(value) - logarithmWeight(base);
  const scale = resultScale(weight, base, value);
  const [above, below] = [value, base].map(estimatedLogarithm);
  const estimate = above && below && estimatedQuotient(above, below);
  const precise = (number: string): Decimal => guardedLogarithm(number, scale + weight);
  return settled(estimate, scale) ?? numericOfDecimal(quotientAt(precise(value), precise(base), scale));
}

/** The logarithm that Postgres takes on the way to a result of this many digits. */
function guardedLogarithm(value: string, digits: number): Decimal {
  return logarithmAt(readDecimal(value), Math.max(digits - logarithmWeight(value) + GUARD_DIGITS, 0));
}

function estimatedQuotient([a, aError]: Estimate, [b, bError]: Estimate): Estimate | undefined {
  if (Math.abs(b[0]) < bError * 1000) return undefined;
  const quotient = dividedBy(a, b);
  return [quotient, (aError + bError * Math.abs(quotient[0])) / Math.abs(b[0])];
}

export function exactPower(base: string, exponent: string): string {
  if (!isFiniteNumeric(base) || !isFiniteNumeric(exponent)) {
    return numericOfFloat(floatPower(standIn(base), standIn(exponent)));
  }
  const wholeExponent = numericTrimScale(exponent);
  const isWhole = !wholeExponent.includes('.');
  checkPower(standIn(base), isWhole ? numericSign(exponent) : numericSign(exponent) / 2);
  const count = Number(exponent);
  if (isWhole && count >= -(2 ** 31) && count < 2 ** 31) return wholePower(base, count);
  if (numericSign(base) === 0) return numericRound('0', SIGNIFICANT);

  const size = numericAbs(base);
  const rough = roughPowerLogarithm(size, standIn(exponent));
  if (rough > MAX_POWER_LOGARITHM) throw outOfRange(OVERFLOWS);
  const scale = resultScale(rough * LOG10_E, base, exponent);
  const power = positivePower(size, exponent, rough * LOG10_E, scale);
  return numericSign(base) < 0 && /[13579]$/.test(wholeExponent) ? numericNegate(power) : power;
}

/** Postgres chooses the scale of a power from its logarithm to about eight digits. */
function roughPowerLogarithm(base: string, exponent: number): number {
  const unit = 10 ** Math.min(8 - logarithmWeight(base), 300);
  const round = (x: number): number => Math.sign(x) * Math.round(Math.abs(x));
  return round(round(doubleLogarithm(base) * unit) * exponent) / unit;
}

function positivePower(base: string, exponent: string, weight: number, scale: number): string {
  if (weight < -scale - 1) return numericRound('0', scale);
  const estimated = settled(estimatedPower(base, exponent), scale);
  if (estimated !== undefined) return estimated;
  const ofBase = guardedLogarithm(base, Math.max(scale + Math.trunc(weight), 0));
  const ofPower = productAt(ofBase, readDecimal(exponent), ofBase.scale);
  if (Number(formatDecimal(ofPower)) >= MAX_EXPONENTIAL) throw outOfRange(OVERFLOWS);
  return formatDecimal(exponentialAt(ofPower, scale));
}

function estimatedPower(base: string, exponent: string): Estimate | undefined {
  const ofBase = exponent.length > LONGEST_TEXT ? undefined : estimatedLogarithm(base);
  const factor = ofBase && readDoubleDouble(exponent);
  return factor && exponentialOf([times(ofBase[0], factor), ofBase[1] * Math.abs(factor[0])]);
}

function wholePower(base: string, count: number): string {
  const scale = resultScale(0, base);
  if (count === 0 || numericSign(base) === 0) return numericRound(count === 0 ? '1' : '0', scale);
  const weight = doubleLogarithm(numericAbs(base)) * count * Math.LOG10E;
  if (weight > MAX_WHOLE_DIGITS) throw outOfRange(OVERFLOWS);
  if (weight + 1 < -scale) return numericRound('0', scale);
  return numericOfDecimal(wholePowerAt(readDecimal(base), count, weight, scale));
}
