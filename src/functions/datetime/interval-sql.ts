/** Arithmetic on an interval of days and time in the engine. One with months is left to JavaScript. */

import { EngineSql, esql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { DAY } from '../../types/datetime/calendar.js';
import type { Lower } from '../registry/routine.js';
import { intervalMicros, isVast, unless } from './engine-sql.js';

/** Below this, neither the days nor the microseconds of a result can overflow. */
const MOST_FACTOR = 1000;

function hasMonths(span: Operand): EngineSql {
  return esql`year(${span.sql}) <> 0 OR month(${span.sql}) <> 0`;
}

/** The fraction of a day that is left over goes into the time, rounded to microseconds by itself. */
export function lowerScaling(sign: '*' | '/'): Lower {
  return ([span, { sql: factor }], lowering) => {
    const days = esql`(CAST(day(${span.sql}) AS DOUBLE) ${sign} ${factor})`;
    const seconds = esql`(CAST((${days} - trunc(${days})) * 86400 * 1e6 AS BIGINT) / 1e6)`;
    const micros = esql`CAST(CAST(${intervalMicros(span.sql)} AS DOUBLE) ${sign} ${factor} + ${seconds} * 1e6 AS BIGINT)`;
    const scaled = esql`(to_days(CAST(trunc(${days}) AS INTEGER)) + to_microseconds(${micros}))`;
    const isExtreme =
      sign === '*'
        ? esql`abs(${factor}) > ${MOST_FACTOR}`
        : esql`abs(${factor}) NOT BETWEEN ${1 / MOST_FACTOR} AND 1e18`;
    const isLong = esql`abs(day(${span.sql})) > 36500 OR abs(hour(${span.sql})) > 876000`;
    const carries = esql`abs(${seconds}) >= 86400`;
    const ofTime = esql`to_microseconds(CAST(CAST(epoch_us(${span.sql}) AS DOUBLE) ${sign} ${factor} AS BIGINT))`;
    const usual = esql`(CASE WHEN day(${span.sql}) = 0 THEN ${ofTime} ELSE ${unless([carries], lowering, scaled)} END)`;
    return unless([hasMonths(span), isLong, isExtreme], lowering, usual).marked('costly');
  };
}

/** Whole days move out of the time, and with `toMonths` whole months out of the days. */
export function lowerJustify(toMonths: boolean): Lower {
  return ([span], lowering) => {
    const total = esql`(day(${span.sql}) * ${DAY} + ${intervalMicros(span.sql)})`;
    const days = esql`CAST(${total} // ${DAY} AS INTEGER)`;
    const dates = toMonths ? esql`to_months(${days} // 30) + to_days(${days} % 30)` : esql`to_days(${days})`;
    return unless([hasMonths(span), isVast(span)], lowering, esql`(${dates} + to_microseconds(${total} % ${DAY}))`);
  };
}

export const lowerJustifyDays: Lower = ([span], lowering) => {
  const { sql } = span;
  const days = esql`CAST((year(${sql}) * 12 + month(${sql})) * 30 + day(${sql}) AS INTEGER)`;
  const justified = esql`(to_months(${days} // 30) + to_days(${days} % 30) + to_microseconds(${intervalMicros(sql)}))`;
  return unless([isVast(span)], lowering, justified);
};
