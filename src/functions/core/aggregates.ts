import { esql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { T } from '../../types/builtin-types.js';
import { hasTextForm } from '../lowering/numeric-forms.js';
import { notedFormula } from '../numeric/formula.js';
import { integerKey, sampledValue } from '../numeric/integer-keys.js';
import { valueOfKey } from '../numeric/operands.js';
import { lowerAverage, lowerSum } from '../numeric/totals.js';
import { aggregate } from '../registry/define.js';
import type { Lower, Lowering, Routine } from '../registry/routine.js';
import { INTEGER_TYPES } from './integers.js';

const ORDERED_TYPES =
  'int2 int4 int8 oid tid pg_lsn float4 float8 numeric text bpchar date time timetz timestamp timestamptz interval inet anyenum anyarray';

function native(name: string, type?: string): Lower {
  return ([value], lowering) => {
    const sql = lowering.aggregate(name, value.sql);
    return type ? esql`CAST(${sql} AS ${type})` : sql;
  };
}

/** A numeric's text need not be built to count it. */
const countValues: Lower = ([value], lowering) => {
  const formula = hasTextForm([value]) ? notedFormula(value) : undefined;
  return lowering.aggregate('count', formula?.kind === 'fixed' ? formula.value.sql : value.sql);
};

function extreme(name: 'min' | 'max'): Lower {
  return ([value], lowering) => {
    const integer = integerKey(value, (sql) => lowering.rows!.hold(sql), lowering);
    const key = integer ?? lowering.key(value);
    const at = (sql: EngineSql): EngineSql => lowering.aggregate(`arg_${name}`, sql, key);
    return integer
      ? sampledValue(value, at, lowering)
      : valueOfKey(value, key, () => lowering.aggregate(name, key), at);
  };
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

export function aggregateEntries(): Routine[] {
  return [
    aggregate('count() -> int8', { lower: (_, lowering) => lowering.aggregate('count', esql`*`) }),
    aggregate('count(any) -> int8', { lower: countValues }),
    aggregate('sum(int2) -> int8', { lower: native('sum', 'BIGINT') }),
    aggregate('sum(int4) -> int8', { lower: native('sum', 'BIGINT') }),
    aggregate('sum(int8) -> numeric', { lower: lowerSum }),
    aggregate('sum(float4) -> float4', { lower: native('sum', 'FLOAT') }),
    aggregate('sum(float8) -> float8', { lower: native('sum') }),
    aggregate('sum(numeric) -> numeric', { lower: lowerSum }),
    aggregate('sum(interval) -> interval', { lower: ([value], lowering) => sumOfIntervals(value, lowering) }),
    ...INTEGER_TYPES.flatMap(({ name }) => [
      aggregate(`avg(${name}) -> numeric`, { lower: lowerAverage }),
      ...['bit_and', 'bit_or', 'bit_xor'].map((bits) =>
        aggregate(`${bits}(${name}) -> ${name}`, { lower: native(bits) }),
      ),
    ]),
    aggregate('avg(float4) -> float8', { lower: native('avg') }),
    aggregate('avg(float8) -> float8', { lower: native('avg') }),
    aggregate('avg(numeric) -> numeric', { lower: lowerAverage }),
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
