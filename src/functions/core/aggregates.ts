import { esql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { T } from '../../types/builtin-types.js';
import { numericAdd } from '../../types/numeric/index.js';
import { arrayOf, MAX_DECIMAL_DIGITS } from '../../types/pg-type.js';
import {
  decimalSql,
  displayScale,
  FLOAT_FORM,
  formOf,
  inForm,
  numericIn,
  TEXT_FORM,
  varyingScale,
  withDecimals,
  withDisplayScale,
  withScaleFrom,
} from '../lowering/numeric-forms.js';
import { aggregate } from '../registry/define.js';
import type { Lower, Lowering, Routine } from '../registry/routine.js';
import { INTEGER_TYPES } from './integers.js';

const ORDERED_TYPES =
  'int2 int4 int8 oid tid float4 float8 numeric text bpchar date time timetz timestamp timestamptz interval inet anyenum anyarray';
const WHOLE_SUM = { as: 'decimal', precision: MAX_DECIMAL_DIGITS, scale: 0 } as const;
/** Text-form values with no more digits than these are summed in the engine. */
const SUMMED = { whole: 16, scale: 10 };

function native(name: string, type?: string): Lower {
  return ([value], lowering) => {
    const sql = lowering.aggregate(name, value.sql);
    return type ? esql`CAST(${sql} AS ${type})` : sql;
  };
}

function extreme(name: 'min' | 'max'): Lower {
  return ([value], lowering) => {
    const key = value.type.form?.as === 'float' ? value.sql : lowering.key(value);
    const at = (sql: EngineSql): EngineSql => lowering.aggregate(`arg_${name}`, sql, key);
    const scale = varyingScale(value);
    const sql = key.equals(value.sql) ? lowering.aggregate(name, key) : at(value.sql);
    return withDisplayScale({ sql, type: value.type }, scale && at(scale));
  };
}

/** The engine adds the values of ordinary size, and JavaScript adds any others to that. */
function sumOfTexts({ sql, type }: Operand, lowering: Lowering): Operand {
  const point = esql`strpos(${sql} || '.', '.')`;
  const scale = esql`greatest(length(${sql}) - ${point}, 0)`;
  const ordinary = esql`${point} <= ${SUMMED.whole} AND ${scale} <= ${SUMMED.scale} AND ${sql} < 'A' AND ${sql} <> '-Infinity'`;
  const decimal = lowering.cast({ sql, type }, inForm(T.numeric, { ...WHOLE_SUM, scale: SUMMED.scale })).sql;
  const total = lowering.aggregate(
    'sum',
    esql`CASE WHEN ${ordinary} THEN ${decimal} WHEN ${sql} IS NOT NULL THEN 0 END`,
  );
  const shown = lowering.aggregate('max', esql`CASE WHEN ${ordinary} THEN ${scale} ELSE 0 END`);
  const others = lowering.aggregate('string_agg', esql`CASE WHEN NOT (${ordinary}) THEN ${sql} END`, esql`' '`);
  const partial = numericIn(withDecimals(esql`CAST(${total} AS VARCHAR)`, SUMMED.scale, shown), TEXT_FORM);
  const rest = { sql: esql`string_split(${others}, ' ')`, type: arrayOf(T.numeric) };
  const addAll = (first: string, values: string[]): string =>
    values.reduce((sum, value) => numericAdd(sum, value), first);
  const whole = lowering.udf(addAll, [partial, rest], partial.type);
  return numericIn(esql`(CASE WHEN ${others} IS NULL THEN ${partial.sql} ELSE ${whole.sql} END)`, TEXT_FORM);
}

function sumOfNumerics(value: Operand, lowering: Lowering): Operand {
  const form = formOf(value);
  if (form.as === 'text') return sumOfTexts(value, lowering);
  if (form.as === 'float') {
    // The compensated sum keeps 15 digits over many rows, but turns an infinity into NaN.
    const [compensated, plain] = ['fsum', 'sum'].map((name) => lowering.aggregate(name, value.sql));
    return numericIn(esql`(CASE WHEN isfinite(${plain}) THEN ${compensated} ELSE ${plain} END)`, FLOAT_FORM);
  }
  const total = numericIn(lowering.aggregate('sum', value.sql), { ...form, precision: MAX_DECIMAL_DIGITS });
  return withScaleFrom(total, [value], () =>
    lowering.aggregate('max', esql`CASE WHEN ${value.sql} IS NOT NULL THEN ${displayScale(value)!} END`),
  );
}

function sumOfIntervals({ sql }: Operand, lowering: Lowering): Operand {
  const total = (part: EngineSql, type: string): EngineSql => esql`CAST(${lowering.aggregate('sum', part)} AS ${type})`;
  const months = total(esql`year(${sql}) * 12 + month(${sql})`, 'INTEGER');
  const micros = total(esql`hour(${sql}) * 3600000000 + minute(${sql}) * 60000000 + microsecond(${sql})`, 'BIGINT');
  return {
    sql: esql`(to_months(${months}) + to_days(${total(esql`day(${sql})`, 'INTEGER')}) + to_microseconds(${micros}))`,
    type: T.interval,
  };
}

function countOf(value: Operand, lowering: Lowering): Operand {
  return { sql: lowering.aggregate('count', value.sql), type: T.int8 };
}

const averageOfNumerics: Lower = ([value], lowering) => {
  if (formOf(value).as === 'decimal') return numericIn(lowering.aggregate('avg', value.sql), FLOAT_FORM);
  const count = lowering.cast(countOf(value, lowering), inForm(T.numeric, WHOLE_SUM));
  return lowering.call('numeric / numeric', sumOfNumerics(value, lowering), count);
};

export function aggregateEntries(): Routine[] {
  return [
    aggregate('count() -> int8', { lower: (_, lowering) => lowering.aggregate('count', esql`*`) }),
    aggregate('count(any) -> int8', { lower: native('count') }),
    aggregate('sum(int2) -> int8', { lower: native('sum', 'BIGINT') }),
    aggregate('sum(int4) -> int8', { lower: native('sum', 'BIGINT') }),
    aggregate('sum(int8) -> numeric', {
      lower: ([value], lowering) => numericIn(decimalSql(lowering.aggregate('sum', value.sql), WHOLE_SUM), WHOLE_SUM),
    }),
    aggregate('sum(float4) -> float4', { lower: native('sum', 'FLOAT') }),
    aggregate('sum(float8) -> float8', { lower: native('sum') }),
    aggregate('sum(numeric) -> numeric', { lower: ([value], lowering) => sumOfNumerics(value, lowering) }),
    aggregate('sum(interval) -> interval', { lower: ([value], lowering) => sumOfIntervals(value, lowering) }),
    ...INTEGER_TYPES.flatMap(({ name }) => [
      aggregate(`avg(${name}) -> numeric`, {
        lower: ([value], lowering) => numericIn(lowering.aggregate('avg', value.sql), FLOAT_FORM),
      }),
      ...['bit_and', 'bit_or', 'bit_xor'].map((bits) =>
        aggregate(`${bits}(${name}) -> ${name}`, { lower: native(bits) }),
      ),
    ]),
    aggregate('avg(float4) -> float8', { lower: native('avg') }),
    aggregate('avg(float8) -> float8', { lower: native('avg') }),
    aggregate('avg(numeric) -> numeric', { lower: averageOfNumerics }),
    aggregate('avg(interval) -> interval', {
      lower: ([value], lowering) =>
        lowering.call(
          'interval / float8',
          sumOfIntervals(value, lowering),
          lowering.cast(countOf(value, lowering), T.float8),
        ),
    }),
    aggregate('bool_and(bool) -> bool', { lower: native('bool_and') }),
    aggregate('every(bool) -> bool', { lower: native('bool_and') }),
    aggregate('bool_or(bool) -> bool', { lower: native('bool_or') }),
    ...ORDERED_TYPES.split(' ').flatMap((type) =>
      (['min', 'max'] as const).map((name) => aggregate(`${name}(${type}) -> ${type}`, { lower: extreme(name) })),
    ),
  ];
}
