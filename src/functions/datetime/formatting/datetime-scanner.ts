import { DAY_NAMES, MONTH_NAMES } from '../../../types/datetime/calendar.js';
import { PgError, type ErrorFields } from '../../../types/pg-error.js';
import { isSpace } from '../../../types/scalars/input-text.js';
import { isSeparator, parseDatetimeTemplate, type DatetimeNode, type DatetimePattern } from './datetime-template.js';
import { romanNumeral } from './template.js';

type NumberField =
  | 'year'
  | 'century'
  | 'month'
  | 'day'
  | 'dayOfYear'
  | 'weekday'
  | 'week'
  | 'weekOfMonth'
  | 'julian'
  | 'bc'
  | 'hour'
  | 'pm'
  | 'minute'
  | 'second'
  | 'secondOfDay'
  | 'milli'
  | 'micro'
  | 'zoneHour'
  | 'zoneMinute';

/** What a template found in a text. As in Postgres, a field of zero counts as not given. */
export interface ScannedFields extends Partial<Record<NumberField, number>> {
  calendar?: 'Gregorian' | 'ISO';
  twelveHour?: boolean;
  yearDigits?: number;
  fractionDigits?: number;
  zoneSign?: number;
}

/** The field and the width of the patterns that are plain numbers. */
const NUMBERS: Record<string, [NumberField | undefined, number]> = {
  HH: ['hour', 2],
  HH12: ['hour', 2],
  HH24: ['hour', 2],
  MI: ['minute', 2],
  SS: ['second', 2],
  SSSS: ['secondOfDay', 4],
  SSSSS: ['secondOfDay', 5],
  MM: ['month', 2],
  DD: ['day', 2],
  DDD: ['dayOfYear', 3],
  IDDD: ['dayOfYear', 3],
  D: ['weekday', 1],
  WW: ['week', 2],
  IW: ['week', 2],
  W: ['weekOfMonth', 1],
  CC: ['century', 2],
  J: ['julian', 1],
  Q: [undefined, 1],
};
const GREGORIAN = /^(D{1,3}|MM|MON(TH)?|RM|WW?|Y.*)$/;
const NOT_DIGITS = /^([ABP].*|DAY|DY|FX|MON(TH)?|OF|RM|TZH?)$/;
const ROMAN_MONTHS = MONTH_NAMES.map((_, index) => romanNumeral(index + 1));
const FIXED_WIDTH_HINT = 'If your source string is not fixed-width, try using the "FM" modifier.';

const invalid = (message: string, fields?: ErrorFields): PgError =>
  new PgError('invalid_datetime_format', message, fields);

/** Reads a text by a `to_timestamp` template. Use it once. */
export class DatetimeScanner {
  private readonly found: ScannedFields = {};
  private at = 0;
  /** Characters skipped beyond those that the template asked for. */
  private skipped = 0;
  /** FX: one character of the template for one of the text. */
  private exact = false;
  private pattern!: DatetimePattern;
  private next?: DatetimeNode;

  constructor(private readonly text: string) {}

  scan(template: string): ScannedFields {
    const nodes = parseDatetimeTemplate(template);
    for (let index = 0; index < nodes.length && this.at < this.text.length; index++) {
      const node = nodes[index];
      if (!this.exact && (node.kind === 'pattern' ? node.key !== 'FX' : index === 0)) this.skipped += this.skipSpace();
      if (node.kind !== 'pattern') {
        this.passLiteral(node.kind);
        continue;
      }
      [this.pattern, this.next] = [node, nodes[index + 1]];
      this.checkCalendar(node.key);
      this.readPattern(node.key);
      if (!this.exact) this.skipped = this.skipSpace();
    }
    return this.found;
  }

  private passLiteral(kind: 'text' | 'separator'): void {
    if (this.exact) this.skipCharacter();
    else if (kind === 'separator' && isSeparator(this.text.charAt(this.at))) this.at++;
    else if (kind === 'separator' || this.skipped > 0) this.skipped--;
    else this.skipCharacter();
  }

  private checkCalendar(key: string): void {
    const calendar = key[0] === 'I' ? 'ISO' : GREGORIAN.test(key) ? 'Gregorian' : undefined;
    if (calendar && calendar !== (this.found.calendar ??= calendar)) {
      throw invalid('invalid combination of date conventions', {
        hint: 'Do not mix Gregorian and ISO week date conventions in a formatting template.',
      });
    }
  }

  private readPattern(key: string): void {
    const { found } = this;
    if (NOT_DIGITS.test(key)) return this.readWord(key);
    if (key in NUMBERS) {
      this.readNumber(...NUMBERS[key]);
      found.twelveHour ||= key === 'HH' || key === 'HH12';
    } else if (key === 'ID') {
      this.readNumber('weekday', 1);
      found.weekday = found.weekday! >= 7 ? 1 : found.weekday! + 1;
    } else if (key === 'TZM') {
      found.zoneSign ??= 1;
      this.readNumber('zoneMinute', 2);
    } else if (key === 'Y,YYY') {
      const match = /^\s*([+-]?\d+),\s*(\d{1,3})/.exec(this.text.slice(this.at));
      if (!match) throw invalid('invalid input string for "Y,YYY"');
      this.set('year', Number(match[1]) * 1000 + Number(match[2]));
      found.yearDigits = 4;
      this.at += match[0].length;
    } else if (/^[IY]Y*$/.test(key)) {
      const used = this.readNumber('year', key.length);
      if (key.length < 4 && used < 4) found.year = nearYear(found.year!);
      found.yearDigits = key.length;
    } else {
      if (key[0] === 'F') found.fractionDigits = Number(key[2]);
      const [field, places] = key === 'MS' ? (['milli', 3] as const) : (['micro', 6] as const);
      const used = this.readNumber(field, key[0] === 'F' ? found.fractionDigits! : places);
      found[field]! *= 10 ** Math.max(0, places - used);
    }
    if (this.pattern.ordinal) for (let count = 0; count < 2; count++) this.skipCharacter();
  }

