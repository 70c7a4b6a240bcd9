import type { FormatContext } from '../format-context.js';
import { PgError } from '../pg-error.js';
import { civilTime, clockTime, DAY, daysOf, microsOfClock, type CivilTime, type ClockTime } from './calendar.js';
import { currentTimestamp } from './clock.js';
import { DatetimeFields, PART } from './datetime-fields.js';
import { fixedZone, type TimeZone } from './time-zone.js';
import {
  BAD_FIELD,
  BAD_OFFSET,
  BAD_SYNTAX,
  fractionOf,
  int32Field,
  microsOfFraction,
  readClock,
  type Token,
} from './tokens.js';
import { WORDS, type Word } from './words.js';
import { ZONE_ABBREVIATIONS } from './zone-abbreviations.js';
import { findTimeZone, sessionZone, UTC, zoneNamed } from './zone-names.js';

/** A wall-clock time and the zone that the input named, if any. */
export interface Reading {
  readonly days: number;
  readonly time: bigint;
  readonly zone?: TimeZone;
}

const JULIAN_LABELS = ['j', 'jd', 'julian'];
const DAYS_FROM_TODAY: Record<string, number> = { yesterday: -1, today: 0, tomorrow: 1 };

/** Seconds east of UTC for `+5`, `-0830` or `+05:45:30`. */
export function readOffset(text: string): number {
  const match = /^([+-])(\d*)(?::(-?\d+|)(?::(-?\d+|))?)?(.*)$/.exec(text);
  if (!match) throw BAD_SYNTAX;
  const [, sign, first, minutes, seconds = '0', rest] = match;
  const packed = minutes === undefined && !rest && first.length > 2;
  const [hour, minute, second] = (
    packed ? [first.slice(0, -2), first.slice(-2), '0'] : [first, minutes ?? '0', seconds]
  ).map(Number);
  if (hour > 15 || minute < 0 || minute > 59 || second < 0 || second > 59) throw BAD_OFFSET;
  if (rest) throw BAD_SYNTAX;
  const size = hour * 3600 + minute * 60 + second;
  return sign === '-' ? 0 - size : size;
}

/** Interprets the tokens of a date or timestamp, or with `timeOnly` of a time of day. Use it once. */
export class DatetimeReader {
  private readonly fields: DatetimeFields;
  private readonly words: Partial<Record<Word['kind'], string>> = {};
  private zone?: TimeZone;
  /** How the zone was given, when not as an offset. */
  private zoneBy?: 'name' | 'history';
  private label?: string;

  constructor(
    private readonly tokens: readonly Token[],
    private readonly format: FormatContext,
    private readonly timeOnly: boolean,
  ) {
    this.fields = new DatetimeFields(format.dateOrder);
  }

  /** For the infinities, `days` is infinite. */
  read(): Reading {
    const { fields, words, timeOnly } = this;
    this.tokens.forEach((token, index) => this.readToken(token, index));
    fields.settleDate(words.era === 'bc');
    if (words.meridiem) {
      if (fields.clock.hour > 12) throw BAD_FIELD;
      fields.clock.hour = (fields.clock.hour % 12) + (words.meridiem === 'pm' ? 12 : 0);
    }
    if (words.special === 'epoch') return { days: 0, time: 0n, zone: UTC };
    if (words.special) return { days: words.special === 'infinity' ? Infinity : -Infinity, time: 0n };
    if (timeOnly) checkClock(fields.clock);
    if (!fields.has(timeOnly ? PART.time : PART.date)) throw BAD_SYNTAX;
    if (words.dst) {
      if (!this.zone || this.zoneBy) throw BAD_SYNTAX;
      this.zone = fixedZone(this.zone.fixedOffset! + 3600);
    }
    const dated = fields.has(PART.date);
    if (!dated && this.zone?.fixedOffset === undefined && (this.zoneBy === 'name' || fields.hasAny(PART.date)))
      throw BAD_SYNTAX;
    const days = dated ? daysOf(fields.year, fields.month, fields.day) : this.now().days;
    return { days, time: microsOfClock(fields.clock), zone: this.zone };
  }

  private readToken({ kind, text }: Token, index: number): void {
    switch (kind) {
      case 'date':
        return this.readJoined(text, index);
      case 'time': {
        if (!this.timeOnly) this.takeTimeLabel();
        const { hour, ...rest } = readClock(text);
        const clock = { hour: int32Field(String(hour)), ...rest };
        return this.fields.setClock(this.timeOnly ? clock : checkClock(clock));
      }
      case 'signed':
        return this.setZone(fixedZone(readOffset(text)));
      case 'number':
        return this.label ? this.readLabelled(text) : this.readNumber(text, index);
      case 'word':
        return this.readWord(text, index);
    }
  }

  /** A date, a zone's name, or digits with an offset such as `040506-08`. */
  private readJoined(text: string, index: number): void {
    const { fields, tokens } = this;
    const [, digits, rest] = /^(\d*)(.*)$/.exec(text)!;
    if (this.timeOnly) {
      const dated = index === 0 && tokens.length > 1 && (tokens.at(-1)!.kind === 'date' || tokens[1].kind === 'time');
      if (dated) return fields.readJoinedDate(text);
    } else if (JULIAN_LABELS.includes(this.label!)) {
      fields.setJulianDay(int32Field(digits));
      fields.claim(PART.time);
      this.label = undefined;
      return this.setZone(fixedZone(readOffset(rest)));
    } else if (!this.label && !fields.has(PART.month | PART.day)) return fields.readJoinedDate(text);

    if (digits || (!this.timeOnly && this.label)) {
      if (!this.timeOnly) this.takeTimeLabel();
      const sign = text.indexOf('-');
      if (sign < 0 || fields.has(PART.time)) throw BAD_SYNTAX;
      this.setZone(fixedZone(readOffset(text.slice(sign))));
      return fields.readRunTogether(text.slice(0, sign), !this.timeOnly);
    }
    const zone = findTimeZone(text);
    if (!zone) throw new PgError('invalid_parameter_value', `time zone "${text}" not recognized`);
    this.setZone(zone, 'name');
  }

