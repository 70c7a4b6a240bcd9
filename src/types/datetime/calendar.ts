import { divideRounding, powerOfTen } from '../numeric/decimal.js';
import { PgError } from '../pg-error.js';
import { TIMESTAMP_INFINITY } from '../value.js';

export const SECOND = 1_000_000n;
export const MINUTE = 60n * SECOND;
export const HOUR = 60n * MINUTE;
export const DAY = 24n * HOUR;

/** Postgres counts from 2000, and we from 1970. */
export const DAYS_TO_2000 = 10957;
export const MICROS_TO_2000 = BigInt(DAYS_TO_2000) * DAY;
export const JULIAN_DAY_OF_1970 = 2440588;

export const MIN_DATE = -JULIAN_DAY_OF_1970;
export const MAX_DATE = 2145042905;
export const MIN_TIMESTAMP = BigInt(MIN_DATE) * DAY;
/** The start of the year 294247, the first that 64 bits counted from 1970 cannot hold whole. */
export const END_TIMESTAMP = 106751982n * DAY;

export const MONTH_NAMES =
  'January February March April May June July August September October November December'.split(' ');
export const DAY_NAMES = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');

/** A day of the proleptic Gregorian calendar. Year 0 is 1 BC. */
export interface CivilDate {
  year: number;
  month: number;
  day: number;
}

export interface ClockTime {
  hour: number;
  minute: number;
  second: number;
  micro: number;
}

export interface CivilTime extends CivilDate, ClockTime {
  /** Since 1970. */
  days: number;
}

export function outOfRange(what: string): PgError {
  return new PgError('datetime_field_overflow', `${what} out of range`);
}

export function isValidDate(days: number): boolean {
  return days >= MIN_DATE && days <= MAX_DATE;
}

export function checkDate(days: number): number {
  if (!isValidDate(days)) throw outOfRange('date');
  return days;
}

export function isValidTimestamp(micros: bigint): boolean {
  return micros >= MIN_TIMESTAMP && micros < END_TIMESTAMP;
}

export function checkTimestamp(micros: bigint): bigint {
  if (!isValidTimestamp(micros)) throw outOfRange('timestamp');
  return micros;
}

export function isFiniteTimestamp(micros: bigint): boolean {
  return micros < TIMESTAMP_INFINITY && micros > -TIMESTAMP_INFINITY;
}

export function daysInMonth(year: number, month: number): number {
  if (month !== 2) return 30 + ((month + (month >> 3)) & 1);
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
}

/** Days since 1970. Counting years from March puts the leap day last. */
export function daysOf(year: number, month: number, day: number): number {
  const years = month <= 2 ? year - 1 : year;
  const leapDays = Math.floor(years / 4) - Math.floor(years / 100) + Math.floor(years / 400);
  return years * 365 + leapDays + Math.floor((153 * ((month + 9) % 12) + 2) / 5) + day - 719469;
}

export function civilDate(days: number): CivilDate {
  const era = Math.floor((days + 719468) / 146097);
  const ofEra = days + 719468 - era * 146097;
  const years = ((ofEra - ((ofEra / 1460) | 0) + ((ofEra / 36524) | 0) - ((ofEra / 146096) | 0)) / 365) | 0;
  const ofYear = ofEra - (365 * years + (years >> 2) - ((years / 100) | 0));
  const months = ((5 * ofYear + 2) / 153) | 0;
  const month = months < 10 ? months + 3 : months - 9;
  return { year: era * 400 + years + (month <= 2 ? 1 : 0), month, day: ofYear - (((153 * months + 2) / 5) | 0) + 1 };
}

/** For a negative length of time, every field is negative or zero. */
export function clockTime(micros: bigint): ClockTime {
  const seconds = Number(micros / SECOND);
  return {
    hour: Math.trunc(seconds / 3600) + 0,
    minute: ((seconds % 3600) / 60) | 0,
    second: (seconds % 60) | 0,
    micro: Number(micros % SECOND),
  };
}

export function floorModulo(value: bigint, divisor: bigint): bigint {
  const remainder = value % divisor;
  return remainder < 0n ? remainder + divisor : remainder;
}

export function dayOfTimestamp(micros: bigint): number {
  return Number(divideRounding(micros, DAY, 'floor'));
}

export function civilTime(micros: bigint): CivilTime {
  const time = floorModulo(micros, DAY);
  const days = Number((micros - time) / DAY);
  const { year, month, day } = civilDate(days);
  const { hour, minute, second, micro } = clockTime(time);
  return { year, month, day, days, hour, minute, second, micro };
}

export function microsOfClock({ hour, minute, second, micro }: ClockTime): bigint {
  return BigInt(hour * 3600 + minute * 60 + second) * SECOND + BigInt(micro);
}

/** 0 is Sunday. */
export function dayOfWeek(days: number): number {
  return (((days + 4) % 7) + 7) % 7;
}

export function mondayOf(days: number): number {
  return days - ((dayOfWeek(days) + 6) % 7);
}

export function isoWeek(days: number): { year: number; week: number } {
  const thursday = mondayOf(days) + 3;
  const { year } = civilDate(thursday);
  return { year, week: Math.floor((thursday - daysOf(year, 1, 1)) / 7) + 1 };
}

export function isoYearStart(year: number): number {
  return mondayOf(daysOf(year, 1, 4));
}

/** To `digits` decimals of a second, a tie going away from zero. */
export function roundMicros(micros: bigint, digits: number): bigint {
  const unit = powerOfTen(6 - digits);
  return divideRounding(micros, unit) * unit;
}

/** Postgres takes a tie away from the year 2000. */
export function roundTimestamp(micros: bigint, digits: number): bigint {
  return isFiniteTimestamp(micros) ? roundMicros(micros - MICROS_TO_2000, digits) + MICROS_TO_2000 : micros;
}

/** C's `rint`. */
export function roundHalfEven(value: number): number {
  const rounded = Math.round(value);
  return (rounded - value === 0.5 && rounded % 2 ? rounded - 1 : rounded) + 0;
}
