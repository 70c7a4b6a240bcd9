import { esql, type EngineSql } from '../../engine/engine-sql.js';
import { PgError } from '../../types/pg-error.js';
import { fn, operator } from '../registry/define.js';
import type { Computation, Routine } from '../registry/routine.js';
import { outOfRange } from './errors.js';
import { OVERFLOW, UNDERFLOW } from './floats.js';

const RADIANS_PER_DEGREE = Math.PI / 180;

export function roundHalfEven(value: number): number {
  const rounded = Math.round(value);
  return rounded - value === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}

/** Native where `domain` holds. Errors, infinities and NaN are left to JavaScript. */
function unary(
  evaluate: (x: number) => number,
  sql: (x: EngineSql) => EngineSql,
  domain?: (x: EngineSql) => EngineSql,
): Computation {
  return {
    evaluate,
    lower: ([{ sql: x }], lowering) =>
      domain
        ? esql`(CASE WHEN ${domain(x)} THEN ${sql(x)} WHEN ${x} IS NOT NULL THEN ${lowering.fallback()} END)`
        : sql(x),
  };
}

const named = (name: string) => (x: EngineSql) => esql`${name}(${x})`;
const finite = named('isfinite');
const positive = (x: EngineSql): EngineSql => esql`${x} > 0 AND isfinite(${x})`;
const upTo = (limit: number) => (x: EngineSql) => esql`abs(${x}) <= ${limit}`;

function within(compute: (x: number) => number, valid: (x: number) => boolean): (x: number) => number {
  return (x) => {
    if (!Number.isNaN(x) && !valid(x)) throw outOfRange('input is out of range');
    return compute(x);
  };
}

export function checkLogarithm(x: number): number {
  if (!(x <= 0)) return x;
  const what = x === 0 ? 'zero' : 'a negative number';
  throw new PgError('invalid_argument_for_logarithm', `cannot take logarithm of ${what}`);
}

export function checkSquareRoot(x: number): number {
  if (x < 0) throw new PgError('invalid_argument_for_power_function', 'cannot take square root of a negative number');
  return x;
}

export function checkPower(base: number, exponent: number): void {
  const refuse = (message: string): PgError => new PgError('invalid_argument_for_power_function', message);
  if (base === 0 && exponent < 0) throw refuse('zero raised to a negative power is undefined');
  if (base < 0 && Math.floor(exponent) !== exponent) {
    throw refuse('a negative number raised to a non-integer power yields a complex result');
  }
}

function exponential(x: number): number {
  const result = Math.exp(x);
  if (Number.isFinite(x) && (result === 0 || result === Infinity)) throw outOfRange(result ? OVERFLOW : UNDERFLOW);
  return result;
}

export function floatPower(base: number, exponent: number): number {
  if (base === 1 || exponent === 0) return 1;
  if (Number.isNaN(base) || Number.isNaN(exponent)) return NaN;
  checkPower(base, exponent);
  if (base === -1 && !Number.isFinite(exponent)) return 1;
  const result = base ** exponent;
  if (Number.isFinite(base) && Number.isFinite(exponent)) {
    if (!Number.isFinite(result)) throw outOfRange(OVERFLOW);
    if (result === 0 && base !== 0) throw outOfRange(UNDERFLOW);
  }
  return result;
}

/** Exact at the multiples of 30 degrees. */
function sineOfDegrees(degrees: number): number {
  const turn = Math.abs(degrees) % 360;
  const sign = Math.sign(degrees) * (turn > 180 ? -1 : 1);
  const half = turn > 180 ? 360 - turn : turn;
  const angle = half > 90 ? 180 - half : half;
  const radians = (value: number): number => value * RADIANS_PER_DEGREE;
  if (angle <= 30) return (sign * Math.sin(radians(angle))) / Math.sin(radians(30)) / 2;
  return sign * (1 - (1 - Math.cos(radians(90 - angle))) / (1 - Math.cos(radians(60))) / 2);
}

