import { Decimal } from 'decimal.js';
import { leadingGroup, numericAbs, numericNegate, numericTrimScale } from '../../types/numeric/arithmetic.js';
import { divideRounding, formatDecimal, nearestSquareRoot, powerOfTen, rescale } from '../../types/numeric/decimal.js';
import {
  dividedBy,
  exponential,
  logarithm,
  nearestUnits,
  readDoubleDouble,
  times,
  type DoubleDouble,
} from '../../types/numeric/double-double.js';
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
import { PgError } from '../../types/pg-error.js';
import { divisionByZero, outOfRange } from '../core/errors.js';
import { checkLogarithm, checkPower, checkSquareRoot, floatPower } from '../core/float-functions.js';

/** Roots, powers and logarithms of numerics. Each has at least 16 significant digits, and the scale of its inputs. */

const SIGNIFICANT = 16;
const MAX_RESULT_SCALE = 1000;
/** The digits that the library can give, less those that guard the rounding. */
const MAX_DIGITS = 990;
const GUARD_DIGITS = 20;
const MAX_WHOLE_DIGITS = 131072;
const OVERFLOWS = 'value overflows numeric format';
/** As Postgres writes it. Where a weight lies on a whole number, its last digit decides the scale. */
const LOG10_E = 0.434294481903252;
/** The natural logarithm past which Postgres gives up on a power. */
const MAX_POWER_LOGARITHM = 6020;
/** A whole power is multiplied out while it has no more digits than these: at once, or when no estimate will do. */
const WHOLE_POWER_DIGITS = { quick: 100, most: 300_000 };

/** Several times the error of a double-double logarithm or exponential of a number near 1. */
const ESTIMATE_ERROR = 1e-28;
const LONGEST_ESTIMATED = 60;
const LARGEST_EXPONENT = 100;

export function scaleOf(value: string): number {
  const point = value.indexOf('.');
  return point < 0 ? 0 : value.length - point - 1;
}

function resultScale(weight: number, ...inputs: string[]): number {
  return Math.min(Math.max(SIGNIFICANT - Math.trunc(weight), 0, ...inputs.map(scaleOf)), MAX_RESULT_SCALE);
}

/** A double-double, and the most that it may be off. */
type Estimate = readonly [value: DoubleDouble, error: number];

function estimatedLogarithm(value: string): Estimate | undefined {
  if (value.length > LONGEST_ESTIMATED) return undefined;
  const result = logarithm(readDoubleDouble(value));
  return [result, ESTIMATE_ERROR * (1 + Math.abs(result[0]))];
}

function estimatedExponential([x, error]: Estimate): Estimate | undefined {
  if (!(Math.abs(x[0]) < LARGEST_EXPONENT)) return undefined;
  const result = exponential(x);
  return [result, result[0] * (error + ESTIMATE_ERROR * (1 + Math.abs(x[0])))];
}

/** The text at this scale, if the estimate settles it. */
function settled(estimate: Estimate | undefined, scale: number): string | undefined {
  const units = estimate && nearestUnits(estimate[0], scale, estimate[1]);
  return units === undefined ? undefined : formatDecimal({ units, scale });
}

/** To any precision, but some hundred times more slowly. `weight` is about the number of digits before the point. */
function compute(weight: number, scale: number, operation: (library: typeof Decimal) => Decimal): string {
  const digits = Math.max(Math.ceil(weight) + scale, 1);
  if (digits > MAX_DIGITS) {
    throw new PgError('program_limit_exceeded', `a result of more than ${MAX_DIGITS} digits cannot be computed`);
  }
  const result = operation(Decimal.clone({ precision: digits + GUARD_DIGITS }));
  return numericRound(result.toFixed(scale, Decimal.ROUND_HALF_UP), scale);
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
  const rough = Number(value);
  return rough > 0.8 && rough < 1.2 && numericCompare(value, '0.9') >= 0 && numericCompare(value, '1.1') <= 0;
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
  checkSquareRoot(standIn(value));
  if (!isFiniteNumeric(value)) return value;
  const [groups] = leadingGroup(value);
  const scale = given ?? resultScale(groups * 2 + 1, value);
  return formatDecimal({ units: nearestSquareRoot(rescale(readDecimal(value), 2 * scale).units), scale });
}

