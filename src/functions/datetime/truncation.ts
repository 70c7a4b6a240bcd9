import { esql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { T } from '../../types/builtin-types.js';
import {
  checkTimestamp,
  civilTime,
  DAY,
  daysOf,
  floorModulo,
  HOUR,
  isFiniteTimestamp,
  MINUTE,
  mondayOf,
  outOfRange,
  SECOND,
} from '../../types/datetime/calendar.js';
import { makeInterval } from '../../types/datetime/interval.js';
import type { TimeZone } from '../../types/datetime/time-zone.js';
import { unitNamed, type Unit } from '../../types/datetime/words.js';
import { zoneNamed } from '../../types/datetime/zone-names.js';
import { PgError } from '../../types/pg-error.js';
import type { PgType } from '../../types/pg-type.js';
import type { Interval } from '../../types/value.js';
import { fn } from '../registry/define.js';
import { type Lower, type Lowering, type Routine } from '../registry/routine.js';
import {
  floorModuloSql,
  intervalMicros,
  inZone,
  isRemote,
  isVast,
  TIMESTAMP_TYPES,
  unless,
  wallClock,
  zoneFor,
} from './engine-sql.js';
import { MONTHS_IN } from './field-values.js';
import { badUnit } from './units.js';

const CLOCK_STEPS: Partial<Record<Unit, bigint>> = {
  microsecond: 1n,
  millisecond: 1000n,
  second: SECOND,
  minute: MINUTE,
  hour: HOUR,
};
/** The engine's decades, centuries and millennia begin in other years. */
const NATIVE_CALENDAR_UNITS = ['day', 'week', 'month', 'quarter', 'year'];

export function truncationFunctions(): Routine[] {
  return [
    ...TIMESTAMP_TYPES.flatMap((type) => [
      fn(`date_trunc(text, ${type}) -> ${type}`, {
        ...inZone(type, (zone) => (unit: string, instant: bigint) => truncate(unit, instant, zone, T[type])),
        lower: ([unit, value], lowering) => {
          const back = (local: Operand): EngineSql => lowering.cast(local, T[type]).sql;
          return truncatedSql(unit, value, zoneFor(type, lowering), wallClock(value, lowering), back, lowering);
        },
      }),
      fn(`date_bin(interval, ${type}, ${type}) -> ${type}`, {
        evaluate: bin,
        lower: ([stride, value, origin], lowering) => {
          const known = stride.constant as Interval | undefined;
          if (!known || known.months || isVast(stride) || strideMicros(known) <= 0n) return undefined;
          const excess = floorModuloSql(esql`(epoch_us(${value.sql}) - epoch_us(${origin.sql}))`, strideMicros(known));
          return unless(
            [isRemote(value), isRemote(origin)],
            lowering,
            esql`make_timestamp(epoch_us(${value.sql}) - ${excess})`,
          );
        },
      }),
    ]),
    fn('date_trunc(text, timestamptz, text) -> timestamptz', {
      volatility: 'stable',
      evaluate: (unit: string, instant: bigint, zone: string) =>
        isFiniteTimestamp(instant) ? truncate(unit, instant, zoneNamed(zone), T.timestamptz) : instant,
      lower: ([unit, value, zone], lowering) => {
        const back = (local: Operand): EngineSql => lowering.call('timezone(text, timestamp)', zone, local).sql;
        const local = lowering.call('timezone(text, timestamptz)', zone, value).sql;
        if (typeof zone.constant === 'string')
          return truncatedSql(unit, value, zoneNamed(zone.constant), local, back, lowering);
        const isCalendarUnit = typeof unit.constant === 'string' && NATIVE_CALENDAR_UNITS.includes(unit.constant);
        // Each conversion repeats its argument, so this one is worked out once.
        const start = {
          sql: esql`least(date_trunc('${String(unit.constant)}', ${local}))`.marked('costly'),
          type: T.timestamp,
        };
        return isCalendarUnit ? back(start) : undefined;
      },
    }),
    fn('date_trunc(text, interval) -> interval', { evaluate: truncateInterval, lower: lowerIntervalTruncation }),
  ];
}

function truncatedSql(
  name: Operand,
  { sql }: Operand,
  zone: TimeZone,
  local: EngineSql,
  back: (local: Operand) => EngineSql,
  lowering: Lowering,
): EngineSql | undefined {
  const unit = typeof name.constant === 'string' ? unitNamed(name.constant.toLowerCase()) : undefined;
  const step = unit && CLOCK_STEPS[unit];
  if (step && zone.fixedOffset === undefined) {
    return esql`coalesce(make_timestamp(epoch_us(${sql}) - ${floorModuloSql(esql`epoch_us(${local})`, step)}), ${sql})`;
  }
  if (!step && !NATIVE_CALENDAR_UNITS.includes(unit!)) return unit && firstYearSql(unit, local, back, lowering);
  // The engine rewrites a bare date_trunc beside a constant, and then takes NULL for an answer. `least` hides it.
  return back({ sql: esql`least(date_trunc('${unit!}', ${local}))`, type: T.timestamp });
}

/** For a decade, a century or a millennium. Only a decade begins in a year that ends in 0. */
function firstYearSql(
  unit: Unit,
  local: EngineSql,
  back: (local: Operand) => EngineSql,
  lowering: Lowering,
): EngineSql | undefined {
  const years = (MONTHS_IN[unit] ?? 0) / 12;
  if (years <= 1) return undefined;
  const first = unit === 'decade' ? 0 : 1;
  const year = esql`(year(${local}) - ${first}) // ${years} * ${years} + ${first}`;
  const start = back({ sql: esql`CAST(make_date(${year}, 1, 1) AS TIMESTAMP)`, type: T.timestamp });
  return unless([esql`${local} NOT BETWEEN TIMESTAMP '0010-01-01' AND TIMESTAMP '9999-12-31'`], lowering, start);
}

/** Below a day the offset is kept, so the two hours that read alike when clocks go back stay apart. */
function truncate(name: string, instant: bigint, zone: TimeZone, type: PgType): bigint {
  if (!isFiniteTimestamp(instant)) return instant;
  const unit = unitNamed(name.toLowerCase());
  const local = zone.toLocal(instant);
  const step = unit && CLOCK_STEPS[unit];
  if (step) return checkTimestamp(instant - floorModulo(local, step));
  const days = unit && firstDayOf(unit, local);
  if (days === undefined) throw badUnit(name, type, unit !== undefined);
  return checkTimestamp(zone.toInstant(BigInt(days) * DAY));
}

function firstDayOf(unit: Unit, local: bigint): number | undefined {
  const { year, month, days } = civilTime(local);
  switch (unit) {
    case 'day':
      return days;
    case 'week':
      return mondayOf(days);
    case 'month':
      return daysOf(year, month, 1);
    case 'quarter':
      return daysOf(year, month - ((month - 1) % 3), 1);
    case 'decade':
      return daysOf(Math.floor(year / 10) * 10, 1, 1);
    default: {
      const years = MONTHS_IN[unit] && MONTHS_IN[unit] / 12;
      return years && daysOf(Math.floor((year - 1) / years) * years + 1, 1, 1);
    }
  }
}

/** For a day and less. */
const lowerIntervalTruncation: Lower = ([name, span], lowering) => {
  const unit = typeof name.constant === 'string' ? unitNamed(name.constant.toLowerCase()) : undefined;
  const step = unit && CLOCK_STEPS[unit];
  if (!step && unit !== 'day') return undefined;
  const excess = step ? esql`${intervalMicros(span.sql)} % ${step}` : intervalMicros(span.sql);
  return unless([isVast(span)], lowering, esql`(${span.sql} - to_microseconds(${excess}))`);
};

function truncateInterval(name: string, { months, days, micros }: Interval): Interval {
  const unit = unitNamed(name.toLowerCase());
  const step = unit && CLOCK_STEPS[unit];
  if (step) return makeInterval(months, days, micros - (micros % step));
  if (unit === 'day') return makeInterval(months, days, 0n);
  const size = unit === 'month' ? 1 : unit === 'quarter' ? 3 : unit && MONTHS_IN[unit];
  if (size) return makeInterval(months - (months % size), 0, 0n);
  throw badUnit(
    name,
    T.interval,
    unit !== undefined,
    unit === 'week' ? 'Months usually have fractional weeks.' : undefined,
  );
}

const strideMicros = ({ days, micros }: Interval): bigint => BigInt(days) * DAY + micros;

function bin(stride: Interval, instant: bigint, origin: bigint): bigint {
  if (!isFiniteTimestamp(instant)) return instant;
  if (!isFiniteTimestamp(origin)) throw outOfRange('origin');
  if (stride.months) {
    throw new PgError('feature_not_supported', 'timestamps cannot be binned into intervals containing months or years');
  }
  const size = strideMicros(stride);
  if ([size, instant - origin].some((micros) => BigInt.asIntN(64, micros) !== micros)) throw outOfRange('interval');
  if (size <= 0n) throw new PgError('datetime_field_overflow', 'stride must be greater than zero');
  return checkTimestamp(instant - floorModulo(instant - origin, size));
}
