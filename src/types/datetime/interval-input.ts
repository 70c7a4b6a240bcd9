import type { FormatContext } from '../format-context.js';
import type { Interval } from '../value.js';
import { DAY, HOUR, microsOfClock, MINUTE, roundHalfEven, SECOND } from './calendar.js';
import { intervalModifiers, makeInterval } from './interval.js';
import {
  BAD_FIELD,
  BAD_SYNTAX,
  fractionOf,
  InputFault,
  int32Field,
  readClock,
  reading,
  tokenize,
  type Token,
} from './tokens.js';
import { unitNamed, type Unit } from './words.js';

const MICROS_IN: Partial<Record<Unit, bigint>> = {
  microsecond: 1n,
  millisecond: 1000n,
  second: SECOND,
  minute: MINUTE,
  hour: HOUR,
};
const DAYS_IN: Partial<Record<Unit, number>> = { day: 1, week: 7 };
const YEARS_IN: Partial<Record<Unit, number>> = { year: 1, decade: 10, century: 100, millennium: 1000 };
const SECOND_UNITS: Unit[] = ['second', 'millisecond', 'microsecond'];

/** The modifier decides what a bare number counts; the caller applies it to the result. */
export function parseInterval(text: string, typmod: number, style: FormatContext['intervalStyle']): Interval {
  const { years, months, days, micros } = reading('interval', text, () =>
    /^P[\dT.-]/.test(text) ? readIso8601(text) : readWords(tokenize(text, 256), typmod, style === 'sql_standard'),
  );
  return makeInterval(years * 12 + months, days, micros);
}

const int32 = (value: number | bigint): number => int32Field(String(value));

function int64(value: bigint): bigint {
  if (BigInt.asIntN(64, value) !== value) throw BAD_FIELD;
  return value;
}

/** Adds up quantities. A fraction of a unit spills into the smaller fields. */
class Totals {
  years = 0;
  months = 0;
  days = 0;
  micros = 0n;

  add(unit: Unit, whole: bigint, fraction: number): void {
    const [micros, days, years] = [MICROS_IN[unit], DAYS_IN[unit], YEARS_IN[unit]];
    if (micros) {
      this.micros = int64(this.micros + int64(whole * micros));
      this.spillMicros(fraction * Number(micros));
    } else if (days) {
      this.days = int32(this.days + int32(Number(whole) * days));
      this.spillDays(fraction * days);
    } else if (years) {
      this.years = int32(this.years + int32(Number(whole) * years));
      this.months = int32(this.months + roundHalfEven(fraction * years * 12));
    } else if (unit === 'month') {
      this.months = int32(this.months + int32(whole));
      this.spillDays(fraction * 30);
    } else throw BAD_SYNTAX;
  }

  negate(): void {
    [this.years, this.months, this.days] = [this.years, this.months, this.days].map((count) => int32(-count));
    this.micros = int64(-this.micros);
  }

  private spillDays(days: number): void {
    this.days = int32(this.days + Math.trunc(days));
    this.spillMicros((days % 1) * Number(DAY));
  }

  private spillMicros(micros: number): void {
    this.micros = int64(this.micros + BigInt(Math.trunc(micros) + roundHalfEven(micros % 1)));
  }
}

