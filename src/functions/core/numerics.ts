import { esql } from '../../engine/engine-sql.js';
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
import { decimalSql, formOf, numericIn } from '../lowering/numeric-forms.js';
import { fn, operator } from '../registry/define.js';
import type { Computation, Routine } from '../registry/routine.js';
import { outOfRange } from './errors.js';
import {
  exactExponential,
  exactLogarithm,
  exactNaturalLogarithm,
  exactPower,
  exactSquareRoot,
  scaleOf,
} from './exact-functions.js';
import { greatestCommonDivisor } from './integers.js';
import {
  lowerProduct,
  lowerQuotient,
  lowerRemainder,
  lowerRounding,
  lowerSigned,
  lowerSum,
  lowerThroughDouble,
} from './numeric-lowerings.js';
import { wholeQuotientEntries } from './whole-quotients.js';

const LARGEST_FACTORIAL = 32177n;

function rounding(name: Parameters<typeof lowerRounding>[0], mode: Rounding): Computation {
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

const ABSOLUTE: Computation = { evaluate: numericAbs, lower: lowerSigned((sql) => esql`abs(${sql})`) };
const REMAINDER: Computation = { evaluate: numericModulo, lower: lowerRemainder };
const POWER: Computation = { evaluate: exactPower, lower: lowerThroughDouble('power(float8, float8)') };
const COMMON_LOGARITHM: Computation = {
  evaluate: (value: string) => exactLogarithm('10', value),
  lower: lowerThroughDouble('log(float8)'),
};
const ONE_DIGIT = { as: 'decimal', precision: 1, scale: 0 } as const;

const OPERATORS: Record<string, Computation> = {
  '+': { evaluate: numericAdd, lower: lowerSum('+') },
  '-': { evaluate: numericSubtract, lower: lowerSum('-') },
  '*': { evaluate: numericMultiply, lower: lowerProduct },
  '/': { evaluate: numericDivide, lower: lowerQuotient },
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
  sign: {
    evaluate: (value: string) => String(numericSign(value)),
    lower: ([value]) =>
      formOf(value).as === 'text' ? undefined : numericIn(decimalSql(esql`sign(${value.sql})`, ONE_DIGIT), ONE_DIGIT),
  },
  sqrt: { evaluate: (value: string) => exactSquareRoot(value), lower: lowerThroughDouble('sqrt(float8)') },
  exp: { evaluate: exactExponential, lower: lowerThroughDouble('exp(float8)') },
  ln: { evaluate: exactNaturalLogarithm, lower: lowerThroughDouble('ln(float8)') },
  log: COMMON_LOGARITHM,
  log10: COMMON_LOGARITHM,
  trim_scale: { evaluate: numericTrimScale },
};

const BINARY: Record<string, Computation> = {
  mod: REMAINDER,
  div: { evaluate: numericDivideWhole },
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
    ...wholeQuotientEntries(),
    operator('- numeric -> numeric', { evaluate: numericNegate, lower: lowerSigned((sql) => esql`(- ${sql})`) }),
    operator('+ numeric -> numeric', { evaluate: (value: string) => value, lower: ([value]) => value }),
    operator('@ numeric -> numeric', ABSOLUTE),
    fn('round(numeric, int4) -> numeric', UNARY.round),
    fn('trunc(numeric, int4) -> numeric', UNARY.trunc),
    fn('scale(numeric) -> int4', { evaluate: (value: string) => (isFiniteNumeric(value) ? scaleOf(value) : null) }),
    fn('min_scale(numeric) -> int4', {
      evaluate: (value: string) => (isFiniteNumeric(value) ? scaleOf(numericTrimScale(value)) : null),
    }),
    fn('factorial(int8) -> numeric', { evaluate: factorial }),
  ];
}
