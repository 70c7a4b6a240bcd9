import { isPlainBoolean, plainMoment, skipDigits } from '../../types/plain-forms.js';
import { CellKind } from '../cells.js';
import type { DateOrder, DecimalMark } from '../options.js';
import { readMoment, readTime, type SpelledMoment } from './dates.js';
import { MISSING } from './missing.js';
import { plainCharacters, readNumber, readSpecialNumber, withoutUnit, type SpelledNumber } from './numbers.js';
import { TrailingZeros } from './trailing-zeros.js';

export interface Sample {
  readonly text: string;
  readonly line: number;
}

/** After this many values of no other type, a column is text and its values are no longer looked at. */
const ENOUGH_TEXT = 1000;
export const FEW_TEXTS = 4;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

/** The sizes of some numbers. */
export class NumberRange {
  digits = 0;
  scale = 0;
  /** Whether a whole part lies outside integer, and outside bigint. */
  beyondInt4 = false;
  beyondInt8 = false;
  /** The first number that cannot be read this way. */
  refuted: Sample | undefined;

  add({ text, digits, scale }: SpelledNumber): void {
    this.digits = Math.max(this.digits, digits);
    this.scale = Math.max(this.scale, scale);
    if (digits < 10) return;
    const whole = BigInt(text.split('.')[0]);
    this.beyondInt4 ||= BigInt.asIntN(32, whole) !== whole;
    this.beyondInt8 ||= BigInt.asIntN(64, whole) !== whole;
  }
}

/** What the numbers of a column show. */
export class NumberStatistics {
  count = 0;
  /** Those that read the same with either decimal mark, and the others as each mark reads them. */
  readonly common = new NumberRange();
  readonly byMark: Record<DecimalMark, NumberRange> = { '.': new NumberRange(), ',': new NumberRange() };
  /** The first that both marks read, as different numbers. */
  ambiguous: Sample | undefined;
  /** The first that Postgres would not read as it stands. */
  respelled: Sample | undefined;
  /** How many are NaN or infinite, and how many were JSON strings. */
  specials = 0;
  strings = 0;
  readonly doubts = { plus: 0, groups: 0, brackets: 0 };
  /** The first whole number with commas, which could be a list. */
  listLike: Sample | undefined;
  /** The first such as 12E3, which could be a code. */
  codeLike: Sample | undefined;
  readonly zeros = new TrailingZeros();
  /** The first that is written as 7.0, where another is written with no fraction. */
  wholeWithZeros: Sample | undefined;
  hasWholes = false;
  /** Whether any has a fraction other than zeros. */
  hasFractions = false;
  negative = false;
  readonly currencies = new Set<string>();
}

/** What the dates of a column show. */
export class MomentStatistics {
  count = 0;
  withTime = 0;
  withOffset = 0;
  doubtful = 0;
  readonly refuted: Partial<Record<DateOrder, Sample>> = {};
  /** The first that reads as two different dates with the day first and the month first. */
  ambiguous: Sample | undefined;
  usual: DateOrder | undefined;
  shortYear: Sample | undefined;
  respelled = false;
}

/** All that the values of one column show about its type. Common forms are told from their bytes. */
export class ColumnStatistics {
  /** Values that are neither empty nor a mark of a missing value. */
  count = 0;
  /** The first of each such mark. */
  readonly missing = new Map<string, Sample>();
  booleans = 0;
  uuids = 0;
  times = 0;
  /** Booleans and times that may as well be text: a JSON string, a lone f, a ratio such as 1:20. */
  doubtful = 0;
  readonly numbers = new NumberStatistics();
  readonly moments = new MomentStatistics();
  /** Values of no type but text; those of them that are digits with a leading zero, and numbers with a unit. */
  texts = 0;
  codes = 0;
  measures = 0;
  firstText: Sample | undefined;
  /** The first few that differ. */
  readonly someTexts = new Set<string>();
  /** Whether a value has spaces around it, which Postgres would not always take. */
  padded = false;

  /** False once it has stopped looking. */
  get isComplete(): boolean {
    return this.texts < ENOUGH_TEXT;
  }

  addText(text: string, kind: CellKind, line: number): void {
    if (!this.isComplete || text === '') return;
    const bytes = Buffer.from(text);
    this.add(bytes, 0, bytes.length, kind, line);
  }

  add(bytes: Buffer, start: number, end: number, kind: number, line: number): void {
    if (this.texts >= ENOUGH_TEXT) return;
    this.count++;
    if (this.addPlainNumber(bytes, start, end, kind, line)) return;
    const moment = plainMoment(bytes, start, end);
    if (moment) {
      this.moments.count++;
      if (moment !== 'date') this.moments.withTime++;
      if (moment === 'timestamptz') this.moments.withOffset++;
    } else if (isPlainBoolean(bytes, start, end)) {
      this.booleans++;
      if (kind === CellKind.string || (end - start === 1 && bytes[start] === 0x66)) this.doubtful++;
    } else this.addSpelled({ text: bytes.toString('utf8', start, end), line }, kind);
  }