function cosineOfDegrees(degrees: number): number {
  return sineOfDegrees(90 - (Math.abs(degrees) % 360)) + 0;
}

/** Sine up to 30 degrees and cosine up to 60, each scaled so that it is exact at its end. */
const SMALL_ANGLE = {
  sine: (angle: EngineSql): EngineSql =>
    esql`sin(${angle} * ${RADIANS_PER_DEGREE}e0) / sin(30 * ${RADIANS_PER_DEGREE}e0) / 2`,
  cosine: (angle: EngineSql): EngineSql =>
    esql`1 - (1 - cos(${angle} * ${RADIANS_PER_DEGREE}e0)) / (1 - cos(60 * ${RADIANS_PER_DEGREE}e0)) / 2`,
};

/** For at most half a turn either way. */
function firstQuadrantSql(degrees: EngineSql, near: keyof typeof SMALL_ANGLE): EngineSql {
  const angle = esql`least(abs(${degrees}), 180 - abs(${degrees}))`;
  const [far, limit] = near === 'sine' ? [SMALL_ANGLE.cosine, 30] : [SMALL_ANGLE.sine, 60];
  return esql`(CASE WHEN ${angle} <= ${limit} THEN ${SMALL_ANGLE[near](angle)} ELSE ${far(esql`(90 - ${angle})`)} END)`;
}

function sineOfDegreesSql(degrees: EngineSql): EngineSql {
  return esql`(${firstQuadrantSql(degrees, 'sine')} * CASE WHEN ${degrees} < 0 THEN -1 WHEN ${degrees} = 0 THEN ${degrees} ELSE 1 END)`;
}

function cosineOfDegreesSql(degrees: EngineSql): EngineSql {
  return esql`(${firstQuadrantSql(degrees, 'cosine')} * CASE WHEN abs(${degrees}) > 90 THEN -1 ELSE 1 END)`;
}

function arcsineInDegrees(x: number): number {
  const size = Math.abs(x);
  const angle = size <= 0.5 ? (Math.asin(size) / Math.asin(0.5)) * 30 : 90 - (Math.acos(size) / Math.acos(0.5)) * 60;
  return Math.sign(x) * angle;
}

const inUnit = (x: number): boolean => Math.abs(x) <= 1;
const eighthTurns = (radians: number): number => (radians / Math.atan(1)) * 45;

const SQUARE_ROOT = unary(
  (x) => Math.sqrt(checkSquareRoot(x)),
  named('sqrt'),
  (x) => esql`${x} >= 0`,
);
const CUBE_ROOT = unary(Math.cbrt, named('cbrt'));
const POWER: Computation = {
  evaluate: floatPower,
  lower: ([base, exponent], lowering) => {
    const result = esql`pow(${base.sql}, ${exponent.sql})`;
    return esql`(CASE WHEN (isfinite(${result}) AND ${result} <> 0) OR (${base.sql} = 0 AND ${result} = 0) THEN ${result} ELSE ${lowering.fallback()} END)`;
  },
};

/** JavaScript's transcendental functions differ from the C library's in the last digit, so constants go native too. */
function preferringEngine({ evaluate, lower }: Computation): Computation {
  return { evaluate, lower, foldsInEngine: true };
}

