import {
  civilTime,
  clockTime,
  DAY_NAMES,
  dayOfWeek,
  daysOf,
  isFiniteTimestamp,
  isoWeek,
  isoYearStart,
} from '../../../types/datetime/calendar.js';
import { JULIAN_DAY_OF_1970, MONTH_NAMES, type CivilTime } from '../../../types/datetime/calendar.js';
import { twoDigits } from '../../../types/datetime/datetime-output.js';
import type { TimeZone, ZonePeriod } from '../../../types/datetime/time-zone.js';
import { PgError } from '../../../types/pg-error.js';
import type { Interval } from '../../../types/value.js';
import { groupOfYears } from '../units.js';
import { parseDatetimeTemplate, type DatetimePattern } from './datetime-template.js';
import { ordinalSuffix, romanNumeral } from './template.js';

interface Subject extends CivilTime {
  readonly dayOfYear: number;
  /** Absent for an interval. */
  readonly period?: ZonePeriod;
}

const CALENDAR_ONLY = new Set('A.D. B.C. AD BC MONTH MON DAY DY D ID TZ TZH TZM OF'.split(' '));
export const NO_ZONE: ZonePeriod = { offset: 0, abbreviation: '' };

/** `to_char` of a timestamptz, or with no zone of a timestamp. */
export function formatInstant(instant: bigint, template: string, zone?: TimeZone): string | null {
  if (!isFiniteTimestamp(instant)) return null;
  const time = civilTime(zone?.toLocal(instant) ?? instant);
  return write(
    { ...time, dayOfYear: time.days - daysOf(time.year, 1, 0), period: zone?.periodOf(instant) ?? NO_ZONE },
    template,
  );
}

/** What `TZ`, `TZH`, `TZM` or `OF` gives in a period. */
export function formatZone(pattern: DatetimePattern, period: ZonePeriod): string {
  return wordOf(pattern, { ...civilTime(0n), dayOfYear: 1, period });
}

export function formatSpan({ months, days, micros }: Interval, template: string): string | null {
  const [year, month] = [Math.trunc(months / 12), months % 12];
  const date = {
    year,
    month,
    day: days,
    days: daysOf(year + Math.floor((month - 1) / 12), ((month + 23) % 12) + 1, days),
  };
  return write({ ...date, ...clockTime(micros), dayOfYear: months * 30 + days }, template);
}

function write(subject: Subject, template: string): string | null {
  if (!template) return null;
  let text = '';
  for (const node of parseDatetimeTemplate(template)) {
    if (node.kind !== 'pattern') text += node.text;
    else if (!subject.period && CALENDAR_ONLY.has(node.key)) {
      throw new PgError('invalid_datetime_format', 'invalid format specification for an interval value', {
        hint: 'Intervals are not tied to specific calendar dates.',
      });
    } else {
      const digits = numberOf(node, subject);
      text +=
        digits === undefined
          ? wordOf(node, subject)
          : digits + (node.ordinal ? ordinalSuffix(digits, node.ordinal === 'TH') : '');
    }
  }
  return text;
}

/** C's `%0*d`, in which a minus sign takes up one place. */
function padded(value: number, width: number): string {
  return value < 0 ? `-${String(-value).padStart(width - 1, '0')}` : String(value).padStart(width, '0');
}

