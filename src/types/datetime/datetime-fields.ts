import type { FormatContext } from '../format-context.js';
import { civilDate, daysInMonth, daysOf, JULIAN_DAY_OF_1970, type ClockTime } from './calendar.js';
import { BAD_FIELD, BAD_MONTH_OR_DAY, BAD_SYNTAX, int32Field, microsOfFraction } from './tokens.js';
import { WORDS } from './words.js';

/** One bit for each part of the input, since each may be given only once. */
export const PART = {
  year: 1,
  month: 2,
  day: 4,
  date: 7,
  hour: 8,
  minute: 16,
  second: 32,
  fraction: 64,
  time: 120,
  zone: 128,
  dayOfYear: 256,
  summerZone: 512,
  dst: 1024,
  weekday: 2048,
  meridiem: 4096,
  era: 8192,
  special: 16384,
};

/** The calendar and clock fields read so far, and the rules that decide which field a bare number is. */
export class DatetimeFields {
  year = 0;
  month = 0;
  day = 0;
  clock: ClockTime = { hour: 0, minute: 0, second: 0, micro: 0 };
  monthWasNamed = false;
  private seen = 0;
  private dayOfYear = 0;
  private shortYear = false;
  private julian = false;

  constructor(private readonly order: FormatContext['dateOrder']) {}

  has(parts: number): boolean {
    return (this.seen & parts) === parts;
  }

  hasAny(parts: number): boolean {
    return (this.seen & parts) !== 0;
  }

  claim(parts: number): void {
    if (this.hasAny(parts)) throw BAD_SYNTAX;
    this.seen |= parts;
  }

  set(field: 'year' | 'month' | 'day', value: number): void {
    this.claim(PART[field]);
    this[field] = value;
  }

  setDays(days: number): void {
    this.claim(PART.date);
    Object.assign(this, civilDate(days));
  }

  setJulianDay(day: number): void {
    this.setDays(day - JULIAN_DAY_OF_1970);
    this.julian = true;
  }

  setClock(clock: ClockTime): void {
    this.claim(PART.time);
    this.clock = clock;
  }

  /** `1999-01-08`, `8/jan/99` or `1999.008`. */
  readJoinedDate(text: string): void {
    const piece = /[^a-z\d]*(\d+|[a-z]+).?/y;
    const pieces: string[] = [];
    while (piece.lastIndex < text.length) {
      const match = piece.exec(text);
      if (!match) throw BAD_SYNTAX;
      pieces.push(match[1]);
    }
    const names = pieces.filter((name) => name >= 'a');
    for (const word of names.map((name) => WORDS.get(name))) {
      if (word?.kind !== 'month') throw BAD_SYNTAX;
      this.set('month', word.month);
    }
    for (const digits of pieces) if (digits < 'a') this.readNumber(digits, names.length > 0);
    if ((this.seen & ~(PART.dayOfYear | PART.zone)) !== PART.date) throw BAD_SYNTAX;
  }

  /** A bare number fills the next field of the date. */
  readNumber(text: string, monthWasNamed = this.monthWasNamed): void {
    const [, digits, fraction] = /^(\d*)(.*)$/.exec(text)!;
    const value = int32Field(digits);
    if (!digits) throw BAD_SYNTAX;
    if (fraction) this.clock.micro = microsOfFraction(fraction);
    const known = this.seen & PART.date;
    if (known === PART.date) return this.readRunTogether(text);
    if (text.length === 3 && known === PART.year && value >= 1 && value <= 366) {
      this.claim(PART.dayOfYear | PART.month | PART.day);
      this.dayOfYear = value;
    } else if (known === (PART.year | PART.month) && monthWasNamed && text.length >= 3 && this.shortYear) {
      // In `08-Jan-1999` under YMD, what looked like a short year was the day.
      this.set('day', this.year);
      this.year = value;
      this.shortYear = false;
    } else {
      const field = this.nextField(text.length >= 3 || this.order === 'YMD', monthWasNamed);
      this.set(field, value);
      if (field === 'year') this.shortYear = text.length <= 2;
    }
  }

  private nextField(likelyYear: boolean, monthWasNamed: boolean): 'year' | 'month' | 'day' {
    switch (this.seen & PART.date) {
      case 0:
        return likelyYear ? 'year' : this.order === 'DMY' ? 'day' : 'month';
      case PART.year:
      case PART.day:
        return 'month';
      case PART.month:
        return monthWasNamed && likelyYear ? 'year' : 'day';
      case PART.year | PART.month:
        return 'day';
      case PART.month | PART.day:
        return 'year';
      default:
        throw BAD_SYNTAX;
    }
  }

  /** `19990108`, `040506.789` or `0405`. */
  readRunTogether(text: string, mayBeDate = true): void {
    const [, digits, fraction] = /^([^.]*)(.*)$/.exec(text)!;
    const part = (start: number, end?: number): number => parseInt(digits.slice(start, end)) || 0;
    if (fraction) this.clock.micro = microsOfFraction(fraction);
    if (mayBeDate && !fraction && digits.length >= 6 && !this.has(PART.date)) {
      this.set('year', int32Field(digits.slice(0, -4)));
      this.set('month', part(-4, -2));
      this.set('day', part(-2));
      this.shortYear ||= digits.length === 6;
    } else if (digits.length === 4 || digits.length === 6) {
      this.setClock({ hour: part(0, 2), minute: part(2, 4), second: part(4), micro: this.clock.micro });
    } else throw BAD_SYNTAX;
  }

  /** Settles the year and checks the date, as far as it was given. */
  settleDate(beforeChrist: boolean): void {
    if (this.has(PART.year) && !this.julian) {
      if (this.shortYear && !beforeChrist) this.year += this.year < 70 ? 2000 : 1900;
      if (this.year <= 0) throw BAD_FIELD;
      if (beforeChrist) this.year = 1 - this.year;
    }
    if (this.has(PART.dayOfYear)) Object.assign(this, civilDate(daysOf(this.year, 1, this.dayOfYear)));
    if (this.has(PART.month) && (this.month < 1 || this.month > 12)) throw BAD_MONTH_OR_DAY;
    if (this.has(PART.day) && (this.day < 1 || this.day > 31)) throw BAD_MONTH_OR_DAY;
    if (this.has(PART.date) && this.day > daysInMonth(this.year, this.month)) throw BAD_FIELD;
  }
}