const UNARY: Record<string, Computation> = {
  ceil: unary(Math.ceil, named('ceil')),
  ceiling: unary(Math.ceil, named('ceil')),
  floor: unary(Math.floor, named('floor')),
  trunc: unary(Math.trunc, named('trunc')),
  round: unary(
    roundHalfEven,
    (x) => esql`(CASE WHEN abs(${x} - trunc(${x})) = 0.5 THEN round(${x} / 2) * 2 ELSE round(${x}) END)`,
  ),
  sign: unary(
    (x) => Math.sign(x) || 0,
    (x) => esql`CAST(sign(${x}) AS DOUBLE)`,
  ),
  degrees: unary(
    (x) => x / RADIANS_PER_DEGREE,
    (x) => esql`(${x} / ${RADIANS_PER_DEGREE}e0)`,
  ),
  radians: unary(
    (x) => x * RADIANS_PER_DEGREE,
    (x) => esql`(${x} * ${RADIANS_PER_DEGREE}e0)`,
  ),
  sqrt: SQUARE_ROOT,
  tand: { evaluate: within((x) => sineOfDegrees(x) / cosineOfDegrees(x) + 0, Number.isFinite) },
  cotd: { evaluate: within((x) => cosineOfDegrees(x) / sineOfDegrees(x) + 0, Number.isFinite) },
  asind: { evaluate: within(arcsineInDegrees, inUnit) },
  acosd: {
    evaluate: within((x) => (x > 0.5 ? (Math.acos(x) / Math.acos(0.5)) * 60 : 90 - arcsineInDegrees(x)), inUnit),
  },
  atand: { evaluate: (x: number) => eighthTurns(Math.atan(x)) },
};

const TRANSCENDENTAL: Record<string, Computation> = {
  cbrt: CUBE_ROOT,
  sind: unary(within(sineOfDegrees, Number.isFinite), sineOfDegreesSql, upTo(180)),
  cosd: unary(within(cosineOfDegrees, Number.isFinite), cosineOfDegreesSql, upTo(180)),
  exp: unary(exponential, named('exp'), upTo(700)),
  ln: unary((x) => Math.log(checkLogarithm(x)), named('ln'), positive),
  log: unary((x) => Math.log10(checkLogarithm(x)), named('log10'), positive),
  log10: unary((x) => Math.log10(checkLogarithm(x)), named('log10'), positive),
  sin: unary(within(Math.sin, Number.isFinite), named('sin'), finite),
  cos: unary(within(Math.cos, Number.isFinite), named('cos'), finite),
  tan: unary(within(Math.tan, Number.isFinite), named('tan'), finite),
  cot: unary(
    within((x) => 1 / Math.tan(x), Number.isFinite),
    (x) => esql`(1 / tan(${x}))`,
    finite,
  ),
  asin: unary(within(Math.asin, inUnit), named('asin'), upTo(1)),
  acos: unary(within(Math.acos, inUnit), named('acos'), upTo(1)),
  atan: unary(Math.atan, named('atan')),
  sinh: unary(Math.sinh, named('sinh')),
  cosh: unary(Math.cosh, named('cosh')),
  tanh: unary(Math.tanh, named('tanh')),
  asinh: unary(Math.asinh, named('asinh')),
  acosh: unary(
    within(Math.acosh, (x) => x >= 1),
    named('acosh'),
    (x) => esql`${x} >= 1`,
  ),
  atanh: unary(within(Math.atanh, inUnit), named('atanh'), (x) => esql`abs(${x}) < 1`),
};

export function floatFunctionEntries(): Routine[] {
  return [
    ...Object.entries(UNARY).map(([name, body]) => fn(`${name}(float8) -> float8`, body)),
    ...Object.entries(TRANSCENDENTAL).map(([name, body]) => fn(`${name}(float8) -> float8`, preferringEngine(body))),
    operator('|/ float8 -> float8', SQUARE_ROOT),
    operator('||/ float8 -> float8', preferringEngine(CUBE_ROOT)),
    operator('float8 ^ float8 -> float8', preferringEngine(POWER)),
    fn('power(float8, float8) -> float8', preferringEngine(POWER)),
    fn('pow(float8, float8) -> float8', preferringEngine(POWER)),
    fn('atan2(float8, float8) -> float8', { lower: ([y, x]) => esql`atan2(${y.sql}, ${x.sql})` }),
    fn('atan2d(float8, float8) -> float8', { evaluate: (y: number, x: number) => eighthTurns(Math.atan2(y, x)) }),
    fn('pi() -> float8', { evaluate: () => Math.PI }),
    fn('random() -> float8', { volatility: 'volatile', lower: () => esql`random()` }),
  ];
}