export function exactExponential(value: string): string {
  if (!isFiniteNumeric(value)) return value === '-Infinity' ? '0' : value;
  if (Number(value) >= 6000) throw outOfRange(OVERFLOWS);
  const weight = Math.max(Number(value) * LOG10_E, -2 * MAX_RESULT_SCALE);
  const scale = resultScale(weight, value);
  if (weight < -scale - 1) return numericRound('0', scale);
  const estimate = value.length > LONGEST_ESTIMATED ? undefined : estimatedExponential([readDoubleDouble(value), 0]);
  return settled(estimate, scale) ?? compute(weight + 1, scale, (library) => library.exp(value));
}

export function exactNaturalLogarithm(value: string): string {
  checkLogarithm(standIn(value));
  if (!isFiniteNumeric(value)) return value;
  const weight = logarithmWeight(value);
  const scale = resultScale(weight, value);
  return settled(estimatedLogarithm(value), scale) ?? compute(weight + 2, scale, (library) => library.ln(value));
}

export function exactLogarithm(base: string, value: string): string {
  if (base === 'NaN' || value === 'NaN') return 'NaN';
  checkLogarithm(Math.min(standIn(base), standIn(value)));
  if (!isFiniteNumeric(base)) return isFiniteNumeric(value) ? '0' : 'NaN';
  if (!isFiniteNumeric(value)) return value;
  if (numericCompare(base, '1') === 0) throw divisionByZero();
  const weight = logarithmWeight(value) - logarithmWeight(base);
  const scale = resultScale(weight, base, value);
  const [above, below] = [value, base].map(estimatedLogarithm);
  const estimate = above && below && estimatedQuotient(above, below);
  return settled(estimate, scale) ?? compute(weight + 3, scale, (library) => library.ln(value).div(library.ln(base)));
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
  return (
    settled(estimatedPower(base, exponent), scale) ??
    compute(weight + 1, scale, (library) => library.pow(base, exponent))
  );
}

function estimatedPower(base: string, exponent: string): Estimate | undefined {
  const ofBase = exponent.length > LONGEST_ESTIMATED ? undefined : estimatedLogarithm(base);
  const factor = ofBase && readDoubleDouble(exponent);
  return factor && estimatedExponential([times(ofBase[0], factor), ofBase[1] * Math.abs(factor[0])]);
}

function wholePower(base: string, count: number): string {
  const scale = resultScale(0, base);
  const size = numericAbs(base);
  if (numericSign(base) === 0) return numericRound(count === 0 ? '1' : '0', scale);
  const weight = doubleLogarithm(size) * count * Math.LOG10E;
  if (weight > MAX_WHOLE_DIGITS) throw outOfRange(OVERFLOWS);

  const digits = size.length * Math.abs(count);
  const estimated = digits > WHOLE_POWER_DIGITS.quick ? settled(estimatedPower(size, String(count)), scale) : undefined;
  const power =
    estimated ??
    (digits <= WHOLE_POWER_DIGITS.most
      ? multipliedOut(size, count, scale)
      : positivePower(size, String(count), weight, scale));
  return numericSign(base) < 0 && count % 2 !== 0 ? numericNegate(power) : power;
}

function multipliedOut(base: string, count: number, scale: number): string {
  const factor = readDecimal(base);
  const power = { units: factor.units ** BigInt(Math.abs(count)), scale: factor.scale * Math.abs(count) };
  if (count >= 0) return numericOfDecimal(rescale(power, scale));
  return numericOfDecimal({ units: divideRounding(powerOfTen(power.scale + scale), power.units), scale });
}
