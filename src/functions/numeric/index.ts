/**
 * Arithmetic on `numeric`, with Postgres's digits. docs/numerics.md has the design.
 *
 * An operand's SQL is always its exact value: a decimal where the scale is fixed and 38 digits are enough, and otherwise
 * Postgres's text, for which JavaScript may have to run. Beside the SQL stands a formula, which says how the value
 * comes about. A comparison, a rounding or a sum reads the formula and mostly gets its answer inside the engine, so the
 * text is never built. Losing a formula costs time and never changes an answer.
 */

import { esql } from '../../engine/engine-sql.js';
import { T } from '../../types/builtin-types.js';
import {
  align,
  isFiniteNumeric,
  numericAbs,
  numericAdd,
  numericDivide,
  numericDivideWhole,
  numericModulo,
  numericMultiply,
  numericNegate,
  numericOfDecimal,
  numericRound,
  numericSign,
  numericSubtract,
  numericTrimScale,
  readDecimal,
  type Rounding,
} from '../../types/numeric/index.js';
import { outOfRange } from '../core/errors.js';
import { greatestCommonDivisor } from '../core/integers.js';
import { decimalSql, isFiniteText, numericIn, scaleOfText, withoutTrailingZeros } from '../lowering/numeric-forms.js';
import { fn, operator } from '../registry/define.js';
import type { Computation, Lower, Routine } from '../registry/routine.js';
import { lowerRemainder, lowerWholeQuotient, operation } from './arithmetic.js';
import {
  exactExponential,
  exactLogarithm,
  exactNaturalLogarithm,
  exactPower,
  exactSquareRoot,
  scaleOf,
} from './exact-functions.js';
import { displayScaleOf } from './fixed-point.js';
import { formulaOf, isPresentSql } from './formula.js';
import { lowerRounding, type RoundingName } from './rounding.js';

const LARGEST_FACTORIAL = 32177n;

function rounding(name: RoundingName, mode: Rounding): Computation {
  return {
    evaluate: (value: string, scale = 0) => numericRound(value, scale, mode),
    lower: lowerRounding(name),
  };
}

function onUnits(compute: (a: bigint, b: bigint) => bigint): Computation {
  return {
    evaluate: (left: string, right: string) => {
      if (!isFiniteNumeric(left) || !isFiniteNumeric(right)) return 'NaN';
      const [a, b, scale] = align(readDecimal(numericAbs(left)), readDecimal(numericAbs(right)));
      return numericOfDecimal({ units: compute(a, b), scale });
    },
  };
}

function factorial(count: bigint): string {
  if (count < 0n) throw outOfRange('factorial of a negative number is undefined');
  if (count > LARGEST_FACTORIAL) throw outOfRange('value overflows numeric format');
  let product = 1n;
  for (let factor = 2n; factor <= count; factor++) product *= factor;
  return String(product);
}

const ABSOLUTE = operation('abs', numericAbs);
const REMAINDER: Computation = { evaluate: numericModulo, lower: lowerRemainder };
const POWER = operation('power', exactPower);
const COMMON_LOGARITHM = operation('log', (value) => exactLogarithm('10', value));
const ONE_DIGIT = { as: 'decimal', precision: 1, scale: 0 } as const;

const lowerSign: Lower = ([value]) => {
  const formula = formulaOf(value);
  if (formula.kind !== 'fixed') return undefined;
  return numericIn(decimalSql(esql`sign(${formula.value.sql})`, ONE_DIGIT), ONE_DIGIT);
};

const lowerScale: Lower = ([value]) => {
  const formula = formulaOf(value);
  if (formula.kind !== 'fixed' && formula.kind !== 'text') return undefined;
  const { sql } = formula.value;
  const [isFinite, scale] =
    formula.kind === 'fixed' ? [isPresentSql(formula), displayScaleOf(formula)] : [isFiniteText(sql), scaleOfText(sql)];
  return esql`CAST(CASE WHEN ${isFinite} THEN ${scale} END AS INTEGER)`;
};

const OPERATORS: Record<string, Computation> = {
  '+': operation('+', numericAdd),
  '-': operation('-', numericSubtract),
  '*': operation('*', numericMultiply),
  '/': operation('/', numericDivide),
  '%': REMAINDER,
  '^': POWER,
};

const UNARY: Record<string, Computation> = {
  abs: ABSOLUTE,
  round: rounding('round', 'nearest'),
  trunc: rounding('trunc', 'truncate'),
  floor: rounding('floor', 'floor'),
  ceil: rounding('ceil', 'ceiling'),
  ceiling: rounding('ceil', 'ceiling'),
  sign: { evaluate: (value: string) => String(numericSign(value)), lower: lowerSign },
  sqrt: operation('sqrt', (value) => exactSquareRoot(value)),
  exp: operation('exp', exactExponential),
  ln: operation('ln', exactNaturalLogarithm),
  log: COMMON_LOGARITHM,
  log10: COMMON_LOGARITHM,
  trim_scale: {
    evaluate: numericTrimScale,
    lower: ([value], lowering) => withoutTrailingZeros(lowering.cast(value, T.text).sql),
  },
};

const BINARY: Record<string, Computation> = {
  mod: REMAINDER,
  div: { evaluate: numericDivideWhole, lower: lowerWholeQuotient },
  power: POWER,
  pow: POWER,
  log: { evaluate: exactLogarithm },
  gcd: onUnits(greatestCommonDivisor),
  lcm: onUnits((a, b) => (a * b === 0n ? 0n : (a * b) / greatestCommonDivisor(a, b))),
};

export function numericEntries(): Routine[] {
  return [
    ...Object.entries(OPERATORS).map(([name, body]) => operator(`numeric ${name} numeric -> numeric`, body)),
    ...Object.entries(UNARY).map(([name, body]) => fn(`${name}(numeric) -> numeric`, body)),
    ...Object.entries(BINARY).map(([name, body]) => fn(`${name}(numeric, numeric) -> numeric`, body)),

    operator('- numeric -> numeric', operation('negate', numericNegate)),
    operator('+ numeric -> numeric', { evaluate: (value: string) => value, lower: ([value]) => value }),
    operator('@ numeric -> numeric', ABSOLUTE),
    fn('round(numeric, int4) -> numeric', UNARY.round),
    fn('trunc(numeric, int4) -> numeric', UNARY.trunc),
    fn('scale(numeric) -> int4', {
      evaluate: (value: string) => (isFiniteNumeric(value) ? scaleOf(value) : null),
      lower: lowerScale,
    }),
    fn('min_scale(numeric) -> int4', {
      evaluate: (value: string) => (isFiniteNumeric(value) ? scaleOf(numericTrimScale(value)) : null),
    }),
    fn('factorial(int8) -> numeric', { evaluate: factorial }),
  ];
}
