import { PgError } from '../pg-error.js';
import type { Interval } from '../value.js';
import { DAY, outOfRange, roundHalfEven } from './calendar.js';
import { makeInterval } from './interval.js';

export function addIntervals(a: Interval, b: Interval): Interval {
  return makeInterval(a.months + b.months, a.days + b.days, a.micros + b.micros);
}

export function subtractIntervals(a: Interval, b: Interval): Interval {
  return makeInterval(a.months - b.months, a.days - b.days, a.micros - b.micros);
}

export function negateInterval({ months, days, micros }: Interval): Interval {
  return makeInterval(-months, -days, -micros);
}

export function multiplyInterval(interval: Interval, factor: number): Interval {
  return scaled(interval, (field) => field * factor);
}

export function divideInterval(interval: Interval, divisor: number): Interval {
  if (divisor === 0) throw new PgError('division_by_zero', 'division by zero');
  return scaled(interval, (field) => field / divisor);
}

/** Fractions of a month spill into days, and of a day into time. Nothing moves up to a larger field. */
function scaled(interval: Interval, scale: (field: number) => number): Interval {
  const toMicros = (value: number): number => roundHalfEven(value * 1e6) / 1e6;
  const [months, days] = [scale(interval.months), scale(interval.days)];
  const spilledDays = toMicros((months % 1) * 30);
  let seconds = toMicros(((days % 1) + spilledDays - Math.trunc(spilledDays)) * 86400);
  const carried = Math.trunc(seconds / 86400);
  seconds -= carried * 86400;
  const micros = roundHalfEven(scale(Number(interval.micros)) + seconds * 1e6);
  if (!Number.isFinite(micros)) throw outOfRange('interval');
  return makeInterval(Math.trunc(months), Math.trunc(days) + carried + Math.trunc(spilledDays), BigInt(micros));
}

export function justifyHours({ months, days, micros }: Interval): Interval {
  const total = BigInt(days) * DAY + micros;
  return makeInterval(months, Number(total / DAY), total % DAY);
}

export function justifyDays({ months, days, micros }: Interval): Interval {
  const total = months * 30 + days;
  return makeInterval(Math.trunc(total / 30), total % 30, micros);
}

export function justifyInterval({ months, days, micros }: Interval): Interval {
  const total = BigInt(months * 30 + days) * DAY + micros;
  return makeInterval(Number(total / (30n * DAY)), Number((total / DAY) % 30n), total % DAY);
}
