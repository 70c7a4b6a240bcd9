import { daysInMonth } from '../../types/datetime/calendar.js';
import type { DateOrder } from '../options.js';

export interface SpelledMoment {
  /** The ISO date under each order that gives a real one. */
  readonly dates: Readonly<Record<DateOrder, string | undefined>>;
  /** The order that its punctuation points to when nothing else does. */
  readonly usual?: DateOrder;
  /** Whether the year has two digits. */
  readonly shortYear: boolean;
  /** Set when it may as well be a code, such as 10-12-24. */
  readonly doubtful: boolean;
  readonly time?: string;
  readonly offset?: string;
}

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
/** The first year that two digits may mean, as in Postgres. */
export const USUAL_CENTURY = 1970;
const CLOCK = String.raw`(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?([ap]\.?m\.?)?`;
const TIME = new RegExp(`^${CLOCK}$`, 'i');
const TIME_PART = new RegExp(String.raw`(?:T|,? | at )(${CLOCK}) ?(Z|UTC|GMT|(?:UTC|GMT)?[-+]\d\d(?::?\d\d)?)?$`, 'i');
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;

function fullDate(century: number, yearText: string, month: number, day: number): string | undefined {
  let year = Number(yearText);
  if (yearText.length === 2) year = century + ((year - (century % 100) + 100) % 100);
  else if (yearText.length !== 4) return undefined;
  if (year < 1 || month < 1 || month > 12 || day < 1 || day > daysInMonth(year, month)) return undefined;
  return `${String(year).padStart(4, '0')}-${two(month)}-${two(day)}`;
}

function two(value: number): string {
  return String(value).padStart(2, '0');
}

function monthNamed(name: string): number {
  return MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1;
}

/** A time of day as HH:MM:SS. One finer than a microsecond is refused, since it would be rounded. */
export function readTime(text: string): string | undefined {
  const [, hourText, minute, second = '00', fraction = '', half] = TIME.exec(text) ?? [];
  if (hourText === undefined || /[1-9]/.test(fraction.slice(6))) return undefined;
  let hour = Number(hourText);
  if (half && (hour < 1 || hour > 12)) return undefined;
  if (half) hour = (hour % 12) + (/^p/i.test(half) ? 12 : 0);
  if (hour > 23 || Number(minute) > 59 || Number(second) > 59) return undefined;
  return `${two(hour)}:${minute}:${second}${fraction && '.'}${fraction.slice(0, 6)}`;
}

/** Reads a date, with or without a time and an offset. */
export function readMoment(text: string, century = USUAL_CENTURY): SpelledMoment | undefined {
  if (text.length > 64) return undefined;
  const clock = TIME_PART.exec(text);
  const date = readDate((clock ? text.slice(0, clock.index) : text).replace(WEEKDAY, ''), century);
  if (!date || !(date.dates.DMY ?? date.dates.MDY ?? date.dates.YMD)) return undefined;
  if (!clock) return date;
  const time = readTime(clock[1].trim());
  const zone = clock[7] as string | undefined;
  const [, sign = '+', hours = '00', minutes = '00'] = /([-+])(\d\d):?(\d\d)?/.exec(zone ?? '') ?? [];
  if (!time || Number(hours) > 15 || Number(minutes) > 59) return undefined;
  return { ...date, doubtful: false, time, offset: zone && `${sign}${hours}:${minutes}` };
}

function readDate(text: string, century: number): SpelledMoment | undefined {
  const isoDate = fullDate.bind(null, century);
  const certain = (year: string, month: number, day: string): SpelledMoment => {
    const date = isoDate(year, month, Number(day));
    return { dates: { DMY: date, MDY: date, YMD: date }, shortYear: year.length === 2, doubtful: false };
  };
  let parts =
    /^(\d{4})([-/.])(\d\d?)\2(\d\d?)$/.exec(text) ?? /^(\d{4})([年년]) ?(\d\d?)[月월] ?(\d\d?)[日일]$/.exec(text);
  if (parts) return certain(parts[1], Number(parts[3]), parts[4]);
  parts = /^(\d\d?)(?:st|nd|rd|th|\.)?[- /]?([a-z]{3,9})\.?,?[- /]?(\d{4}|\d\d)$/i.exec(text);
  if (parts) return certain(parts[3], monthNamed(parts[2]), parts[1]);
  parts = /^([a-z]{3,9})\.?[- ]+(\d\d?)(?:st|nd|rd|th)?,?[- ](\d{4})$/i.exec(text);
  if (parts) return certain(parts[3], monthNamed(parts[1]), parts[2]);
  parts = /^(\d\d?)([-/]|\. ?)(\d\d?)\2(\d{4}|\d\d)$/.exec(text);
  if (!parts) return undefined;
  const [, first, separator, second, year] = parts;
  const shortYear = year.length === 2;
  const doubtful = shortYear && separator !== '/';
  // 1.2.10 is a version.
  if (doubtful && first.length + second.length < 4) return undefined;
  return {
    dates: {
      DMY: isoDate(year, Number(second), Number(first)),
      MDY: isoDate(year, Number(first), Number(second)),
      YMD: shortYear ? isoDate(first, Number(second), Number(year)) : undefined,
    },
    usual: separator[0] === '.' && !shortYear ? 'DMY' : undefined,
    shortYear,
    doubtful,
  };
}

const DAY_MS = 86_400_000;
const UNIX_EPOCH_SERIAL = 25569;

/** A spreadsheet's count of days as an ISO date and time, to the millisecond. */
export function serialMoment(serial: number): { date: string; time: string } | undefined {
  // Spreadsheets count a 29 February 1900.
  if (!(serial >= 0 && serial < 2_958_466) || Math.floor(serial) === 60) return undefined;
  const moment = new Date(Math.round((serial + (serial < 60 ? 1 : 0) - UNIX_EPOCH_SERIAL) * DAY_MS)).toISOString();
  return { date: moment.slice(0, 10), time: moment.slice(11, 23).replace('.000', '') };
}
