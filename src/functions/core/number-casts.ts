import { esql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { T } from '../../types/builtin-types.js';
import { DEFAULT_FORMAT } from '../../types/format-context.js';
import { numericOfFloat, numericRound } from '../../types/numeric/index.js';
import { PgError } from '../../types/pg-error.js';
import { parseText } from '../../types/text-form.js';
import { NARROW_DIGITS } from '../lowering/numeric-forms.js';
import { textOfDecimal } from '../numeric/decimal-text.js';
import { formulaOf, isLeaf, isPresentSql } from '../numeric/formula.js';
import { operandOf } from '../numeric/operands.js';
import { quotientKernel } from '../numeric/quotient-kernel.js';
import { decimalOfText, estimatedRounding, roundFixed } from '../numeric/rounding.js';
import { isWide, roughDouble } from '../numeric/wide-decimals.js';
import { cast } from '../registry/define.js';
import type { CastRule, Computation, Lowering } from '../registry/routine.js';
import { outOfRange, raiseOutOfRange } from './errors.js';
import { roundHalfEven } from './float-functions.js';
import { OVERFLOW, UNDERFLOW } from './floats.js';
import { fitInteger, INTEGER_TYPES, rangeMessage, type Integer, type IntegerType } from './integers.js';

/** A double is cast to this many digits, and holds every decimal of no more. */
const FLOAT_DIGITS = 15;
const FLOATS = [
  { name: 'float4', sql: 'FLOAT', digits: 6, round: Math.fround },
  { name: 'float8', sql: 'DOUBLE', digits: FLOAT_DIGITS, round: Number },
] as const;
/** A double holds the powers of ten up to this one exactly. */
const EXACT_POWERS = 22;
const OID_LIMIT = 2 ** 32;

/** `attempt`, or for a value that it turns into NULL, the JavaScript. */
function orFallback(value: Operand, attempt: EngineSql, lowering: Lowering): EngineSql {
  return esql`(CASE WHEN ${value.sql} IS NOT NULL THEN coalesce(${attempt}, ${lowering.fallback()}) END)`;
}

function narrowed(value: EngineSql, to: IntegerType): EngineSql {
  return esql`(CASE WHEN ${value} IS NOT NULL THEN coalesce(TRY_CAST(${value} AS ${to.sql}), ${raiseOutOfRange(rangeMessage(to))}) END)`;
}

function numericToInteger(to: IntegerType): Computation {
  return {
    evaluate: (value: string) => {
      if (!/\d/.test(value)) {
        const what = value === 'NaN' ? 'NaN' : 'infinity';
        throw new PgError('feature_not_supported', `cannot convert ${what} to ${to.sql.toLowerCase()}`);
      }
      return fitInteger(BigInt(numericRound(value, 0)), to);
    },
    lower: ([value], lowering) => {
      const formula = formulaOf(value);
      if (formula.kind === 'fixed') {
        const { sql } = (roundFixed(formula, 'round', 0) ?? formula).value;
        return formula.whole < to.digits ? esql`CAST(${sql} AS ${to.sql})` : narrowed(sql, to);
      }
      const rounded =
        formula.kind === 'text'
          ? decimalOfText(value.sql, { precision: NARROW_DIGITS, scale: 0 })
          : estimatedRounding(formula, 'round', 0);
      const attempt = rounded && esql`TRY_CAST(${rounded} AS ${to.sql})`;
      return (
        attempt && esql`(CASE WHEN ${isPresentSql(formula)} THEN coalesce(${attempt}, ${lowering.fallback()}) END)`
      );
    },
  };
}

function integerCasts(type: IntegerType): CastRule[] {
  const { name } = type;

  return [
    ...INTEGER_TYPES.filter((to) => to !== type).map((to) =>
      cast(`${name} -> ${to.name}`, to.bits > type.bits ? 'implicit' : 'assignment', {
        evaluate: (value: Integer) => fitInteger(BigInt(value), to),
        lower: ([value]) => (to.bits > type.bits ? esql`CAST(${value.sql} AS ${to.sql})` : narrowed(value.sql, to)),
      }),
    ),
    ...FLOATS.flatMap((float) => [
      cast(`${name} -> ${float.name}`, 'implicit', {
        evaluate: (value: Integer) => float.round(Number(value)),
        lower: ([value]) => esql`CAST(${value.sql} AS ${float.sql})`,
      }),
      cast(`${float.name} -> ${name}`, 'assignment', {
        evaluate: (value: number) => {
          if (!Number.isFinite(value)) throw outOfRange(rangeMessage(type));
          return fitInteger(BigInt(roundHalfEven(value)), type);
        },
        lower: ([value], lowering) =>
          orFallback(
            value,
            esql`CASE WHEN abs(${value.sql}) < ${2 ** (type.bits - 2)} THEN CAST(${value.sql} AS ${type.sql}) END`,
            lowering,
          ),
      }),
    ]),
    cast(`${name} -> numeric`, 'implicit', {
      evaluate: String,
      lower: ([value], lowering) => operandOf(formulaOf(value), lowering),
    }),
    cast(`numeric -> ${name}`, 'assignment', numericToInteger(type)),
  ];
}

/** The nearest float to the exact value. One division gives that for a short decimal, and otherwise its text does. */
function numericToFloat(value: Operand, type: 'FLOAT' | 'DOUBLE', lowering: Lowering): EngineSql | undefined {
  const formula = formulaOf(value);
  if (formula.kind === 'fixed') {
    const { sql } = formula.value;
    const double = isWide(formula) ? roughDouble(sql) : esql`CAST(${sql} AS DOUBLE)`;
    const direct = esql`CAST(CAST(${sql} AS DOUBLE) AS ${type})`;
    if (formula.whole + formula.scale <= FLOAT_DIGITS) return direct;
    const isShort = formula.scale <= EXACT_POWERS ? esql`abs(${double}) < 1e${FLOAT_DIGITS - formula.scale}` : 'false';
    return esql`(CASE WHEN ${isShort} THEN ${direct} ELSE CAST(${textOfDecimal(formula, lowering)} AS ${type}) END)`;
  }
  // Such a quotient lies far within the range of a double.
  if (type === 'DOUBLE' && quotientKernel(formula)) return esql`CAST(${operandOf(formula, lowering).sql} AS DOUBLE)`;
  if (!isLeaf(formula)) return undefined;
  return orFallback(
    value,
    esql`CASE WHEN length(${value.sql}) < 38 THEN TRY_CAST(${value.sql} AS ${type}) END`,
    lowering,
  );
}

function floatCasts(): CastRule[] {
  return [
    cast('float4 -> float8', 'implicit', { evaluate: Number, lower: ([value]) => esql`CAST(${value.sql} AS DOUBLE)` }),
    cast('float8 -> float4', 'assignment', {
      evaluate: (value: number) => {
        const single = Math.fround(value);
        if (Number.isFinite(value) && !Number.isFinite(single)) throw outOfRange(OVERFLOW);
        if (value !== 0 && single === 0) throw outOfRange(UNDERFLOW);
        return single;
      },
      lower: ([value], lowering) => {
        const safe = esql`abs(${value.sql}) BETWEEN 1e-37 AND 1e38 OR ${value.sql} = 0`;
        return orFallback(value, esql`CASE WHEN ${safe} THEN CAST(${value.sql} AS FLOAT) END`, lowering);
      },
    }),
    ...FLOATS.flatMap(({ name, sql, digits }) => [
      cast(`${name} -> numeric`, 'assignment', {
        evaluate: (value: number) => numericOfFloat(value, digits),
        lower: ([value], lowering) => {
          const double = name === 'float8' ? value.sql : esql`CAST(printf('%.${digits}g', ${value.sql}) AS DOUBLE)`;
          return operandOf({ kind: 'float', value: { sql: double, type: T.float8 } }, lowering);
        },
      }),
      cast(`numeric -> ${name}`, 'implicit', {
        evaluate: (value: string) => parseText(T[name], value, DEFAULT_FORMAT),
        lower: ([value], lowering) => numericToFloat(value, sql, lowering),
      }),
    ]),
  ];
}

function oidCasts(): CastRule[] {
  const regTypes = Object.values(T).filter((type) => type.kind === 'reg');
  const unsigned: Computation = {
    evaluate: (value: number) => value >>> 0,
    lower: ([value]) => esql`(CAST(${value.sql} AS BIGINT) & ${OID_LIMIT - 1})`,
  };
  const checked: Computation = {
    evaluate: (value: bigint) => {
      if (value < 0 || value >= OID_LIMIT) throw outOfRange('OID out of range');
      return Number(value);
    },
    lower: ([{ sql }]) =>
      esql`(CASE WHEN ${sql} NOT BETWEEN 0 AND ${OID_LIMIT - 1} THEN ${raiseOutOfRange('OID out of range')} ELSE ${sql} END)`,
  };
  const signed: Computation = {
    evaluate: (value: number) => value | 0,
    lower: ([{ sql }]) => esql`CAST((${sql} + ${OID_LIMIT / 2}) % ${OID_LIMIT} - ${OID_LIMIT / 2} AS INTEGER)`,
  };
  return [
    ...[T.oid, ...regTypes].flatMap(({ name }) => [
      cast(`int2 -> ${name}`, 'implicit', unsigned),
      cast(`int4 -> ${name}`, 'implicit', unsigned),
      cast(`int8 -> ${name}`, 'implicit', checked),
      cast(`${name} -> int4`, 'assignment', signed),
      cast(`${name} -> int8`, 'assignment', { evaluate: BigInt, lower: ([value]) => value.sql }),
    ]),
    ...regTypes.flatMap(({ name }) => [cast(`oid -> ${name}`, 'implicit'), cast(`${name} -> oid`, 'implicit')]),
    ...[
      ['regproc', 'regprocedure'],
      ['regoper', 'regoperator'],
    ].flatMap(([short, long]) => [cast(`${short} -> ${long}`, 'implicit'), cast(`${long} -> ${short}`, 'implicit')]),
  ];
}

export function numberCasts(): CastRule[] {
  return [
    ...INTEGER_TYPES.flatMap(integerCasts),
    ...floatCasts(),
    ...oidCasts(),
    cast('int4 -> bool', 'explicit', {
      evaluate: (value: number) => value !== 0,
      lower: ([value]) => esql`(${value.sql} <> 0)`,
    }),
    cast('bool -> int4', 'explicit', { evaluate: Number, lower: ([value]) => esql`CAST(${value.sql} AS INTEGER)` }),
  ];
}
