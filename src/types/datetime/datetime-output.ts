import type { FormatContext } from '../format-context.js';
import {
  civilDate,
  civilTime,
  clockTime,
  DAY_NAMES,
  dayOfWeek,
  isFiniteTimestamp,
  MONTH_NAMES,
  SECOND,
} from './calendar.js';
import type { CivilDate, CivilTime, ClockTime } from './calendar.js';
import { sessionZone } from './zone-names.js';

const TWO_DIGITS = Array.from({ length: 100 }, (_, value) => String(value).padStart(2, '0'));

export function twoDigits(value: number): string {
  return TWO_DIGITS[value] ?? String(value);
}

/** A point and the digits of a fraction of a second, or nothing. */
export function formatFraction(micro: number): string {
  if (micro === 0) return '';
  let digits = 1e6 + Math.abs(micro);
  while (digits % 10 === 0) digits /= 10;
  return `.${String(digits).slice(1)}`;
}

/** Seconds east of UTC as `+05`, `+05:30` or `+00:53:28`. */
export function formatOffset(offset: number): string {
  const size = Math.abs(offset);
  const hours = (offset < 0 ? '-' : '+') + twoDigits(Math.floor(size / 3600));
  if (size % 3600 === 0) return hours;
  return `${hours}:${twoDigits(Math.floor(size / 60) % 60)}${size % 60 ? `:${twoDigits(size % 60)}` : ''}`;
}

export function formatClock({ hour, minute, second, micro }: ClockTime): string {
  return `${twoDigits(hour)}:${twoDigits(minute)}:${twoDigits(second)}${formatFraction(micro)}`;
}

export function formatTime(micros: bigint): string {
  return formatClock(clockTime(micros));
}

export function formatDate(days: number, format: FormatContext): string {
  if (!Number.isFinite(days)) return infinity(days);
  const date = civilDate(days);
  return numericDate(date, format) + era(date);
}

export function formatTimestamp(micros: bigint, format: FormatContext): string {
  if (!isFiniteTimestamp(micros)) return infinity(micros);
  const time = civilTime(micros);
  return dateAndTime(time, format) + era(time);
}

export function formatTimestamptz(micros: bigint, format: FormatContext): string {
  if (!isFiniteTimestamp(micros)) return infinity(micros);
  const { offset, abbreviation } = sessionZone(format).periodOf(micros);
  const time = civilTime(micros + BigInt(offset) * SECOND);
  const zone = format.dateStyle === 'ISO' ? formatOffset(offset) : ` ${abbreviation.slice(0, 10)}`;
  return dateAndTime(time, format) + zone + era(time);
}

const infinity = (sign: number | bigint): string => (sign < 0 ? '-infinity' : 'infinity');
const era = ({ year }: CivilDate): string => (year > 0 ? '' : ' BC');
const yearOfEra = ({ year }: CivilDate): string => String(year > 0 ? year : 1 - year).padStart(4, '0');

function numericDate(date: CivilDate, { dateStyle, dateOrder }: FormatContext): string {
  const [year, month, day] = [yearOfEra(date), twoDigits(date.month), twoDigits(date.day)];
  if (dateStyle === 'ISO') return `${year}-${month}-${day}`;
  if (dateStyle === 'German') return `${day}.${month}.${year}`;
  return (dateOrder === 'DMY' ? [day, month, year] : [month, day, year]).join(dateStyle === 'SQL' ? '/' : '-');
}

function dateAndTime(time: CivilTime, format: FormatContext): string {
  if (format.dateStyle !== 'Postgres') return `${numericDate(time, format)} ${formatClock(time)}`;
  const [month, day] = [MONTH_NAMES[time.month - 1].slice(0, 3), twoDigits(time.day)];
  const date = format.dateOrder === 'DMY' ? `${day} ${month}` : `${month} ${day}`;
  return `${DAY_NAMES[dayOfWeek(time.days)].slice(0, 3)} ${date} ${formatClock(time)} ${yearOfEra(time)}`;
}
