import { esql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { T } from '../../types/builtin-types.js';
import { DEFAULT_FORMAT } from '../../types/format-context.js';
import { numericOfFloat, numericRound } from '../../types/numeric/index.js';
import { PgError } from '../../types/pg-error.js';
import { parseText } from '../../types/text-form.js';
import {
  decimalSql,
  denoised,
  FLOAT_DIGITS,
  FLOAT_FORM,
  formOf,
  numericIn,
  TEXT_FORM,
  wholeDigits,
} from '../lowering/numeric-forms.js';
import { cast } from '../registry/define.js';
import type { CastRule, Computation, Lowering } from '../registry/routine.js';
import { outOfRange, raiseOutOfRange } from './errors.js';
import { roundHalfEven } from './float-functions.js';
import { OVERFLOW, UNDERFLOW } from './floats.js';
import { fitInteger, INTEGER_TYPES, rangeMessage, type Integer, type IntegerType } from './integers.js';

const FLOATS = [
  { name: 'float4', sql: 'FLOAT', digits: 6, round: Math.fround },
  { name: 'float8', sql: 'DOUBLE', digits: FLOAT_DIGITS, round: Number },
] as const;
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
      const form = formOf(value);
      if (form.as === 'decimal') {
        return wholeDigits(form) < to.digits ? esql`CAST(${value.sql} AS ${to.sql})` : narrowed(value.sql, to);
      }
      const source =
        form.as === 'float' ? esql`round(${denoised(value.sql)})` : esql`TRY_CAST(${value.sql} AS DECIMAL(38,0))`;
      return orFallback(value, esql`TRY_CAST(${source} AS ${to.sql})`, lowering);
    },
  };
}

function integerCasts(type: IntegerType): CastRule[] {
  const { name } = type;
  const form = { as: 'decimal', precision: type.digits, scale: 0 } as const;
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
      lower: ([value]) => numericIn(decimalSql(value.sql, form), form),
    }),
    cast(`numeric -> ${name}`, 'assignment', numericToInteger(type)),
  ];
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
        lower: ([value]) =>
          numericIn(
            name === 'float8' ? value.sql : esql`CAST(printf('%.${digits}g', ${value.sql}) AS DOUBLE)`,
            FLOAT_FORM,
          ),
      }),
      cast(`numeric -> ${name}`, 'implicit', {
        evaluate: (value: string) => parseText(T[name], value, DEFAULT_FORMAT),
        lower: ([value], lowering) => {
          const form = formOf(value);
          if (form.as === 'float') return esql`CAST(${value.sql} AS ${sql})`;
          if (form.as === 'decimal' && (form.precision <= FLOAT_DIGITS || name === 'float4')) {
            return esql`CAST(CAST(${value.sql} AS DOUBLE) AS ${sql})`;
          }
          if (form.as === 'decimal') {
            const short = esql`abs(CAST(${value.sql} AS DOUBLE)) < 1e${FLOAT_DIGITS - form.scale}`;
            return esql`(CASE WHEN ${short} THEN CAST(${value.sql} AS DOUBLE) ELSE CAST(CAST(${value.sql} AS VARCHAR) AS DOUBLE) END)`;
          }
          const text = lowering.cast(value, { ...T.numeric, form: TEXT_FORM }).sql;
          return orFallback(value, esql`CASE WHEN length(${text}) < 38 THEN TRY_CAST(${text} AS ${sql}) END`, lowering);
        },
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
