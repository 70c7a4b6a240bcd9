import { PgError } from '../pg-error.js';
import { TIMESTAMP_INFINITY, type Interval } from '../value.js';
import { checkTimestamp, civilTime, DAY, dayOfTimestamp, daysInMonth, daysOf, floorModulo } from './calendar.js';
import { isFiniteTimestamp, isValidTimestamp, outOfRange } from './calendar.js';
import { makeInterval } from './interval.js';
import type { TimeZone } from './time-zone.js';

/** The wall-clock time in a zone. The infinities stay as they are. */
export function localTimestamp(instant: bigint, zone: TimeZone): bigint {
  return isFiniteTimestamp(instant) ? checkTimestamp(zone.toLocal(instant)) : instant;
}

export function instantOfLocal(local: bigint, zone: TimeZone): bigint {
  return isFiniteTimestamp(local) ? checkTimestamp(zone.toInstant(local)) : local;
}

/** The instant at which a date begins in a zone. */
export function startOfDate(days: number, zone: TimeZone): bigint {
  if (!Number.isFinite(days)) return days < 0 ? -TIMESTAMP_INFINITY : TIMESTAMP_INFINITY;
  const instant = zone.toInstant(BigInt(days) * DAY);
  if (!isValidTimestamp(instant)) throw new PgError('datetime_field_overflow', 'date out of range for timestamp');
  return instant;
}

/** Months, then days, move the zone's wall clock; the rest is elapsed time. */
export function addToTimestamp(instant: bigint, { months, days, micros }: Interval, zone: TimeZone): bigint {
  if (!isFiniteTimestamp(instant)) return instant;
  if (months) {
    const local = zone.toLocal(instant);
    const from = civilTime(local);
    const count = from.year * 12 + from.month - 1 + months;
    const year = Math.floor(count / 12);
    const month = count - year * 12 + 1;
    const date = daysOf(year, month, Math.min(from.day, daysInMonth(year, month)));
    instant = checkTimestamp(zone.toInstant(local + BigInt(date - from.days) * DAY));
  }
  if (days) instant = checkTimestamp(zone.toInstant(zone.toLocal(instant) + BigInt(days) * DAY));
  return checkTimestamp(instant + micros);
}

export function subtractTimestamps(a: bigint, b: bigint): Interval {
  if (!isFiniteTimestamp(a) || !isFiniteTimestamp(b)) {
    throw new PgError('datetime_field_overflow', 'cannot subtract infinite timestamps');
  }
  return makeInterval(0, Number((a - b) / DAY), (a - b) % DAY);
}

/** The difference field by field. Days are borrowed from the earlier time's month. */
export function age(a: bigint, b: bigint, zone: TimeZone): Interval {
  if (!isFiniteTimestamp(a) || !isFiniteTimestamp(b)) throw outOfRange('timestamp');
  const sign = a < b ? -1 : 1;
  const [later, earlier] = (a < b ? [b, a] : [a, b]).map((instant) => zone.toLocal(instant));
  const [to, from] = [civilTime(later), civilTime(earlier)];
  const time = floorModulo(later, DAY) - floorModulo(earlier, DAY);
  let months = (to.year - from.year) * 12 + to.month - from.month;
  let days = to.day - from.day + dayOfTimestamp(time);
  for (; days < 0; months--) days += daysInMonth(from.year, from.month);
  return makeInterval(sign * months, sign * days, BigInt(sign) * floorModulo(time, DAY));
}
