/**
 * Logarithms, exponentials and powers at any precision.
 *
 * Postgres computes these with about eight guard digits, so roughly one result in a million is not the nearest one.
 * To give its digits even then, each step here is rounded at the place where Postgres rounds it.
 */

import {
  align,
  compareDecimals,
  divideRounding,
  magnitude,
  nearestSquareRoot,
  powerOfTen,
  rescale,
  type Decimal,
} from './decimal.js';

export const GUARD_DIGITS = 8;
const GROUP = 4;
const GROUP_BASE = 10_000n;
const GUARD_GROUPS = 2;
/** As Postgres writes them. Where a product lies on a whole number, their last digit decides a scale. */
export const LOG10_E = 0.434294481903252;
const LOG10_2 = 0.301029995663981;

const ONE: Decimal = { units: 1n, scale: 0 };
/** The series for a logarithm is used strictly between these. */
const NEAR_ONE = { below: { units: 9n, scale: 1 }, above: { units: 11n, scale: 1 } };
/** The series for an exponential is used up to here. */
const NEAR_ZERO = 0.01;

const whole = (units: number | bigint): Decimal => ({ units: BigInt(units), scale: 0 });

function sum(a: Decimal, b: Decimal): Decimal {
  const [left, right, scale] = align(a, b);
  return { units: left + right, scale };
}

/**
 * Postgres multiplies groups of four digits, and skips the pairs that lie more than two groups past the result's last.
 * Just above a tie that rounds the product down.
 */
export function productAt(a: Decimal, b: Decimal, scale: number): Decimal {
  const exact = { units: a.units * b.units, scale: a.scale + b.scale };
  const groups = Math.ceil(a.scale / GROUP);
  const kept = GROUP * (Math.ceil(scale / GROUP) + GUARD_GROUPS);
  const nearest = rescale(exact, scale);
  if (GROUP * groups + b.scale <= kept) return nearest;

  let rest = rescale(a, GROUP * groups).units;
  const groupCount = BigInt(Math.ceil(rest.toString().length / GROUP));
  const mostSkipped = { units: (exact.units < 0n ? groupCount : -groupCount) * GROUP_BASE, scale: kept };
  if (rescale(sum(exact, mostSkipped), scale).units === nearest.units) return nearest;

  let units = 0n;
  for (let place = GROUP * groups; rest !== 0n; place -= GROUP, rest /= GROUP_BASE) {
    units += (rest % GROUP_BASE) * rescale(b, kept - place, 'truncate').units;
  }
  return rescale({ units, scale: kept }, scale);
}

export function quotientAt(a: Decimal, b: Decimal, scale: number): Decimal {
  const shift = scale + b.scale - a.scale;
  const dividend = shift > 0 ? a.units * powerOfTen(shift) : a.units;
  const divisor = shift < 0 ? b.units * powerOfTen(-shift) : b.units;
  return { units: divideRounding(dividend, divisor), scale };
}

export function squareRootAt(square: Decimal, scale: number): Decimal {
  // The root of four times the square is the nearest half, so the digits that are cut off cannot change the rounding.
  const quadruple = rescale({ ...square, units: 4n * square.units }, 2 * scale, 'truncate').units;
  const nearest = nearestSquareRoot(quadruple);
  const halves = nearest * nearest > quadruple ? nearest - 1n : nearest;
  return { units: (halves + 1n) >> 1n, scale };
}

/** The power of ten at which the first group of four digits starts. */
function groupedMagnitude(value: Decimal): number {
  return value.units === 0n ? 0 : GROUP * Math.floor((magnitude(value) - 1) / GROUP);
}

/** Takes square roots until the number is near 1, and there sums the series of twice the inverse hyperbolic tangent. */
export function logarithmAt(value: Decimal, scale: number): Decimal {
  let near = value;
  let doublings = 1;
  while (compareDecimals(near, NEAR_ONE.below) <= 0 || compareDecimals(near, NEAR_ONE.above) >= 0) {
    near = squareRootAt(near, scale + GUARD_DIGITS - groupedMagnitude(near) / 2);
    doublings++;
  }
  const working = scale + GUARD_DIGITS + Math.trunc(doublings * LOG10_2);
  const ratio = quotientAt(sum(near, whole(-1)), sum(near, ONE), working);
  const square = productAt(ratio, ratio, working);
  let total = ratio.units;
  let power = ratio;
  for (let divisor = 3n; ; divisor += 2n) {
    power = productAt(power, square, working);
    const term = divideRounding(power.units, divisor);
    if (term === 0n) return productAt(whole(2 ** doublings), { units: total, scale: working }, scale);
    total += term;
  }
}

/** Halves the argument until it is near 0, sums the Taylor series there, and squares the sum as often. */
export function exponentialAt(value: Decimal, scale: number): Decimal {
  const rough = Number(`${value.units}e${-value.scale}`);
  let halvings = 0;
  while (Math.abs(rough) / 2 ** halvings > NEAR_ZERO) halvings++;
  const near = quotientAt(value, whole(2 ** halvings), value.scale + halvings);
  const needed = 1 + Math.trunc(rough * LOG10_E) + scale + Math.trunc(halvings * LOG10_2);
  const digits = Math.max(needed, 0) + GUARD_DIGITS;
  let total = sum(ONE, near);
  let term = near;
  for (let divisor = 2; term.units !== 0n; divisor++) {
    term = quotientAt(productAt(term, near, digits - 1), whole(divisor), digits - 1);
    total = sum(total, term);
  }
  for (let left = halvings; left > 0; left--) {
    total = productAt(total, total, Math.max(digits - 2 * groupedMagnitude(total), 0));
  }
  return rescale(total, scale);
}

/** By repeated squaring. `weight` is the common logarithm of the result, and the base is not zero. */
export function wholePowerAt(base: Decimal, count: number, weight: number, scale: number): Decimal {
  if (count === -1) return quotientAt(ONE, base, scale);
  if (count === 2) return productAt(base, base, scale);
  const digits = 1 + scale + Math.trunc(weight) + Math.trunc(Math.log(Math.abs(count))) + GUARD_DIGITS;
  const product = (a: Decimal, b: Decimal): Decimal => {
    const kept = digits - groupedMagnitude(a) - groupedMagnitude(b);
    return productAt(a, b, Math.max(Math.min(kept, a.scale + b.scale), 0));
  };
  let bits = Math.abs(count);
  let square = base;
  let power = bits % 2 === 1 ? base : ONE;
  while ((bits >>>= 1) > 0) {
    square = product(square, square);
    if (bits % 2 === 1) power = product(square, power);
  }
  return count < 0 ? quotientAt(ONE, power, scale) : rescale(power, scale);
}