function numberOf({ key, fill }: DatetimePattern, subject: Subject): string | undefined {
  const { year, month, day, days, hour, minute, second, micro, dayOfYear, period } = subject;
  const plain = (value: number, width: number): string => padded(value, fill ? 0 : width);
  const signed = (value: number, width: number, sign = value): string => plain(value, sign < 0 ? width + 1 : width);
  const ofEra = (value: number): number => (period && value <= 0 ? 1 - value : value);
  switch (key) {
    case 'HH':
    case 'HH12':
      return signed(hour % 12 || 12, 2, hour);
    case 'HH24':
      return signed(hour, 2);
    case 'MI':
      return signed(minute, 2);
    case 'SS':
      return signed(second, 2);
    case 'SSSS':
    case 'SSSSS':
      return String(hour * 3600 + minute * 60 + second);
    case 'MM':
      return signed(month, 2);
    case 'DD':
      return plain(day, 2);
    case 'DDD':
      return plain(dayOfYear, 3);
    case 'IDDD':
      return plain(days - isoYearStart(isoWeek(days).year) + 1, 3);
    case 'D':
      return String(dayOfWeek(days) + 1);
    case 'ID':
      return String(dayOfWeek(days) || 7);
    case 'W':
      return String(Math.trunc((day - 1) / 7) + 1);
    case 'WW':
      return plain(Math.trunc((dayOfYear - 1) / 7) + 1, 2);
    case 'IW':
      return plain(isoWeek(days).week, 2);
    case 'Q':
      return month ? String(Math.trunc((month - 1) / 3) + 1) : undefined;
    case 'J':
      return String(days + JULIAN_DAY_OF_1970);
    case 'CC':
      return signed(period ? groupOfYears(year, 100) : Math.trunc(year / 100), 2);
    case 'Y,YYY':
      return `${Math.trunc(ofEra(year) / 1000)},${padded(ofEra(year) % 1000, 3)}`;
  }
  if (/^[IY]Y*$/.test(key)) {
    const value = ofEra(key[0] === 'I' ? isoWeek(days).year : year);
    return key.length === 1
      ? String(value % 10)
      : signed(key.length === 4 ? value : value % 10 ** key.length, key.length, ofEra(year));
  }
  const places = key === 'MS' ? 3 : key === 'US' ? 6 : key.startsWith('FF') ? Number(key[2]) : 0;
  return places ? padded(Math.trunc(micro / 10 ** (6 - places)), places) : undefined;
}

function wordOf(
  { key, spelling, fill, translated }: DatetimePattern,
  { year, month, days, hour, period }: Subject,
): string {
  const cased = (word: string): string =>
    spelling === key ? word.toUpperCase() : spelling[0] === key[0] ? word : word.toLowerCase();
  const marker = (letters: string): string => cased(key.includes('.') ? letters.replace(/./g, '$&.') : letters);
  const offset = period?.offset ?? 0;
  const [sign, minutes] = [offset < 0 ? '-' : '+', Math.trunc(Math.abs(offset) / 60)];
  switch (key.replaceAll('.', '')) {
    case 'AM':
    case 'PM':
      return marker(hour % 24 >= 12 ? 'PM' : 'AM');
    case 'AD':
    case 'BC':
      return marker(year <= 0 ? 'BC' : 'AD');
    case 'MONTH':
      return cased(MONTH_NAMES[month - 1]).padEnd(fill || translated ? 0 : 9);
    case 'MON':
      return cased(MONTH_NAMES[month - 1].slice(0, 3));
    case 'DAY':
      return cased(DAY_NAMES[dayOfWeek(days)]).padEnd(fill || translated ? 0 : 9);
    case 'DY':
      return cased(DAY_NAMES[dayOfWeek(days)].slice(0, 3));
    case 'RM':
      if (!month && !year) return '';
      return cased(romanNumeral(month > 0 ? month : month < 0 ? 13 + month : year > 0 ? 12 : 1)).padEnd(fill ? 0 : 4);
    case 'TZ':
      return spelling === key ? period!.abbreviation : period!.abbreviation.toLowerCase();
    case 'TZH':
      return sign + twoDigits(Math.trunc(minutes / 60));
    case 'TZM':
      return twoDigits(minutes % 60);
    case 'OF':
      return (
        sign + padded(Math.trunc(minutes / 60), fill ? 0 : 2) + (offset % 3600 ? `:${twoDigits(minutes % 60)}` : '')
      );
    default:
      return '';
  }
}
