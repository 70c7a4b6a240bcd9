import type { Interval } from '../value.js';
import { DAY, HOUR, MINUTE, outOfRange, roundMicros } from './calendar.js';

export const FULL_RANGE = 0x7fff;
export const FULL_PRECISION = 0xffff;

/** The field masks that the parser gives for `interval day to second` and its kin. */
export const INTERVAL_RANGES: ReadonlyMap<number, string> = new Map([
  [0x0004, 'year'],
  [0x0002, 'month'],
  [0x0008, 'day'],
  [0x0400, 'hour'],
  [0x0800, 'minute'],
  [0x1000, 'second'],
  [0x0006, 'year to month'],
  [0x0408, 'day to hour'],
  [0x0c08, 'day to minute'],
  [0x1c08, 'day to second'],
  [0x0c00, 'hour to minute'],
  [0x1c00, 'hour to second'],
  [0x1800, 'minute to second'],
  [FULL_RANGE, ''],
]);

export function intervalModifiers(typmod: number): { fields: string; last: string; precision?: number } {
  const fields = (typmod >= 0 && INTERVAL_RANGES.get(typmod >> 16)) || '';
  const precision = typmod & FULL_PRECISION;
  return { fields, last: fields.split(' ').pop() || 'second', precision: precision > 6 ? undefined : precision };
}

/** Refuses fields that do not fit Postgres's 32, 32 and 64 bits. */
export function makeInterval(months: number, days: number, micros: bigint): Interval {
  if ((months | 0) !== months || (days | 0) !== days || BigInt.asIntN(64, micros) !== micros)
    throw outOfRange('interval');
  return { months: months | 0, days: days | 0, micros };
}

/** What intervals compare by: a month counts as 30 days, and a day as 24 hours. */
export function intervalSpan({ months, days, micros }: Interval): bigint {
  return BigInt(months * 30 + days) * DAY + micros;
}

export function fitInterval({ months, days, micros }: Interval, typmod: number): Interval {
  const { last, precision = 6 } = intervalModifiers(typmod);
  switch (last) {
    case 'year':
      return makeInterval(months - (months % 12), 0, 0n);
    case 'month':
      return makeInterval(months, 0, 0n);
    case 'day':
      return makeInterval(months, days, 0n);
    case 'hour':
      return makeInterval(months, days, micros - (micros % HOUR));
    case 'minute':
      return makeInterval(months, days, micros - (micros % MINUTE));
    default:
      return makeInterval(months, days, roundMicros(micros, precision));
  }
}
