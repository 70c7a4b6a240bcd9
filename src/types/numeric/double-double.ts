/** Numbers of about 31 digits, each the sum of two doubles. They estimate a logarithm far faster than big integers can. */

export type DoubleDouble = readonly [high: number, low: number];

const SPLITTER = 2 ** 27 + 1;
const LN2: DoubleDouble = [0.6931471805599453, 2.3190468138462996e-17];
/** The argument of `exponential` is halved this often, so that a short series is enough. */
const HALVINGS = 9;
const SERIES_TERMS = 9;
/** The largest power of ten that a double holds exactly, and the digits that it holds of any number. */
const EXACT_POWER = 22;
const CHUNK_DIGITS = 15;
const POWERS = Array.from({ length: EXACT_POWER + 1 }, (_, power) => Number(`1e${power}`));

function normalized(high: number, low: number): DoubleDouble {
  const sum = high + low;
  return [sum, low - (sum - high)];
}

/** What rounding took from `product`, the double nearest to a times b. */
function productError(a: number, b: number, product: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

export function plus(a: DoubleDouble, b: DoubleDouble): DoubleDouble {
  const sum = a[0] + b[0];
  const taken = sum - a[0];
  return normalized(sum, a[0] - (sum - taken) + (b[0] - taken) + a[1] + b[1]);
}

export function times(a: DoubleDouble, b: DoubleDouble): DoubleDouble {
  const product = a[0] * b[0];
  return normalized(product, productError(a[0], b[0], product) + a[0] * b[1] + a[1] * b[0]);
}

export function dividedBy(a: DoubleDouble, b: DoubleDouble): DoubleDouble {
  const first = a[0] / b[0];
  const rest = plus(a, times(b, [-first, 0]));
  return normalized(first, rest[0] / b[0]);
}

/** From 1/9! down to 1/1!. */
const COEFFICIENTS = Array.from({ length: SERIES_TERMS }, (_, at) => {
  let factorial = 1;
  for (let factor = 2; factor <= SERIES_TERMS - at; factor++) factorial *= factor;
  return dividedBy([1, 0], [factorial, 0]);
});

/** For an argument within a few hundred of zero. */
export function exponential(x: DoubleDouble): DoubleDouble {
  const doublings = Math.round(x[0] / LN2[0]);
  const reduced = times(plus(x, times(LN2, [-doublings, 0])), [2 ** -HALVINGS, 0]);
  // The value less one, which keeps its digits through the squarings.
  let excess: DoubleDouble = [0, 0];
  for (const coefficient of COEFFICIENTS) excess = times(plus(excess, coefficient), reduced);
  for (let step = 0; step < HALVINGS; step++) excess = times(excess, plus(excess, [2, 0]));
  return times(plus(excess, [1, 0]), [2 ** doublings, 0]);
}

/** One step of Newton's method from the logarithm in doubles. */
export function logarithm(x: DoubleDouble): DoubleDouble {
  const guess = Math.log(x[0]);
  const [miss] = plus(times(x, exponential([-guess, 0])), [-1, 0]);
  return plus([guess, 0], [miss, (-miss * miss) / 2]);
}

function timesPowerOfTen(x: DoubleDouble, power: number): DoubleDouble {
  if (power === 0) return x;
  const step = Math.min(Math.abs(power), EXACT_POWER);
  const apply = power > 0 ? times : dividedBy;
  return timesPowerOfTen(apply(x, [POWERS[step], 0]), power - Math.sign(power) * step);
}

/** Reads the text of a finite numeric of ordinary length. */
export function readDoubleDouble(text: string): DoubleDouble {
  const sign = text.startsWith('-') ? -1 : 1;
  const point = text.indexOf('.');
  const digits = (point < 0 ? text : text.slice(0, point) + text.slice(point + 1)).slice(sign < 0 ? 1 : 0);
  let units: DoubleDouble = [0, 0];
  for (let at = 0; at < digits.length; at += CHUNK_DIGITS) {
    const chunk = digits.slice(at, at + CHUNK_DIGITS);
    units = plus(timesPowerOfTen(units, chunk.length), [sign * Number(chunk), 0]);
  }
  return timesPowerOfTen(units, point < 0 ? 0 : point + 1 - text.length);
}

/** The nearest whole number to x times 10^`scale`. Undefined when an `error` in x could change it. */
export function nearestUnits(x: DoubleDouble, scale: number, error: number): bigint | undefined {
  const margin = error * 10 ** scale;
  if (!(margin < 0.1)) return undefined;
  const [high, low] = timesPowerOfTen(x, scale);
  const whole = Math.round(high);
  const rest = high - whole + low;
  const extra = Math.round(rest);
  const distance = 0.5 - Math.abs(rest - extra);
  return distance > margin + Math.abs(rest) * Number.EPSILON ? BigInt(whole) + BigInt(extra) : undefined;
}
