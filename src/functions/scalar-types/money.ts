/** Arithmetic on `money`, which is exact in cents. A result that does not fit 64 bits is an error. */

import { esql, type EngineSql } from '../../engine/engine-sql.js';
import { raiseSql } from '../../engine/literal.js';
import { T } from '../../types/builtin-types.js';
import { centsOf, fitsMoney, moneyOfCents } from '../../types/codecs/money.js';
import { formatDecimal, isFiniteNumeric, readDecimal, rescale } from '../../types/numeric/index.js';
import { PgError } from '../../types/pg-error.js';
import { roundHalfEven } from '../core/float-functions.js';
import { hasTextForm } from '../lowering/numeric-forms.js';
import { aggregate, cast, operator } from '../registry/define.js';
import { type Lower, type RegistryEntry } from '../registry/routine.js';
import { comparisonsOf, extremesOf } from './comparisons.js';
import { moneyKernel, toMoneyKernel } from './money-kernels.js';

const OUT_OF_RANGE = 'money out of range';

function checked(cents: bigint | undefined, message = OUT_OF_RANGE): string {
  if (cents !== undefined && fitsMoney(cents)) return moneyOfCents(cents);
  throw new PgError('numeric_value_out_of_range', message);
}

function divisor(value: number | bigint): number | bigint {
  if (Number(value) === 0) throw new PgError('division_by_zero', 'division by zero');
  return value;
}

/** Halves go to the even cent. */
function rounded(cents: number): string {
  return checked(Number.isFinite(cents) ? BigInt(roundHalfEven(cents)) : undefined);
}

export function centsSql(held: EngineSql): EngineSql {
  return esql`CAST(replace(replace(replace(${held}, '$', ''), ',', ''), '.', '') AS BIGINT)`;
}

/** `cents` is an integer whose absolute value has the same type, and is repeated. */
function moneySql(cents: EngineSql): EngineSql {
  const size = esql`abs(${cents})`;
  const digits = esql`format('{:,}.{:02d}', CAST(${size} // 100 AS BIGINT), CAST(${size} % 100 AS BIGINT))`;
  const overflow = raiseSql('numeric_value_out_of_range', esql`'${OUT_OF_RANGE}'`);
  return esql`(CASE WHEN ${cents} NOT BETWEEN ${String(-(2n ** 63n))} AND ${String(2n ** 63n - 1n)} THEN ${overflow}
    WHEN ${cents} < 0 THEN '-$' || ${digits} ELSE '$' || ${digits} END)`;
}

function additive(name: '+' | '-'): RegistryEntry {
  return operator(`money ${name} money -> money`, {
    evaluate: (a: string, b: string) => checked(name === '+' ? centsOf(a) + centsOf(b) : centsOf(a) - centsOf(b)),
    rowKernel: moneyKernel(['money', 'money'], name === '+' ? (a, b) => a + b : (a, b) => a - b),
  });
}

function scalingEntries(type: string): RegistryEntry[] {
  const isWhole = type.startsWith('int');
  const times = (held: string, factor: number | bigint): string =>
    isWhole ? checked(centsOf(held) * BigInt(factor)) : rounded(Number(centsOf(held)) * Number(factor));
  const over = (held: string, by: number | bigint): string =>
    isWhole ? checked(centsOf(held) / BigInt(divisor(by))) : rounded(Number(centsOf(held)) / Number(divisor(by)));
  const product = (a: number, b: number): number => roundHalfEven(a * b);
  const quotient = (a: number, b: number): number => (isWhole ? Math.trunc(a / b) : roundHalfEven(a / b));
  return [
    operator(`money * ${type} -> money`, { evaluate: times, rowKernel: moneyKernel(['money', type], product) }),
    operator(`${type} * money -> money`, {
      evaluate: (factor: number | bigint, held: string) => times(held, factor),
      rowKernel: moneyKernel([type, 'money'], product),
    }),
    operator(`money / ${type} -> money`, { evaluate: over, rowKernel: moneyKernel(['money', type], quotient) }),
  ];
}

function ofNumeric(value: string): string {
  if (isFiniteNumeric(value)) return checked(rescale(readDecimal(value), 2).units, 'bigint out of range');
  throw new PgError('feature_not_supported', `cannot convert ${value === 'NaN' ? 'NaN' : 'infinity'} to bigint`);
}

const lowerOfNumeric: Lower = ([value], lowering) => {
  const amount = lowering.call('round(numeric, int4)', value, lowering.literal(2, T.int4));
  if (hasTextForm([amount])) return undefined;
  // Without its formula, it reaches the kernel as the decimal that it is.
  const cents = { sql: esql`${amount.sql}`, type: amount.type };
  return lowering.udf(ofNumeric, [cents], T.money, { kernel: toMoneyKernel(1) }).sql;
};

export function moneyEntries(): RegistryEntry[] {
  // In Postgres these casts read lc_monetary.
  const volatility = 'stable';
  return [
    ...comparisonsOf('money'),
    ...extremesOf('money'),
    additive('+'),
    additive('-'),
    ...['int2', 'int4', 'int8', 'float4', 'float8'].flatMap(scalingEntries),
    operator('money / money -> float8', {
      evaluate: (a: string, b: string) => Number(centsOf(a)) / Number(divisor(centsOf(b))),
    }),
    aggregate('sum(money) -> money', {
      lower: ([{ sql }], lowering) => moneySql(lowering.aggregate('sum', centsSql(sql))),
    }),
    cast('money -> numeric', 'assignment', {
      volatility,
      evaluate: (held: string) => formatDecimal({ units: centsOf(held), scale: 2 }),
      lower: ([{ sql }]) => esql`replace(replace(${sql}, '$', ''), ',', '')`,
    }),
    cast('numeric -> money', 'assignment', { volatility, evaluate: ofNumeric, lower: lowerOfNumeric }),
    ...['int4', 'int8'].map((type) =>
      cast(`${type} -> money`, 'assignment', {
        volatility,
        evaluate: (units: number | bigint) => checked(BigInt(units) * 100n, 'bigint out of range'),
        rowKernel: () => toMoneyKernel(100),
      }),
    ),
  ];
}
