/** Numbers of about 31 digits, each the sum of two doubles. They estimate a logarithm far faster than big integers can. */

export type DoubleDouble = readonly [high: number, low: number];

/** The longest text that is read as one. */
export const LONGEST_TEXT = 60;

const [MINUS, POINT, ZERO] = [0x2d, 0x2e, 0x30];
const SPLITTER = 2 ** 27 + 1;
const LN2: DoubleDouble = [0.6931471805599453, 2.3190468138462996e-17];
/** `exponential` looks up its argument to the nearest step, and takes a short series for the rest. */
const TABLE_STEPS = 8192;
/** The largest power of ten that a double holds exactly, and the digits that it holds of any number. */
const EXACT_POWER = 22;
const CHUNK_DIGITS = 15;
const POWERS = Array.from({ length: EXACT_POWER + 1 }, (_, power) => Number(`1e${power}`));

const MOST_DOUBLINGS = 1000;
const POWERS_OF_TWO = Float64Array.from({ length: 2 * MOST_DOUBLINGS }, (_, at) => 2 ** (at - MOST_DOUBLINGS));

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

/** The two parts of each entry, which are 0 until it is first needed. */
const table = new Float64Array(2 * TABLE_STEPS);

/** The exponential of a whole number of steps, which make less than a half. */
function tabulate(steps: number, at: number): void {
  let value: DoubleDouble = [1, 0];
  for (let term = 26; term >= 1; term--)
    value = plus([1, 0], dividedBy(times(value, [steps / TABLE_STEPS, 0]), [term, 0]));
  table.set(value, at);
}

/** For an argument within a few hundred of zero. */
export function exponential(x: DoubleDouble): DoubleDouble {
  const doublings = Math.round(x[0] / LN2[0]);
  const reduced = plus(x, times(LN2, [-doublings, 0]));
  const steps = Math.round(reduced[0] * TABLE_STEPS);
  const rest = plus(reduced, [-steps / TABLE_STEPS, 0]);
  // From the third power on, the terms are so small that a double holds all their digits that count.
  const [square, squareLow] = times(rest, rest);
  const r = rest[0];
  const higher = square * r * (1 / 6 + r * (1 / 24 + r * (1 / 120 + r * (1 / 720 + r / 5040))));
  const excess = plus(rest, normalized(square / 2, squareLow / 2 + higher));
  const entry = 2 * steps + TABLE_STEPS;
  if (table[entry] === 0) tabulate(steps, entry);
  const base: DoubleDouble = [table[entry], table[entry + 1]];
  const [high, low] = plus(base, times(base, excess));
  const factor = POWERS_OF_TWO[doublings + MOST_DOUBLINGS];
  return [high * factor, low * factor];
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

/** Reads the text of a finite numeric of ordinary length, and gives its scale too. */
export function readDigits(bytes: Uint8Array, start: number, end: number): [value: DoubleDouble, scale: number] {
  const sign = bytes[start] === MINUS ? -1 : 1;
  let units: DoubleDouble | undefined;
  let chunk = 0;
  let digits = 0;
  let scale = 0;
  for (let at = sign < 0 ? start + 1 : start; at < end; at++) {
    if (bytes[at] === POINT) {
      scale = end - at - 1;
      continue;
    }
    chunk = chunk * 10 + (bytes[at] - ZERO);
    if (++digits < CHUNK_DIGITS && at < end - 1) continue;
    units = units ? plus(timesPowerOfTen(units, digits), [sign * chunk, 0]) : [sign * chunk, 0];
    chunk = digits = 0;
  }
  return [timesPowerOfTen(units!, -scale), scale];
}

const scratch = new Uint8Array(LONGEST_TEXT);

export function readDoubleDouble(text: string): DoubleDouble {
  for (let at = 0; at < text.length; at++) scratch[at] = text.charCodeAt(at);
  return readDigits(scratch, 0, text.length)[0];
}

/**
 * x rounded to `scale` decimals, as two whole numbers whose sum counts its last digit. Undefined when an `error` in x could
 * bring it within `clearance` of a tie, which is in units of that digit.
 */
export function nearestUnits(
  x: DoubleDouble,
  scale: number,
  error: number,
  clearance: number,
): DoubleDouble | undefined {
  const margin = error * (POWERS[scale] ?? 10 ** scale) + clearance;
  if (!(margin < 0.1)) return undefined;
  const [high, low] = timesPowerOfTen(x, scale);
  const whole = Math.round(high);
  const rest = high - whole + low;
  const extra = Math.round(rest);
  const distance = 0.5 - Math.abs(rest - extra);
  return distance > margin + Math.abs(rest) * Number.EPSILON ? [whole, extra] : undefined;
}
