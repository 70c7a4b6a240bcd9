/** Logarithms and exponentials in double-doubles, which settle all of Postgres's digits but for a rare near tie. */

import { exponential, logarithm, nearestUnits, type DoubleDouble } from '../../types/numeric/double-double.js';

/** Several times the error of a double-double logarithm or exponential of a number near 1. */
const ESTIMATE_ERROR = 1e-28;
/** Many times the error of Postgres's own result before its last rounding, in units of the last digit. */
const POSTGRES_ERROR = 1e-3;
const LARGEST_EXPONENT = 100;

/** A double-double, and the most that it may be off. */
export type Estimate = readonly [value: DoubleDouble, error: number];

export function logarithmOf(x: DoubleDouble): Estimate {
  const result = logarithm(x);
  return [result, ESTIMATE_ERROR * (1 + Math.abs(result[0]))];
}

export function exponentialOf([x, error]: Estimate): Estimate | undefined {
  if (!(Math.abs(x[0]) < LARGEST_EXPONENT)) return undefined;
  const result = exponential(x);
  return [result, result[0] * (error + ESTIMATE_ERROR * (1 + Math.abs(x[0])))];
}

/** The units at this scale, unless the estimate is so near a tie that Postgres may round it the other way. */
export function settledUnits([value, error]: Estimate, scale: number): DoubleDouble | undefined {
  return nearestUnits(value, scale, error, POSTGRES_ERROR);
}
