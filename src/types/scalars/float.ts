import { compareDecimals, decimalOfDouble, readDecimal } from '../numeric/decimal.js';
import { PgError } from '../pg-error.js';
import { invalidSyntax, trimSpace } from './input-text.js';

const DECIMAL = /^[+-]?(\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const HEXADECIMAL = /^([+-]?)0x([\da-f]+)(?:\.([\da-f]*))?(?:p([+-]?\d+))?$/i;

export function parseFloat8(text: string): number {
  return readFloat(text, 'double precision', (value) => value);
}

export function parseFloat4(text: string): number {
  return readFloat(text, 'real', roundToSingle);
}

function readFloat(text: string, typeName: string, round: (value: number, digits: string) => number): number {
  const trimmed = trimSpace(text);
  const match = DECIMAL.exec(trimmed);
  if (match) {
    const value = round(Number(trimmed), trimmed);
    if (Number.isFinite(value) && (value !== 0 || !/[1-9]/.test(match[1]))) return value;
    const shown = typeName === 'real' ? text : trimmed;
    throw new PgError('numeric_value_out_of_range', `"${shown}" is out of range for type ${typeName}`);
  }
  if (/^[+-]?nan$/i.test(trimmed)) return NaN;
  if (/^[+-]?inf(inity)?$/i.test(trimmed)) return trimmed[0] === '-' ? -Infinity : Infinity;
  const hex = HEXADECIMAL.exec(trimmed);
  if (!hex) throw invalidSyntax(typeName, text);
  const [, sign, whole, fraction = '', exponent = '0'] = hex;
  const value = parseInt(whole + fraction, 16) * 2 ** (Number(exponent) - 4 * fraction.length);
  if (Number.isFinite(value)) return readFloat(sign + value, typeName, round);
  throw new PgError('numeric_value_out_of_range', `"${text}" is out of range for type ${typeName}`);
}

/** Whether a double lies exactly halfway between two singles. */
function isSingleTie(value: number): boolean {
  const near = Math.fround(value);
  const other = 2 * value - near;
  return near !== value && Number.isFinite(near) && Math.fround(other) === other;
}

/** Rounding twice, to a double and then to a single, goes wrong when the double lands on a tie. */
function roundToSingle(value: number, digits: string): number {
  if (!isSingleTie(value)) return Math.fround(value);
  const side = compareDecimals(readDecimal(digits), decimalOfDouble(value));
  return Math.fround(value + side * Math.abs(value) * 2 ** -40);
}

export function formatFloat8(value: number, extraDigits = 1): string {
  if (!Number.isFinite(value)) return String(value);
  if (value === 0) return Object.is(value, -0) ? '-0' : '0';
  if (extraDigits <= 0) return formatGeneral(value, Math.max(1, 15 + extraDigits));
  const size = Math.abs(value);
  if (size >= 1e-4 && size < 1e15) return String(value);
  return layOut(size < 2 ** 53 ? value.toExponential() : shortestLargeDouble(value), 15);
}

export function formatFloat4(value: number, extraDigits = 1): string {
  if (!Number.isFinite(value) || value === 0) return formatFloat8(value);
  if (extraDigits <= 0) return formatGeneral(value, Math.max(1, 6 + extraDigits));
  const single = Math.fround(value);
  // Six digits always survive in a normal single, so anything shorter shows up there as trailing zeros.
  for (let count = Math.abs(single) < 1e-37 ? 1 : 6; ; count++) {
    const digits = significantDigits(single, count);
    const back = Number(digits);
    if (count === 9 || (Math.fround(back) === single && !isSingleTie(back))) return layOut(digits, 6);
  }
}

/** JavaScript allows digits that fall exactly between two doubles; Postgres takes one more digit instead. */
function shortestLargeDouble(value: number): string {
  let digits = value.toExponential();
  for (let count = digits.replace(/e.*|\D/g, '').length + 1; count <= 17; count++) {
    const { units, scale } = readDecimal(digits);
    const whole = units * 10n ** BigInt(-scale);
    const mirrored = 2n * whole - BigInt(value);
    const tie = whole !== BigInt(value) && Number.isFinite(Number(mirrored)) && BigInt(Number(mirrored)) === mirrored;
    if (!tie && Number(digits) === value) break;
    digits = significantDigits(value, count);
  }
  return digits;
}

/** Exponential notation with ties going to the even digit, as C's printf does. */
export function significantDigits(value: number, count: number): string {
  const tie = /^(.*[02468])\.?5(e.*)$/.exec(value.toExponential(count));
  const exact = tie && /^0+e/.test(value.toExponential(100).slice(count + (value < 0 ? 3 : 2)));
  return exact ? tie[1] + tie[2] : value.toExponential(count - 1);
}

/** C's `%.*g`. */
export function formatGeneral(value: number, count: number): string {
  return layOut(significantDigits(value, count), count);
}

function layOut(exponential: string, fixedBelow: number): string {
  const [mantissa, power] = exponential.split('e');
  const exponent = Number(power);
  const sign = mantissa[0] === '-' ? '-' : '';
  const digits = mantissa.replace(/\D/g, '').replace(/0+$/, '') || '0';
  const point = (at: number): string =>
    digits.length > at ? `${digits.slice(0, at)}.${digits.slice(at)}` : digits.padEnd(at, '0');
  if (exponent < -4 || exponent >= fixedBelow)
    return `${sign}${point(1)}e${power[0]}${power.slice(1).padStart(2, '0')}`;
  return sign + (exponent < 0 ? `0.${'0'.repeat(-exponent - 1)}${digits}` : point(exponent + 1));
}