  private readWord(key: string): void {
    const dotted = (words: string[]): string[] =>
      key.includes('.') ? words.map((word) => word.replace(/./g, '$&.')) : words;
    const names = (words: string[]): string[] =>
      key === 'MON' || key === 'DY' ? words.map((word) => word.slice(0, 3)) : words;
    switch (key.replaceAll('.', '')) {
      case 'FX':
        this.exact = true;
        return;
      case 'AM':
      case 'PM':
        this.found.twelveHour = true;
        return this.set('pm', this.choose(dotted(['AM', 'PM'])));
      case 'AD':
      case 'BC':
        return this.set('bc', this.choose(dotted(['AD', 'BC'])));
      case 'MONTH':
      case 'MON':
        return this.set('month', this.choose(names(MONTH_NAMES)) + 1);
      case 'DAY':
      case 'DY':
        return this.set('weekday', this.choose(names(DAY_NAMES)) + 1);
      case 'RM':
        return this.set('month', 12 - this.choose(ROMAN_MONTHS.toReversed()));
      case 'TZH': {
        // A separator in the template may have taken the minus sign.
        const sign = /[-+ ]/.test(this.text.charAt(this.at))
          ? this.text[this.at++]
          : this.skipped > 0 && this.text[this.at - 1];
        this.found.zoneSign = sign === '-' ? -1 : 1;
        this.readNumber('zoneHour', 2);
        return;
      }
      default:
        throw new PgError(
          'feature_not_supported',
          `formatting field "${this.pattern.spelling}" is only supported in to_char`,
        );
    }
  }

  private choose(words: readonly string[]): number {
    const rest = this.text.slice(this.at);
    const index = words.findIndex((word) => rest.slice(0, word.length).toUpperCase() === word.toUpperCase());
    if (index < 0)
      throw this.invalidValue(
        rest.split(/\s/)[0],
        'The given value did not match any of the allowed values for this field.',
      );
    this.at += words[index].length;
    return index;
  }

  /** Takes `width` characters when another number follows at once, and otherwise every digit. Gives how many it took. */
  private readNumber(field: NumberField | undefined, width: number): number {
    const { next, pattern } = this;
    const start = this.at;
    this.skipSpace();
    const window = this.text.slice(this.at, this.at + width);
    const beforeDigits = next && (next.kind === 'pattern' ? !NOT_DIGITS.test(next.key) : /\d/.test(next.text));
    const fixed = beforeDigits && !pattern.fill && !pattern.ordinal;
    const digits = /^[+-]?\d+/.exec(fixed ? window : this.text.slice(this.at))?.[0] ?? '';
    if (fixed && window.length < width) {
      throw invalid(`source string too short for "${pattern.spelling}" formatting field`, {
        detail: `Field requires ${width} characters, but only ${window.length} remain.`,
        hint: FIXED_WIDTH_HINT,
      });
    }
    if (!digits) throw this.invalidValue(window, 'Value must be an integer.');
    if (fixed && digits.length < width) {
      throw this.invalidValue(
        window,
        `Field requires ${width} characters, but only ${digits.length} could be parsed.`,
        FIXED_WIDTH_HINT,
      );
    }
    const value = Number(digits);
    if ((value | 0) !== value) {
      throw new PgError('datetime_field_overflow', `value for "${pattern.spelling}" in source string is out of range`, {
        detail: 'Value must be in the range -2147483648 to 2147483647.',
      });
    }
    if (field) this.set(field, value);
    this.at += digits.length;
    return this.at - start;
  }

  private set(field: NumberField, value: number): void {
    if (this.found[field] && this.found[field] !== value) {
      throw invalid(`conflicting values for "${this.pattern.spelling}" field in formatting string`, {
        detail: 'This value contradicts a previous setting for the same field type.',
      });
    }
    this.found[field] = value;
  }

  private invalidValue(value: string, detail: string, hint?: string): PgError {
    return invalid(`invalid value "${value}" for "${this.pattern.spelling}"`, { detail, hint });
  }

  private skipCharacter(): void {
    if (this.at < this.text.length) this.at += this.text.codePointAt(this.at)! > 0xffff ? 2 : 1;
  }

  private skipSpace(): number {
    const start = this.at;
    while (isSpace(this.text.charCodeAt(this.at))) this.at++;
    return this.at - start;
  }
}

/** The year nearest to 2020 that ends in these digits. */
function nearYear(year: number): number {
  if (year < 70 || (year >= 100 && year < 520)) return year + 2000;
  return year < 100 ? year + 1900 : year < 1000 ? year + 1000 : year;
}
