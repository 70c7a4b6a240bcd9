import { esql, type EngineSql } from '../../../engine/engine-sql.js';
import { quoteString } from '../../../engine/literal.js';
import { T } from '../../../types/builtin-types.js';
import type { PgType } from '../../../types/pg-type.js';
import { orFallback } from '../../lowering/rare-values.js';
import { fn } from '../../registry/define.js';
import type { Lower, Routine } from '../../registry/routine.js';
import { intervalMicros, inZone, isRemote, TIMESTAMP_TYPES, unless, wallClock, zoneFor } from '../engine-sql.js';
import { byPeriodSql } from '../instant-text.js';
import { toDate, toTimestamp } from './datetime-parser.js';
import { datetimeTemplateSql, readByTemplateSql, spanTemplateSql } from './datetime-sql.js';
import type { DatetimePattern } from './datetime-template.js';
import { formatInstant, formatSpan, formatZone, NO_ZONE } from './datetime-writer.js';
import { toNumber } from './number-parser.js';
import { numberTemplateSql, readNumberSql } from './number-sql.js';
import { formatNumber } from './number-writer.js';

function readingAs(type: PgType): Lower {
  return ([text, { constant }], lowering) => {
    const sql = typeof constant === 'string' ? readByTemplateSql(constant, text.sql) : undefined;
    if (!sql) return undefined;
    // Reading it again for each of a cast's tests would cost more than the rest.
    const clock = { sql: sql.marked('costly'), type: T.timestamp };
    const fast = type.kind === 'date' ? esql`CAST(${sql} AS DATE)` : lowering.cast(clock, type).sql;
    return orFallback(text.sql, fast, lowering);
  };
}

const lowerInstantTemplate: Lower = ([value, { constant }], lowering) => {
  if (typeof constant !== 'string') return undefined;
  const local = wallClock(value, lowering);
  let mayBeNull = false;
  const ofZone = (pattern: DatetimePattern): EngineSql => {
    if (value.type.kind === 'timestamp') return quoteString(formatZone(pattern, NO_ZONE));
    mayBeNull = true;
    return byPeriodSql(value.sql, local, zoneFor('timestamptz', lowering), (period) => formatZone(pattern, period));
  };
  const native = datetimeTemplateSql(constant, local, ofZone);
  if (!native) return undefined;
  // A template of the zone alone reads nothing of the value.
  const present = esql`CASE WHEN ${value.sql} IS NOT NULL THEN ${native} END`;
  return unless([isRemote(value)], lowering, mayBeNull ? orFallback(value.sql, present, lowering) : present);
};

export function formattingFunctions(): Routine[] {
  const routines = [
    ...TIMESTAMP_TYPES.map((type) =>
      fn(`to_char(${type}, text) -> text`, {
        ...inZone(
          type,
          (zone) => (value: bigint, template: string) =>
            formatInstant(value, template, type === 'timestamp' ? undefined : zone),
        ),
        lower: lowerInstantTemplate,
      }),
    ),
    fn('to_char(interval, text) -> text', {
      evaluate: formatSpan,
      lower: ([{ sql }, { constant }], lowering) => {
        const native = typeof constant === 'string' ? spanTemplateSql(constant, sql) : undefined;
        return native && unless([esql`day(${sql}) < 0`, esql`${intervalMicros(sql)} < 0`], lowering, native);
      },
    }),
    ...['int4', 'int8', 'numeric'].map((type) =>
      fn(`to_char(${type}, text) -> text`, {
        evaluate: (value: number | bigint | string, template: string) => formatNumber(String(value), template),
        lower: numberTemplateSql,
      }),
    ),
    fn('to_char(float4, text) -> text', {
      evaluate: (value: number, template: string) => formatNumber(value, template, 6),
      lower: numberTemplateSql,
    }),
    fn('to_char(float8, text) -> text', {
      evaluate: (value: number, template: string) => formatNumber(value, template),
      lower: numberTemplateSql,
    }),
    fn('to_date(text, text) -> date', { evaluate: toDate, lower: readingAs(T.date) }),
    fn('to_timestamp(text, text) -> timestamptz', {
      ...inZone('timestamptz', (zone) => (text: string, template: string) => toTimestamp(text, template, zone)),
      lower: readingAs(T.timestamptz),
    }),
    fn('to_number(text, text) -> numeric', { evaluate: toNumber, lower: readNumberSql }),
  ];
  return routines.map((routine) => ({ ...routine, volatility: 'stable' }));
}
