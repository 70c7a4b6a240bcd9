import {
  checkTimestamp,
  civilDate,
  DAY,
  daysInMonth,
  daysOf,
  isoYearStart,
  isValidDate,
  JULIAN_DAY_OF_1970,
} from '../../../types/datetime/calendar.js';
import { microsOfClock, roundTimestamp, type CivilDate } from '../../../types/datetime/calendar.js';
import { fixedZone, type TimeZone } from '../../../types/datetime/time-zone.js';
import { BAD_FIELD, BAD_OFFSET, reading } from '../../../types/datetime/tokens.js';
import { PgError } from '../../../types/pg-error.js';
import { DatetimeScanner, type ScannedFields } from './datetime-scanner.js';

export function toDate(text: string, template: string): number {
  const { days } = parse(text, template);
  if (!isValidDate(days)) throw new PgError('datetime_field_overflow', `date out of range: "${text}"`);
  return days;
}

export function toTimestamp(text: string, template: string, sessionZone: TimeZone): bigint {
  const { days, time, zone = sessionZone, fractionDigits = 6 } = parse(text, template);
  return roundTimestamp(checkTimestamp(zone.toInstant(BigInt(days) * DAY + time)), fractionDigits);
}

function parse(
  text: string,
  template: string,
): { days: number; time: bigint; zone?: TimeZone; fractionDigits?: number } {
  const found = new DatetimeScanner(text).scan(template);
  return reading('timestamp', text, () => ({
    time: timeOf(found),
    days: dateOf(found),
    zone: zoneOf(found),
    fractionDigits: found.fractionDigits,
  }));
}

function timeOf(found: ScannedFields): bigint {
  const { secondOfDay = 0, milli = 0, micro = 0 } = found;
  let hour = found.hour || Math.trunc(secondOfDay / 3600);
  if (found.twelveHour) {
    if (hour < 1 || hour > 12) {
      throw new PgError('invalid_datetime_format', `hour "${hour}" is invalid for the 12-hour clock`, {
        hint: 'Use the 24-hour clock, or give an hour between 1 and 12.',
      });
    }
    hour = (hour % 12) + (found.pm ? 12 : 0);
  }
  const minute = found.minute || Math.trunc(secondOfDay / 60) % 60;
  const clock = { hour, minute, second: found.second || secondOfDay % 60, micro: milli * 1000 + micro };
  if (Object.values(clock).some((value, at) => value < 0 || value >= [24, 60, 60, 1e6][at])) throw BAD_FIELD;
  return microsOfClock(clock);
}

/** Year 0 is 1 BC. */
function yearOf({ year = 0, century = 0, yearDigits = 0, bc }: ScannedFields): number | undefined {
  if (!year && !century) return undefined;
  const hundreds = bc ? -century : century;
  if (!year) return hundreds >= 0 ? (hundreds - 1) * 100 + 1 : hundreds * 100 + 1;
  if (century && yearDigits <= 2) {
    const rest = year % 100;
    if (!rest) return hundreds * 100 + (hundreds >= 0 ? 0 : 1);
    return hundreds >= 0 ? (hundreds - 1) * 100 + rest : (hundreds + 1) * 100 - rest + 1;
  }
  const signed = bc ? -year : year;
  return signed < 0 ? signed + 1 : signed;
}

function dateOf(found: ScannedFields): number {
  const { week, weekday, weekOfMonth, julian } = found;
  const iso = found.calendar === 'ISO';
  const year = yearOf(found);
  let date: CivilDate = { year: year ?? 0, month: 1, day: 1 };
  if (julian) date = civilDate(julian - JULIAN_DAY_OF_1970);
  if (week && iso)
    date = civilDate(isoYearStart(date.year) + (week - 1) * 7 + (weekday ? (weekday > 1 ? weekday - 2 : 6) : 0));
  date.day = (weekOfMonth ? (weekOfMonth - 1) * 7 + 1 : found.day) || date.day;
  date.month = found.month || date.month;

  const dayOfYear = week && !iso ? (week - 1) * 7 + 1 : found.dayOfYear;
  if (dayOfYear && (date.month <= 1 || date.day <= 1)) {
    if (!date.year && !found.bc) {
      throw new PgError('invalid_datetime_format', 'cannot calculate day of year without year information');
    }
    const counted = civilDate((iso ? isoYearStart(date.year) : daysOf(date.year, 1, 1)) + dayOfYear - 1);
    if (iso) date = counted;
    else if (counted.year !== date.year) throw BAD_FIELD;
    else
      date = {
        year: date.year,
        month: date.month > 1 ? date.month : counted.month,
        day: date.day > 1 ? date.day : counted.day,
      };
  }
  if (date.month < 1 || date.month > 12 || date.day < 1 || date.day > 31) throw BAD_FIELD;
  if (year !== undefined && date.day > daysInMonth(date.year, date.month)) throw BAD_FIELD;
  return daysOf(date.year, date.month, date.day);
}

function zoneOf({ zoneSign, zoneHour = 0, zoneMinute = 0 }: ScannedFields): TimeZone | undefined {
  if (!zoneSign) return undefined;
  if (zoneHour < 0 || zoneHour > 15 || zoneMinute < 0 || zoneMinute > 59) throw BAD_OFFSET;
  return fixedZone(zoneSign * (zoneHour * 3600 + zoneMinute * 60));
}