  private readNumber(text: string, index: number): void {
    const { fields, tokens } = this;
    const point = text.indexOf('.');
    if (this.timeOnly) {
      const dated = point >= 0 && index === 0 && tokens.at(-1)!.kind === 'date';
      if (point < 0 && text.length < 4) throw BAD_SYNTAX;
      return dated ? fields.readJoinedDate(text) : fields.readRunTogether(text, false);
    }
    if (point >= 0 && !fields.hasAny(PART.date)) return fields.readJoinedDate(text);
    const long = text.length >= 6 && !(fields.hasAny(PART.date) && fields.hasAny(PART.time));
    return point > 2 || long ? fields.readRunTogether(text) : fields.readNumber(text);
  }

  private readLabelled(text: string): void {
    const { fields } = this;
    const label = JULIAN_LABELS.includes(this.label!) ? 'j' : this.label!;
    const [, digits, fraction] = /^(\d*)(.*)$/.exec(text)!;
    const value = int32Field(digits);
    this.label = this.words.special = undefined;
    if (fraction && !['j', 't', 's'].includes(label)) throw BAD_SYNTAX;
    const setClockField = (field: 'hour' | 'minute' | 'second'): void => {
      fields.claim(PART[field]);
      fields.clock[field] = value;
    };
    switch (label) {
      case 'y':
        return fields.set('year', value);
      case 'm':
        return fields.has(PART.month | PART.hour) ? setClockField('minute') : fields.set('month', value);
      case 'd':
        return fields.set('day', value);
      case 'h':
        return setClockField('hour');
      case 'mm':
        return setClockField('minute');
      case 's':
        if (fraction) fields.claim(PART.fraction);
        fields.clock.micro = microsOfFraction(fraction);
        return setClockField('second');
      case 'j':
        if (fraction) fields.setClock(clockTime(BigInt(Math.trunc(fractionOf(fraction) * Number(DAY)))));
        return fields.setJulianDay(value);
      case 't':
        return fields.readRunTogether(text, false);
      default:
        throw BAD_SYNTAX;
    }
  }

  private readWord(text: string, index: number): void {
    const { fields, timeOnly } = this;
    const abbreviation = ZONE_ABBREVIATIONS.get(text.toUpperCase());
    if (abbreviation) {
      if ('summer' in abbreviation && abbreviation.summer) fields.claim(PART.summerZone);
      return this.setZone(zoneNamed(text), 'zone' in abbreviation ? 'history' : undefined);
    }
    const word = WORDS.get(text);
    if (timeOnly && (word?.kind === 'month' || word?.kind === 'weekday')) throw BAD_SYNTAX;
    switch (word?.kind) {
      case undefined: {
        const zone = findTimeZone(text);
        if (!zone) throw BAD_SYNTAX;
        return this.setZone(zone, 'name');
      }
      case 'noise':
        return;
      case 'special':
        return this.readSpecial(text);
      case 'month': {
        // In `8 January`, the number that was taken for the month is the day.
        const numbered = fields.has(PART.month) && !fields.monthWasNamed && fields.month >= 1 && fields.month <= 31;
        fields.set(numbered ? 'day' : 'month', fields.month);
        fields.month = word.month;
        fields.monthWasNamed = true;
        return;
      }
      case 't':
        if (!timeOnly && !fields.has(PART.date)) throw BAD_SYNTAX;
        if (!['number', 'time', 'date'].includes(this.tokens[index + 1]?.kind)) throw BAD_SYNTAX;
        this.label = text;
        return;
      case 'label':
        this.label = text;
        return;
      default:
        fields.claim(
          PART[word!.kind as 'weekday' | 'meridiem' | 'era' | 'dst'] | (text === 'dst' ? PART.summerZone : 0),
        );
        this.words[word!.kind] = text;
    }
  }

  private readSpecial(name: string): void {
    const { fields, timeOnly } = this;
    this.words.special = undefined;
    if (name === 'allballs') {
      fields.claim(PART.time);
      return this.setZone(UTC);
    }
    if (name === 'now') {
      const now = this.now();
      fields.setClock(now);
      if (timeOnly) return;
      fields.setDays(now.days);
      return this.setZone(fixedZone(now.offset));
    }
    if (timeOnly) throw BAD_SYNTAX;
    if (name in DAYS_FROM_TODAY) return fields.setDays(this.now().days + DAYS_FROM_TODAY[name]);
    fields.claim(PART.special);
    this.words.special = name;
  }

  private now(): CivilTime & { offset: number } {
    const instant = this.format.now ?? currentTimestamp();
    const zone = sessionZone(this.format);
    return { ...civilTime(zone.toLocal(instant)), offset: zone.periodOf(instant).offset };
  }

  private takeTimeLabel(): void {
    if (this.label && this.label !== 't') throw BAD_SYNTAX;
    this.label = undefined;
  }

  private setZone(zone: TimeZone, by?: 'name' | 'history'): void {
    this.fields.claim(PART.zone);
    this.zone = zone;
    this.zoneBy = by;
  }
}

/** A leap second and 24:00:00 are allowed. */
function checkClock(clock: ClockTime): ClockTime {
  if (clock.minute > 59 || clock.second > 60 || microsOfClock(clock) > DAY) throw BAD_FIELD;
  return clock;
}