  private addPlainNumber(bytes: Buffer, start: number, end: number, kind: number, line: number): boolean {
    const from = bytes[start] === 0x2d ? start + 1 : start;
    const point = skipDigits(bytes, from, end);
    const digits = point - from;
    if (digits === 0 || (digits > 1 && bytes[from] === 0x30)) return false;
    const scale = point === end ? 0 : end - point - 1;
    if (point < end && (bytes[point] !== 0x2e || scale === 0 || skipDigits(bytes, point + 1, end) < end)) return false;
    const { numbers } = this;
    const range = scale === 0 || kind === CellKind.number ? numbers.common : numbers.byMark['.'];
    if (range !== numbers.common) {
      const mayBeThousands = scale === 3 && digits <= 3 && bytes[from] !== 0x30;
      if (!numbers.byMark[','].refuted) {
        if (mayBeThousands) return false;
        numbers.byMark[','].refuted = { text: bytes.toString('latin1', start, end), line };
      }
    }
    if (digits >= 10 && (digits === 10 ? !range.beyondInt4 : digits === 19 && !range.beyondInt8)) {
      range.add({ text: bytes.toString('latin1', start, end), digits, scale });
    } else if (digits > 10) {
      range.beyondInt4 = true;
      range.beyondInt8 ||= digits > 19;
    }
    for (let at = point + 1; at < end && !numbers.hasFractions; at++) numbers.hasFractions = bytes[at] !== 0x30;
    if (scale === 0) numbers.hasWholes = true;
    else if (kind !== CellKind.number && numbers.zeros.wants(scale, bytes[end - 1] === 0x30)) {
      this.addFraction({ text: bytes.toString('latin1', start, end), line });
    }
    if (digits > range.digits) range.digits = digits;
    if (scale > range.scale) range.scale = scale;
    if (from > start) numbers.negative = true;
    if (kind === CellKind.string) numbers.strings++;
    numbers.count++;
    return true;
  }

  private addFraction(sample: Sample): void {
    this.numbers.zeros.add(sample);
    if (/[.,]0+$/.test(sample.text)) this.numbers.wholeWithZeros ??= sample;
  }

  private addSpelled(sample: Sample, kind: number): void {
    const text = plainCharacters(sample.text);
    if (MISSING.test(text)) {
      this.count--;
      if (!this.missing.has(text) && this.missing.size < FEW_TEXTS) this.missing.set(text, sample);
      return;
    }
    this.padded ||= text !== sample.text;
    if (/\d/.test(text)) {
      if (this.addNumber(text, sample, kind)) return;
      const moment = readMoment(text);
      if (moment) return this.addMoment(moment, sample);
      if (/^\d:\d\d$/.test(text)) this.doubtful++;
      if (readTime(text)) return void this.times++;
    }
    if (/^(true|false)$/i.test(text)) this.booleans++;
    else if (UUID.test(text)) this.uuids++;
    else if (readSpecialNumber(text)) {
      this.numbers.specials++;
      this.numbers.respelled ??= sample;
    } else {
      this.texts++;
      this.firstText ??= sample;
      if (this.someTexts.size < FEW_TEXTS) this.someTexts.add(text);
      if (/^0\d+$/.test(text)) this.codes++;
      else if (withoutUnit(text) !== undefined) this.measures++;
    }
  }

  private addNumber(text: string, sample: Sample, kind: number): boolean {
    const { numbers } = this;
    const exact = kind === CellKind.number;
    const point = readNumber(text, '.', exact);
    const comma = exact ? point : readNumber(text, ',');
    const number = point ?? comma;
    if (!number) return false;
    if (point && point.text === comma?.text) numbers.common.add(point);
    else {
      if (point) numbers.byMark['.'].add(point);
      else numbers.byMark['.'].refuted ??= sample;
      if (comma) numbers.byMark[','].add(comma);
      else numbers.byMark[','].refuted ??= sample;
      if (point && comma) numbers.ambiguous ??= sample;
    }
    if (point?.text !== sample.text) numbers.respelled ??= sample;
    if (/^\d+(,\d+)+$/.test(text) && point) numbers.listLike ??= sample;
    if (!exact && /^\d+e\d+$/i.test(text)) numbers.codeLike ??= sample;
    const fraction = exact ? undefined : /^-?\d+[.,](\d+)$/.exec(text)?.[1];
    if (fraction && numbers.zeros.wants(fraction.length, fraction.endsWith('0'))) this.addFraction({ ...sample, text });
    numbers.hasFractions ||= [point, comma].some((one) => /\.\d*[1-9]/.test(one?.text ?? ''));
    if (number.doubtful) numbers.doubts[number.doubtful]++;
    if (number.currency) numbers.currencies.add(number.currency);
    if (kind === CellKind.string) numbers.strings++;
    numbers.negative ||= number.text[0] === '-';
    numbers.count++;
    return true;
  }

  private addMoment({ dates, usual, shortYear, doubtful, time, offset }: SpelledMoment, sample: Sample): void {
    const { moments } = this;
    moments.count++;
    moments.respelled = true;
    if (time) moments.withTime++;
    if (offset) moments.withOffset++;
    if (doubtful) moments.doubtful++;
    if (shortYear) moments.shortYear ??= sample;
    for (const order of ['DMY', 'MDY', 'YMD'] as const) if (!dates[order]) moments.refuted[order] ??= sample;
    if (dates.DMY && dates.MDY && dates.DMY !== dates.MDY) moments.ambiguous ??= sample;
    moments.usual ??= usual;
  }
}