/** Reads from the end, since a unit follows its number. */
function readWords(tokens: Token[], typmod: number, sqlStandard: boolean): Totals {
  const { fields, last } = intervalModifiers(typmod);
  const signs = tokens.map(({ text }) => /^[+-]/.exec(text)?.[0] ?? '');
  const allNegative = sqlStandard && signs[0] === '-' && signs.join('') === '-';
  const totals = new Totals();
  const seen = new Set<Unit>();
  const claim = (units: Unit[]): void => {
    if (units.some((unit) => seen.has(unit))) throw BAD_SYNTAX;
    for (const unit of units) seen.add(unit);
  };
  let unit: Unit | undefined = last as Unit;
  let ago = false;
  for (const { kind, text } of tokens.toReversed()) {
    const negative = allNegative || text[0] === '-';
    if (kind === 'word') {
      unit = unitNamed(text);
      if (!unit && text !== 'ago') throw BAD_SYNTAX;
      ago ||= !unit;
    } else if (kind === 'time' || (kind === 'signed' && text.includes(':'))) {
      const micros = clockMicros(text, fields === 'minute to second');
      claim(['hour', 'minute', ...SECOND_UNITS]);
      totals.micros = negative ? -micros : micros;
      unit = 'day';
    } else {
      const [, digits, rest] = /^(?:[+-]?(\d+))?(.*)$/.exec(text)!;
      let whole = int64(BigInt(digits ?? 0) * (negative ? -1n : 1n));
      let fraction = 0;
      if (rest[0] === '-') {
        const [, months, junk] = /^-(-?\d+|)(.*)$/.exec(rest)!;
        if (Number(months) < 0 || Number(months) > 11) throw BAD_FIELD;
        if (junk) throw BAD_SYNTAX;
        whole = int64(whole * 12n + BigInt(months) * (negative ? -1n : 1n));
        unit = 'month';
      } else fraction = fractionOf(rest) * (negative ? -1 : 1);
      if (!unit) throw BAD_SYNTAX;
      totals.add(unit, whole, fraction);
      claim(unit === 'second' && fraction ? SECOND_UNITS : [unit]);
      if (unit === 'hour') unit = 'day';
    }
  }
  if (seen.size === 0) throw BAD_SYNTAX;
  if (ago) totals.negate();
  return totals;
}

function clockMicros(text: string, minutesFirst: boolean): bigint {
  const unsigned = text.replace(/^[+-]/, '');
  try {
    const { hour, ...rest } = readClock(unsigned, minutesFirst);
    return int64(hour * HOUR + microsOfClock({ hour: 0, ...rest }));
  } catch (fault) {
    throw fault instanceof InputFault && unsigned !== text ? BAD_SYNTAX : fault;
  }
}

interface IsoPart {
  readonly designators: Record<string, Unit>;
  /** For the alternative forms `0001-02-03` and `00010203`. */
  readonly units: Unit[];
  readonly separator: string;
  readonly packedWidth: number;
}

const ISO_DATE: IsoPart = {
  designators: { Y: 'year', M: 'month', W: 'week', D: 'day' },
  units: ['year', 'month', 'day'],
  separator: '-',
  packedWidth: 8,
};
const ISO_TIME: IsoPart = {
  designators: { H: 'hour', M: 'minute', S: 'second' },
  units: ['hour', 'minute', 'second'],
  separator: ':',
  packedWidth: 6,
};

function readIso8601(text: string): Totals {
  const totals = new Totals();
  text
    .slice(1)
    .split('T')
    .forEach((part, index) => readIsoPart(part, index ? ISO_TIME : ISO_DATE, totals));
  return totals;
}

function readIsoPart(text: string, { designators, units, separator, packedWidth }: IsoPart, totals: Totals): void {
  const quantity = /(-?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)(.?)/sy;
  let alternative = false;
  for (let index = 0; quantity.lastIndex < text.length; index++) {
    const [, digits, mark] = quantity.exec(text) ?? [];
    if (!digits) throw BAD_SYNTAX;
    const value = Number(digits);
    if (Math.abs(value) > 1e15) throw Number.isFinite(value) ? BAD_FIELD : BAD_SYNTAX;
    const [whole, fraction] = [BigInt(Math.trunc(value)), value % 1];
    if (index === 0) alternative = !designators[mark];
    if (!alternative) totals.add(designators[mark], whole, fraction);
    else if (index === 0 && !mark && /^-?(\d*)/.exec(digits)![1].length === packedWidth) {
      totals.add(units[0], whole / 10000n, 0);
      totals.add(units[1], (whole / 100n) % 100n, 0);
      totals.add(units[2], whole % 100n, 0);
      totals.add(units[2] === 'day' ? 'day' : 'microsecond', 0n, fraction);
    } else {
      if (mark && (mark !== separator || index === 2 || quantity.lastIndex === text.length)) throw BAD_SYNTAX;
      totals.add(units[index], whole, fraction);
    }
  }
}
