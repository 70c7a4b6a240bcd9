/** The text of a quotient of two decimals, by long division in doubles, which hold these integers exactly. */

import type { KernelColumns, KernelResults, RowKernel } from '../../engine/kernel.js';
import { readDecimal } from '../../types/numeric/index.js';
import { formOf } from '../lowering/numeric-forms.js';
import type { FixedPoint, Formula } from './formula.js';

const [MINUS, POINT, ZERO] = [0x2d, 0x2e, 0x30];
/** Postgres counts digits in groups of four, and the division takes as many at a time. */
const GROUP = 4;
const SIGNIFICANT_DIGITS = 16;
/** Below this, the floor of a double's quotient is that of the true one. */
const MOST_UNITS = 2 ** 52;
const MOST_SCALE = 18;
const POWERS = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

interface Side {
  readonly scale: number;
  /** Set for a constant. */
  readonly units?: number;
}

/** Undefined for any other formula. */
export function quotientKernel(formula: Formula): RowKernel | undefined {
  if (formula.kind !== 'operation' || formula.name !== '/') return undefined;
  const [dividend, divisor] = formula.args.map((arg) => (arg.kind === 'fixed' ? sideOf(arg) : undefined));
  if (!dividend || !divisor || Math.max(dividend.scale, divisor.scale) > MOST_SCALE) return undefined;
  return {
    over(columns) {
      const above = readerOf(dividend, columns, 0);
      const below = readerOf(divisor, columns, dividend.units === undefined ? 1 : 0);
      return (row, results) => divide(above(row), dividend.scale, below(row), divisor.scale, results);
    },
  };
}

function sideOf({ value, displayScale }: FixedPoint): Side | undefined {
  if (displayScale || value.constant === null) return undefined;
  if (value.constant !== undefined) {
    const { units, scale } = readDecimal(value.constant as string);
    return { units: Number(units), scale };
  }
  if (value.type.kind !== 'numeric') return { scale: 0 };
  const form = formOf(value);
  return form.as === 'decimal' ? { scale: form.scale } : undefined;
}

function readerOf({ units }: Side, columns: KernelColumns, at: number): (row: number) => number {
  return units === undefined ? columns.units(at) : () => units;
}

function digitCount(size: number): number {
  let count = 1;
  while (size >= POWERS[count]) count++;
  return count;
}

/** The position of the first group that is not zero, times 10,000, plus that group. */
function rankOf(size: number, scale: number): number {
  if (size === 0) return 0;
  const weight = (digitCount(size) - 1 - scale) >> 2;
  const below = scale + GROUP * weight;
  return weight * POWERS[GROUP] + (below >= 0 ? Math.floor(size / POWERS[below]) : size * POWERS[-below]);
}

/** The quotient's digits, from 0 to 9, with no point. There is room for zeros before them. */
const digits = new Uint8Array(256);
const WHOLE_END = 96;

/** Writes `count` digits that end before `end`. */
function putDigits(value: number, count: number, end: number): void {
  let rest = value;
  for (let at = end - 1; at >= end - count; at--) {
    const higher = rest < 2 ** 31 ? ((rest | 0) / 10) | 0 : Math.floor(rest / 10);
    digits[at] = rest - higher * 10;
    rest = higher;
  }
}

function divide(above: number, aboveScale: number, below: number, belowScale: number, results: KernelResults): boolean {
  const dividend = Math.abs(above);
  const divisor = Math.abs(below);
  if (divisor === 0 || dividend >= MOST_UNITS || divisor * POWERS[GROUP] >= MOST_UNITS) return false;
  // A dividend whose first group is no greater than the divisor's loses a group.
  const weight = Math.ceil((rankOf(dividend, aboveScale) - rankOf(divisor, belowScale)) / POWERS[GROUP]) - 1;
  const scale = Math.max(SIGNIFICANT_DIGITS - GROUP * weight, aboveScale, belowScale);
  const end = WHOLE_END + scale - aboveScale + belowScale;
  const point = end - scale;

  const whole = Math.floor(dividend / divisor);
  // The first digit is a zero, which can take a carry.
  let first = Math.min(WHOLE_END - digitCount(whole), point) - 1;
  putDigits(whole, WHOLE_END - first, WHOLE_END);
  let remainder = dividend - whole * divisor;
  for (let at = WHOLE_END; at < end; at += GROUP) {
    const count = Math.min(GROUP, end - at);
    const shifted = remainder * POWERS[count];
    const part = Math.floor(shifted / divisor);
    remainder = shifted - part * divisor;
    putDigits(part, count, at + count);
  }
  if (remainder * 2 >= divisor) for (let at = end - 1; ++digits[at] === 10; at--) digits[at] = 0;
  while (first < point - 1 && digits[first] === 0) first++;

  const { buffer, length: start } = results.roomFor(end - first + 2);
  let to = start;
  if (dividend !== 0 && above < 0 !== below < 0) buffer[to++] = MINUS;
  for (let at = first; at < end; at++) {
    if (at === point) buffer[to++] = POINT;
    buffer[to++] = ZERO + digits[at];
  }
  results.addWritten(to - start);
  return true;
}
