import { daysInMonth, daysOf } from './datetime/calendar.js';

const [MINUS, POINT, ZERO, COLON] = [0x2d, 0x2e, 0x30, 0x3a];

/** By 12 times the year plus the month, filled in as they are met. */
const MONTH_STARTS = new Int32Array(10_001 * 12);

/** The number in two bytes, or -1. */
function twoDigits(bytes: Buffer, at: number): number {
  const tens = bytes[at] - ZERO;
  const ones = bytes[at + 1] - ZERO;
  return tens >>> 0 < 10 && ones >>> 0 < 10 ? tens * 10 + ones : -1;
}

/** Where the run of digits that starts at `at` ends. */
export function skipDigits(bytes: Buffer, at: number, end: number): number {
  while (at < end && (bytes[at] - ZERO) >>> 0 < 10) at++;
  return at;
}

export type PlainMoment = 'date' | 'timestamp' | 'timestamptz';

/** The type of an ISO 8601 value that Postgres reads as it stands. It tells most dates without making a string. */
export function plainMoment(bytes: Buffer, start: number, end: number): PlainMoment | undefined {
  if (end - start < 10 || bytes[start + 4] !== MINUS || bytes[start + 7] !== MINUS) return undefined;
  const century = twoDigits(bytes, start);
  const year = twoDigits(bytes, start + 2);
  const month = twoDigits(bytes, start + 5);
  const day = twoDigits(bytes, start + 8);
  if (century < 1 || year < 0 || month < 1 || month > 12 || day < 1) return undefined;
  if (day > 28 && day > daysInMonth(century * 100 + year, month)) return undefined;
  if (end - start === 10) return 'date';
  if (end - start < 19 || (bytes[start + 10] !== 0x20 && bytes[start + 10] !== 0x54)) return undefined;
  if (bytes[start + 13] !== COLON || bytes[start + 16] !== COLON || twoDigits(bytes, start + 11) >>> 0 > 23) {
    return undefined;
  }
  if (twoDigits(bytes, start + 14) >>> 0 > 59 || twoDigits(bytes, start + 17) >>> 0 > 59) return undefined;
  let at = start + 19;
  if (at < end && bytes[at] === POINT) {
    at = skipDigits(bytes, at + 1, end);
    if (at === start + 20 || at > start + 26) return undefined;
  }
  if (at === end) return 'timestamp';
  return isPlainOffset(bytes, at, end) ? 'timestamptz' : undefined;
}

function isPlainOffset(bytes: Buffer, at: number, end: number): boolean {
  if (end - at === 1) return bytes[at] === 0x5a;
  if ((bytes[at] !== 0x2b && bytes[at] !== MINUS) || twoDigits(bytes, at + 1) >>> 0 > 15) return false;
  return end - at === 3 || (end - at === 6 && bytes[at + 3] === COLON && twoDigits(bytes, at + 4) >>> 0 < 60);
}

/** Whether the bytes spell true or false in any case, or t or f as Postgres prints them. */
export function isPlainBoolean(bytes: Buffer, start: number, end: number): boolean {
  if (end - start === 1) return bytes[start] === 0x74 || bytes[start] === 0x66;
  const word = end - start === 4 ? 'true' : end - start === 5 ? 'false' : '';
  for (let at = 0; at < word.length; at++) if ((bytes[start + at] | 0x20) !== word.charCodeAt(at)) return false;
  return word !== '';
}

/** Days since 1970, of a value that `plainMoment` accepts. */
export function plainDays(bytes: Buffer, start: number): number {
  const year = twoDigits(bytes, start) * 100 + twoDigits(bytes, start + 2);
  const month = twoDigits(bytes, start + 5);
  return (MONTH_STARTS[year * 12 + month] ||= daysOf(year, month, 1)) + twoDigits(bytes, start + 8) - 1;
}

/** Microseconds since 1970, of a value that `plainMoment` accepts. They are exact if they are a safe integer. */
export function plainMicros(bytes: Buffer, start: number, end: number): number {
  let seconds = plainDays(bytes, start) * 86_400;
  if (end - start === 10) return seconds * 1e6;
  seconds += twoDigits(bytes, start + 11) * 3600 + twoDigits(bytes, start + 14) * 60 + twoDigits(bytes, start + 17);
  let micros = 0;
  let at = start + 19;
  if (at < end && bytes[at] === POINT) {
    for (let unit = 100_000; ++at < end && (bytes[at] - ZERO) >>> 0 < 10; unit /= 10)
      micros += (bytes[at] - ZERO) * unit;
  }
  if (end - at >= 3) {
    const offset = twoDigits(bytes, at + 1) * 3600 + (end - at === 6 ? twoDigits(bytes, at + 4) * 60 : 0);
    seconds += bytes[at] === MINUS ? offset : -offset;
  }
  return Number.isSafeInteger(seconds * 1e6) ? seconds * 1e6 + micros : NaN;
}

/** Whether the bytes are a numeric as Postgres would print it. */
export function isCanonicalNumeric(bytes: Buffer, start: number, end: number): boolean {
  const from = bytes[start] === MINUS ? start + 1 : start;
  const point = skipDigits(bytes, from, end);
  if (point <= from || (bytes[from] === ZERO && (point > from + 1 || from > start))) return false;
  return point === end || (bytes[point] === POINT && point + 1 < end && skipDigits(bytes, point + 1, end) === end);
}
