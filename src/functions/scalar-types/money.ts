/** Arithmetic on `money`, which is exact in cents. A result that does not fit 64 bits is an error. */

import { esql, type EngineSql } from '../../engine/engine-sql.js';
import { raiseSql } from '../../engine/literal.js';
import { centsOf, fitsMoney, moneyOfCents } from '../../types/codecs/money.js';
import { formatDecimal, isFiniteNumeric, readDecimal, rescale } from '../../types/numeric/index.js';
import { PgError } from '../../types/pg-error.js';
import { formulaOf } from '../numeric/formula.js';
import { aggregate, cast, operator } from '../registry/define.js';
import { type Lower, type RegistryEntry } from '../registry/routine.js';
import { comparisonsOf, extremesOf } from './comparisons.js';

const OUT_OF_RANGE = 'money out of range';
/** The digits before the point of an amount whose cents fit the engine's fastest decimal. */
const SHORT_AMOUNT = 12;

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
  if (!Number.isFinite(cents)) return checked(undefined);
  const nearest = Math.round(cents);
  return checked(BigInt(nearest - cents === 0.5 && nearest % 2 !== 0 ? nearest - 1 : nearest));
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
  });
}

function scalingEntries(type: string): RegistryEntry[] {
  const isWhole = type.startsWith('int');
  const times = (held: string, factor: number | bigint): string =>
    isWhole ? checked(centsOf(held) * BigInt(factor)) : rounded(Number(centsOf(held)) * Number(factor));
  const over = (held: string, by: number | bigint): string =>
    isWhole ? checked(centsOf(held) / BigInt(divisor(by))) : rounded(Number(centsOf(held)) / Number(divisor(by)));
  return [
    operator(`money * ${type} -> money`, { evaluate: times }),
    operator(`${type} * money -> money`, { evaluate: (factor: number | bigint, held: string) => times(held, factor) }),
    operator(`money / ${type} -> money`, { evaluate: over }),
  ];
}

function ofNumeric(value: string): string {
  if (isFiniteNumeric(value)) return checked(rescale(readDecimal(value), 2).units, 'bigint out of range');
  throw new PgError('feature_not_supported', `cannot convert ${value === 'NaN' ? 'NaN' : 'infinity'} to bigint`);
}

const lowerOfNumeric: Lower = ([value]) => {
  const formula = formulaOf(value);
  if (formula.kind !== 'fixed' || formula.whole > SHORT_AMOUNT) return undefined;
  return moneySql(esql`CAST(CAST(${formula.value.sql} AS DECIMAL(${SHORT_AMOUNT + 3},2)) * 100 AS BIGINT)`);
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
      }),
    ),
  ];
}
