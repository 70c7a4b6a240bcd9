import { EngineSql, esql, joinSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { T } from '../../types/builtin-types.js';
import {
  DAY,
  DAYS_TO_2000,
  daysInMonth,
  daysOf,
  HOUR,
  isValidDate,
  isValidTimestamp,
  MICROS_TO_2000,
  MINUTE,
  outOfRange,
  roundHalfEven,
} from '../../types/datetime/calendar.js';
import { twoDigits } from '../../types/datetime/datetime-output.js';
import { readOffset } from '../../types/datetime/datetime-reader.js';
import { makeInterval } from '../../types/datetime/interval.js';
import { fixedZone, type TimeZone } from '../../types/datetime/time-zone.js';
import { instantOfLocal } from '../../types/datetime/timestamp-arithmetic.js';
import { BAD_OFFSET } from '../../types/datetime/tokens.js';
import { findTimeZone, zoneNamed } from '../../types/datetime/zone-names.js';
import { PgError } from '../../types/pg-error.js';
import { formatFloat8 } from '../../types/scalars/float.js';
import { TIMESTAMP_INFINITY, type Interval } from '../../types/value.js';
import { fn } from '../registry/define.js';
import type { Lower, Lowering, Routine } from '../registry/routine.js';
import { dateAtTime, dateAtTimetz } from './arithmetic.js';
import { inZone, unless } from './engine-sql.js';

type DateParts = [year: number, month: number, day: number];
type TimeParts = [hour: number, min: number, sec: number];

const DATE_PARTS = 'year int4, month int4, mday int4';
const TIME_PARTS = 'hour int4, min int4, sec float8';
const SECONDS_TO_2000 = DAYS_TO_2000 * 86400;

const overflow = (message: string): PgError => new PgError('datetime_field_overflow', message);
/** C's `%g`. */
const shortFloat = (value: number): string => formatFloat8(value, -9);

export function constructorFunctions(): Routine[] {
  return [
    fn('make_date(year int4, month int4, day int4) -> date', { evaluate: makeDate, lower: lowerMakeDate }),
    fn(`make_time(${TIME_PARTS}) -> time`, { evaluate: makeTime, lower: lowerMakeTime }),
    fn(`make_timestamp(${DATE_PARTS}, ${TIME_PARTS}) -> timestamp`, {
      evaluate: makeTimestamp,
      lower: lowerMakeTimestamp,
    }),
    fn(`make_timestamptz(${DATE_PARTS}, ${TIME_PARTS}) -> timestamptz`, {
      ...inZone(
        'timestamptz',
        (zone) =>
          (...parts: [...DateParts, ...TimeParts]) =>
            instantOfLocal(makeTimestamp(...parts), zone),
      ),
      lower: (parts, lowering) => lowering.cast(localOf(parts, lowering), T.timestamptz),
    }),
    fn(`make_timestamptz(${DATE_PARTS}, ${TIME_PARTS}, timezone text) -> timestamptz`, {
      volatility: 'stable',
      evaluate: (...[year, month, day, hour, min, sec, zone]: [...DateParts, ...TimeParts, string]) =>
        instantOfLocal(makeTimestamp(year, month, day, hour, min, sec), zoneOrOffset(zone)),
      lower: (parts, lowering) => {
        const zone = parts[6];
        const isName =
          typeof zone.constant === 'string' && /^[A-Za-z]/.test(zone.constant) && findTimeZone(zone.constant);
        return isName ? lowering.call('timezone(text, timestamp)', zone, localOf(parts, lowering)) : undefined;
      },
    }),
    fn(
      'make_interval(years int4 = 0, months int4 = 0, weeks int4 = 0, days int4 = 0, hours int4 = 0, mins int4 = 0, secs float8 = 0) -> interval',
      { evaluate: intervalOfParts, lower: lowerMakeInterval },
    ),
    fn('to_timestamp(float8) -> timestamptz', {
      evaluate: timestampOfEpoch,
      lower: ([{ sql }], lowering) => {
        const micros = esql`CAST((${sql} - ${SECONDS_TO_2000}) * 1000000 AS BIGINT) + ${MICROS_TO_2000}`;
        return unless([esql`abs(${sql}) > 2e11`], lowering, esql`make_timestamp(${micros})`);
      },
    }),
    fn('timestamp(date, time) -> timestamp', {
      evaluate: dateAtTime,
      lower: (args, lowering) => lowering.call('date + time', ...args),
    }),
    fn('timestamptz(date, timetz) -> timestamptz', { evaluate: dateAtTimetz }),
    fn(
      'timestamptz(date, time) -> timestamptz',
      inZone('timestamptz', (zone) => (date: number, time: bigint) => instantOfLocal(dateAtTime(date, time), zone)),
    ),
  ];
}

/** A negative year is BC. */
function makeDate(...[given, month, day]: DateParts): number {
  const year = given < 0 ? given + 1 : given;
  const shown = `${year}-${twoDigits(month)}-${twoDigits(day)}`;
  if (given === 0 || month < 1 || month > 12 || day < 1 || day > daysInMonth(year, month)) {
    throw overflow(`date field value out of range: ${shown}`);
  }
  const days = daysOf(year, month, day);
  if (!isValidDate(days)) throw overflow(`date out of range: ${shown}`);
  return days;
}

const lowerMakeDate: Lower = ([year, month, day], lowering) => fromDateSql(year, month, day, lowering, (date) => date);

/** `build` gets a valid date of the years 1 to 9999. Other parts are left to JavaScript. */
function fromDateSql(
  year: Operand,
  month: Operand,
  day: Operand,
  lowering: Lowering,
  build: (date: EngineSql) => EngineSql,
): EngineSql {
  const outside = [
    esql`${year.sql} NOT BETWEEN 1 AND 9999`,
    esql`${month.sql} NOT BETWEEN 1 AND 12`,
    esql`${day.sql} < 1`,
  ];
  const late = esql`${day.sql} > day(last_day(make_date(${year.sql}, ${month.sql}, 1)))`;
  const date = esql`make_date(${year.sql}, ${month.sql}, ${day.sql})`;
  return unless(outside, lowering, unless([late], lowering, build(date)));
}

/** A time within the day, after `start`. */
function clockSql(start: EngineSql, [hour, min, sec]: readonly Operand[], lowering: Lowering): EngineSql {
  const outside = [
    esql`${hour.sql} NOT BETWEEN 0 AND 23`,
    esql`${min.sql} NOT BETWEEN 0 AND 59`,
    esql`${sec.sql} NOT BETWEEN 0 AND 59.999`,
  ];
  const micros = esql`${hour.sql} * ${HOUR} + CAST(${min.sql} AS BIGINT) * ${MINUTE} + CAST(${sec.sql} * 1e6 AS BIGINT)`;
  return unless(outside, lowering, esql`(${start} + to_microseconds(${micros}))`);
}

const lowerMakeTime: Lower = (parts, lowering) => clockSql(esql`TIME '00:00'`, parts, lowering);

const lowerMakeTimestamp: Lower = ([year, month, day, ...time], lowering) =>
  fromDateSql(year, month, day, lowering, (date) => clockSql(date, time, lowering));

function localOf(parts: readonly Operand[], lowering: Lowering): Operand {
  const local = lowering.call('make_timestamp(int4, int4, int4, int4, int4, float8)', ...parts.slice(0, 6));
  return { ...local, sql: local.sql.marked('costly') };
}

function makeTime(...[hour, min, sec]: TimeParts): bigint {
  const micros = roundHalfEven(sec * 1e6);
  if (hour >= 0 && min >= 0 && min < 60 && micros >= 0 && micros <= 60e6) {
    const time = BigInt(hour) * HOUR + BigInt(min) * MINUTE + BigInt(micros);
    if (time <= DAY) return time;
  }
  throw overflow(`time field value out of range: ${hour}:${twoDigits(min)}:${shortFloat(sec).padStart(2, '0')}`);
}

function makeTimestamp(...[year, month, day, hour, min, sec]: [...DateParts, ...TimeParts]): bigint {
  const timestamp = BigInt(makeDate(year, month, day)) * DAY + makeTime(hour, min, sec);
  if (isValidTimestamp(timestamp)) return timestamp;
  const date = `${year}-${twoDigits(month)}-${twoDigits(day)}`;
  throw overflow(`timestamp out of range: ${date} ${hour}:${twoDigits(min)}:${shortFloat(sec).padStart(2, '0')}`);
}

/** Here, unlike in AT TIME ZONE, `+2` is east of UTC. */
function zoneOrOffset(name: string): TimeZone {
  if (/^\d/.test(name)) {
    throw new PgError('invalid_parameter_value', `invalid input syntax for type numeric time zone: "${name}"`, {
      hint: 'Numeric time zones must have "-" or "+" as first character.',
    });
  }
  try {
    return fixedZone(readOffset(name));
  } catch (fault) {
    if (fault === BAD_OFFSET) throw new PgError('invalid_parameter_value', `numeric time zone "${name}" out of range`);
    return zoneNamed(name);
  }
}

function intervalOfParts(...[years, months, weeks, days, hours, mins, secs]: number[]): Interval {
  if (!Number.isFinite(secs * 1e6)) throw outOfRange('interval');
  const micros = BigInt(hours) * HOUR + BigInt(mins) * MINUTE + BigInt(roundHalfEven(secs * 1e6));
  return makeInterval(years * 12 + months, weeks * 7 + days, micros);
}

const lowerMakeInterval: Lower = (args, lowering) => {
  const engineNames = ['to_years', 'to_months', 'to_weeks', 'to_days', 'to_hours', 'to_minutes'];
  const terms = args.map(({ sql }, at) =>
    engineNames[at] ? esql`${engineNames[at]}(${sql})` : esql`to_microseconds(CAST(${sql} * 1000000 AS BIGINT))`,
  );
  const large = args.map(
    ({ sql, constant }, at) => constant !== 0 && esql`abs(CAST(${sql} AS DOUBLE)) > ${engineNames[at] ? 1e8 : 1e11}`,
  );
  return unless(large, lowering, esql`(${joinSql(terms, ' + ')})`);
};

function timestampOfEpoch(seconds: number): bigint {
  if (Number.isNaN(seconds)) throw overflow('timestamp cannot be NaN');
  if (!Number.isFinite(seconds)) return seconds < 0 ? -TIMESTAMP_INFINITY : TIMESTAMP_INFINITY;
  if (Math.abs(seconds) < 1e13) {
    const instant = BigInt(roundHalfEven((seconds - SECONDS_TO_2000) * 1e6)) + MICROS_TO_2000;
    if (isValidTimestamp(instant)) return instant;
  }
  throw overflow(`timestamp out of range: "${shortFloat(seconds)}"`);
}
