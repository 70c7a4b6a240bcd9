/** `ln` and `exp` on the bytes of a numeric's text. */

import type { Kernel, KernelResults } from '../../engine/kernel.js';
import { isSliceOver } from '../../scheduling/time-slice.js';
import { LONGEST_TEXT, plus, readDigits, times, type DoubleDouble } from '../../types/numeric/double-double.js';
import { LOG10_E } from '../../types/numeric/series.js';
import { DigitGroups, GROUP_BASE } from './digit-groups.js';
import { SIGNIFICANT } from './exact-functions.js';
import type { Operation, OperationName } from './formula.js';
import { exponentialOf, logarithmOf, settledUnits, type Estimate } from './function-estimates.js';

const NINE = 0x39;
const TWO_GROUPS = GROUP_BASE ** 2;
const MOST_UNITS = 2 ** 52 * TWO_GROUPS;
/** Postgres guesses a logarithm from as few as five digits. */
const GUESS_ERROR = 2e-4;
/** Within this of 1, it goes by the distance. */
const NEAR_ONE = 0.1;
const DOUBLE_ERROR = 1e-9;

interface Method {
  /** Whether the function has an ordinary value here. */
  takes(x: number): boolean;
  estimate(x: DoubleDouble): Estimate | undefined;
  /** Postgres's guess at the result's digits before the point. NaN where a double cannot tell it. */
  weight(x: DoubleDouble, result: number): number;
}

const agreed = (low: number, high: number): number => (low === high ? low : NaN);

function logarithmWeight(x: DoubleDouble, result: number): number {
  const distance = Math.abs(x[0] - 1 + x[1]);
  if (Math.abs(distance - NEAR_ONE) < DOUBLE_ERROR) return NaN;
  if (distance < NEAR_ONE) {
    const power = Math.log10(distance);
    return agreed(Math.floor(power - DOUBLE_ERROR), Math.floor(power + DOUBLE_ERROR));
  }
  const size = Math.abs(result);
  return agreed(Math.trunc(Math.log10(size - GUESS_ERROR)), Math.trunc(Math.log10(size + GUESS_ERROR)));
}

const METHODS: Partial<Record<OperationName, Method>> = {
  ln: {
    takes: (x) => x > 0,
    estimate: logarithmOf,
    weight: logarithmWeight,
  },
  exp: {
    takes: (x) => Math.abs(x) < 100,
    estimate: (x) => exponentialOf([x, 0]),
    weight: (x) => agreed(Math.trunc(x[0] * LOG10_E - DOUBLE_ERROR), Math.trunc(x[0] * LOG10_E + DOUBLE_ERROR)),
  },
};

/** Undefined for any other operation. */
export function functionKernel({ name, evaluate }: Operation): Kernel | undefined {
  const method = METHODS[name];
  if (!method) return undefined;
  const digits = new DigitGroups();
  return (bytes, start, end, results) => {
    if (end - start > LONGEST_TEXT || bytes[end - 1] > NINE) return false;
    const [x, given] = readDigits(bytes, start, end);
    const estimate = method.takes(x[0]) ? method.estimate(x) : undefined;
    if (!estimate) return false;
    const scale = Math.max(SIGNIFICANT - method.weight(x, estimate[0][0]), given);
    const units = Number.isFinite(scale) ? settledUnits(estimate, scale) : undefined;
    if (units && Math.abs(units[0]) < MOST_UNITS) addUnits(units, scale, digits, results);
    else if (isSliceOver()) return false;
    else results.addText(evaluate(bytes.toString('latin1', start, end)));
    return true;
  };
}

function addUnits([whole, extra]: DoubleDouble, scale: number, digits: DigitGroups, results: KernelResults): void {
  const sign = whole + extra < 0 ? -1 : 1;
  const rough = Math.floor((sign * whole) / TWO_GROUPS);
  const rest = plus([sign * whole, 0], times([rough, 0], [-TWO_GROUPS, 0]))[0] + sign * extra;
  const carry = Math.floor(rest / TWO_GROUPS);
  digits.pushWhole(rest - carry * TWO_GROUPS, 2);
  digits.pushWhole(rough + carry);
  digits.addTo(results, sign < 0, scale);
}
