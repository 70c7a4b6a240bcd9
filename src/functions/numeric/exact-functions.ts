import { Decimal } from 'decimal.js';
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

export function scaleOf(value: string): number {
  const point = value.indexOf('.');
  return point < 0 ? 0 : value.length - point - 1;
}

function resultScale(weight: number, ...inputs: string[]): number {
  return Math.min(Math.max(SIGNIFICANT - Math.trunc(weight), 0, ...inputs.map(scaleOf)), MAX_RESULT_SCALE);
}

/** `weight` is about the number of digits before the point. */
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
  if (!isFiniteNumeric(value)) return Number(value);
  return numericSign(value) * Math.min(Math.max(Math.abs(Number(value)), Number.MIN_VALUE), Number.MAX_VALUE);
}

function roughLogarithm(value: string): number {
  return new Decimal(value).abs().ln().toNumber();
}

function logarithmWeight(value: string): number {
  if (numericCompare(value, '0.9') < 0 || numericCompare(value, '1.1') > 0) {
    return Math.trunc(Math.log10(Math.abs(roughLogarithm(value))));
  }
  const excess = numericSubtract(value, '1');
  return numericSign(excess) === 0 ? 0 : magnitude(readDecimal(excess)) - 1;
}

export function exactSquareRoot(value: string, scale?: number): string {
  checkSquareRoot(standIn(value));
  if (!isFiniteNumeric(value)) return value;
  // Postgres counts whole digits in groups of four.
  const groups = numericSign(value) === 0 ? 0 : Math.floor((magnitude(readDecimal(value)) - 1) / 4);
  const weight = groups * 2 + 1;
  return compute(weight + 2, scale ?? resultScale(weight, value), (library) => library.sqrt(value));
}

export function exactExponential(value: string): string {
  if (!isFiniteNumeric(value)) return value === '-Infinity' ? '0' : value;
  if (Number(value) >= 6000) throw outOfRange(OVERFLOWS);
  const weight = Math.max(Number(value) * Math.LOG10E, -2 * MAX_RESULT_SCALE);
  const scale = resultScale(weight, value);
  return weight < -scale - 1 ? numericRound('0', scale) : compute(weight + 1, scale, (library) => library.exp(value));
}

export function exactNaturalLogarithm(value: string): string {
  checkLogarithm(standIn(value));
  if (!isFiniteNumeric(value)) return value;
  const weight = logarithmWeight(value);
  return compute(weight + 2, resultScale(weight, value), (library) => library.ln(value));
}

export function exactLogarithm(base: string, value: string): string {
  if (base === 'NaN' || value === 'NaN') return 'NaN';
  checkLogarithm(Math.min(standIn(base), standIn(value)));
  if (!isFiniteNumeric(base)) return isFiniteNumeric(value) ? '0' : 'NaN';
  if (!isFiniteNumeric(value)) return value;
  if (numericCompare(base, '1') === 0) throw divisionByZero();
  const weight = logarithmWeight(value) - logarithmWeight(base);
  return compute(weight + 3, resultScale(weight, base, value), (library) => library.ln(value).div(library.ln(base)));
}

export function exactPower(base: string, exponent: string): string {
  if (!isFiniteNumeric(base) || !isFiniteNumeric(exponent)) {
    return numericOfFloat(floatPower(standIn(base), standIn(exponent)));
  }
  const whole = numericCompare(numericRound(exponent), exponent) === 0;
  checkPower(standIn(base), whole ? numericSign(exponent) : numericSign(exponent) / 2);
  const zero = numericSign(base) === 0;
  const weight = zero ? 0 : roughLogarithm(base) * standIn(exponent) * Math.LOG10E;
  if (weight > MAX_WHOLE_DIGITS) throw outOfRange(OVERFLOWS);
  const small = whole && Math.abs(Number(exponent)) < 2 ** 31;
  const scale = small ? resultScale(0, base) : zero ? SIGNIFICANT : resultScale(weight, base, exponent);
  if (weight < -scale - 1) return numericRound('0', scale);
  return compute(weight + 1, scale, (library) => library.pow(base, exponent));
}
