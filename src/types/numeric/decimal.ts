/** An exact finite number: `units` × 10^-`scale`. The scale may be negative. */
export interface Decimal {
  readonly units: bigint;
  readonly scale: number;
}

export type Rounding = 'nearest' | 'truncate' | 'floor' | 'ceiling';

const POWERS = Array.from({ length: 80 }, (_, exponent) => 10n ** BigInt(exponent));

export function powerOfTen(exponent: number): bigint {
  return POWERS[exponent] ?? 10n ** BigInt(exponent);
}

/** A double holds every whole number with this many digits. */
const SHORT_TEXT = 15;
const POINT = 0x2e;

/** Reads well-formed digits, with an optional point and exponent. */
export function readDecimal(text: string): Decimal {
  return (text.length <= 2 * SHORT_TEXT ? readShort(text) : undefined) ?? readLong(text);
}

/** Several times quicker than having BigInt read the text. Undefined at an exponent or a plus sign. */
function readShort(text: string): Decimal | undefined {
  const isNegative = text[0] === '-';
  let high = 0;
  let low = 0;
  let count = 0;
  let scale = 0;
  for (let at = Number(isNegative); at < text.length; at++) {
    const digit = text.charCodeAt(at) - 48;
    if (digit === POINT - 48) scale = text.length - at - 1;
    else if (digit < 0 || digit > 9) return undefined;
    else if (count++ < SHORT_TEXT) high = high * 10 + digit;
    else low = low * 10 + digit;
  }
  const units = count <= SHORT_TEXT ? BigInt(high) : BigInt(high) * POWERS[count - SHORT_TEXT] + BigInt(low);
  return { units: isNegative ? -units : units, scale };
}

function readLong(text: string): Decimal {
  const marker = text.search(/e/i);
  const mantissa = marker < 0 ? text : text.slice(0, marker);
  const exponent = marker < 0 ? 0 : Number(text.slice(marker + 1));
  const point = mantissa.indexOf('.');
  if (point < 0) return { units: BigInt(mantissa), scale: 0 - exponent };
  const units = BigInt(mantissa.slice(0, point) + mantissa.slice(point + 1));
  return { units, scale: mantissa.length - point - 1 - exponent };
}

export function formatDecimal({ units, scale }: Decimal): string {
  if (scale <= 0) return units === 0n ? '0' : `${units}${'0'.repeat(-scale)}`;
  const digits = (units < 0n ? -units : units).toString().padStart(scale + 1, '0');
  return `${units < 0n ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** The exact value of a finite double. */
export function decimalOfDouble(value: number): Decimal {
  let scale = 0;
  for (; !Number.isInteger(value); scale++) value *= 2;
  return { units: BigInt(value) * 5n ** BigInt(scale), scale };
}

/** `nearest` takes a tie away from zero. */
export function divideRounding(dividend: bigint, divisor: bigint, rounding: Rounding = 'nearest'): bigint {
  const quotient = dividend / divisor;
  const remainder = dividend % divisor;
  if (remainder === 0n || rounding === 'truncate') return quotient;
  const away = dividend < 0n === divisor < 0n ? 1n : -1n;
  if (rounding !== 'nearest') return (rounding === 'ceiling') === away > 0n ? quotient + away : quotient;
  const twice = (remainder < 0n ? -remainder : remainder) * 2n;
  return twice >= (divisor < 0n ? -divisor : divisor) ? quotient + away : quotient;
}

export function rescale(value: Decimal, scale: number, rounding: Rounding = 'nearest'): Decimal {
  if (scale === value.scale) return value;
  if (scale > value.scale) return { units: value.units * powerOfTen(scale - value.scale), scale };
  return { units: divideRounding(value.units, powerOfTen(value.scale - scale), rounding), scale };
}

/** Both numbers' units at their common scale, and that scale. */
export function align(a: Decimal, b: Decimal): [bigint, bigint, number] {
  const scale = Math.max(a.scale, b.scale);
  return [rescale(a, scale).units, rescale(b, scale).units, scale];
}

export function compareDecimals(a: Decimal, b: Decimal): number {
  const [left, right] = align(a, b);
  return left < right ? -1 : left > right ? 1 : 0;
}

/** How many digits stand before the point: 0 for 0.5 and -1 for 0.05. */
export function magnitude({ units, scale }: Decimal): number {
  return (units < 0n ? -units : units).toString().length - scale;
}

/** The whole number nearest to the square root. */
export function nearestSquareRoot(square: bigint): bigint {
  if (square === 0n) return 0n;
  const rough = Math.sqrt(Number(square));
  let root = Number.isFinite(rough) ? BigInt(Math.ceil(rough)) : 1n << BigInt(square.toString(16).length * 2);
  // After one step of Newton's method the root is not too small, and it falls until it is the floor.
  root = (root + square / root) >> 1n;
  while (root * root > square) root = (root + square / root) >> 1n;
  return square - root * root > root ? root + 1n : root;
}
