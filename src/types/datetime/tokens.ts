import { PgError } from '../pg-error.js';
import { roundHalfEven } from './calendar.js';
import { WORDS } from './words.js';

/** A `date` is any run joined by separators, so a zone's name is one too. A `signed` token is a sign and digits. */
export interface Token {
  readonly kind: 'number' | 'time' | 'date' | 'word' | 'signed';
  readonly text: string;
}

/** Thrown inside the readers, which do not know the whole text or its type. */
export class InputFault {
  constructor(readonly kind: 'syntax' | 'field' | 'month or day' | 'offset') {}
}

export const BAD_SYNTAX = new InputFault('syntax');
export const BAD_FIELD = new InputFault('field');
export const BAD_MONTH_OR_DAY = new InputFault('month or day');
export const BAD_OFFSET = new InputFault('offset');

/** Runs a reader and turns its fault into Postgres's error. */
export function reading<T>(typeName: string, text: string, read: () => T): T {
  try {
    return read();
  } catch (fault) {
    if (!(fault instanceof InputFault)) throw fault;
    if (fault === BAD_SYNTAX)
      throw new PgError('invalid_datetime_format', `invalid input syntax for type ${typeName}: "${text}"`);
    if (fault === BAD_OFFSET) {
      throw new PgError('invalid_time_zone_displacement_value', `time zone displacement out of range: "${text}"`);
    }
    if (typeName === 'interval')
      throw new PgError('interval_field_overflow', `interval field value out of range: "${text}"`);
    const fields = fault === BAD_FIELD ? {} : { hint: 'Perhaps you need a different "datestyle" setting.' };
    throw new PgError('datetime_field_overflow', `date/time field value out of range: "${text}"`, fields);
  }
}

const MAX_TOKENS = 25;
const SEPARATORS = /[ \t-\r!-*,/:-@[-`{-~]*/y;
const NAME_WITH_SEPARATORS = /[a-z][a-z\d+/_.:-]*/y;
const PATTERNS: [Token['kind'], RegExp][] = [
  ['time', /\d+:[\d:.]*/y],
  ['date', /\d+(?:-\d+(?:-[\d-]*)?|\/\d+(?:\/[\d/]*)?|\.\d+\.[\d.]*|-[a-z\d-]*|\/[a-z\d/]*|\.(?!\d)[a-z\d.]*)/y],
  ['number', /\d+(?:\.\d+)?|\.\d*/y],
  ['signed', /[+-][ \t-\r]*\d[\d:.-]*/y],
  ['word', /(?:[+-][ \t-\r]*)?[a-z]+/y],
];

/** Splits date, time and interval input into lower-case tokens of at most `room` characters in all. */
export function tokenize(input: string, room: number): Token[] {
  if (/[^\t-\r -~]/.test(input)) throw BAD_SYNTAX;
  const text = input.toLowerCase();
  const tokens: Token[] = [];
  for (let at = 0; (at += matchAt(SEPARATORS, text, at)!.length) < text.length;) {
    const token = tokenAt(text, at);
    at += token.text.length;
    const compact = token.text.replace(/\s+/, '');
    room -= compact.length + 1;
    if (room < 0 || tokens.push({ kind: token.kind, text: compact }) > MAX_TOKENS) throw BAD_SYNTAX;
  }
  return tokens;
}

function tokenAt(text: string, at: number): Token {
  for (const [kind, pattern] of PATTERNS) {
    const found = matchAt(pattern, text, at);
    if (!found) continue;
    const next = text.charAt(at + found.length);
    const joined = kind === 'word' && (/[-/.]/.test(next) || (/[+\d]/.test(next) && !WORDS.has(found)));
    const name = joined && matchAt(NAME_WITH_SEPARATORS, text, at);
    return name ? { kind: 'date', text: name } : { kind, text: found };
  }
  throw BAD_SYNTAX;
}

function matchAt(pattern: RegExp, text: string, at: number): string | undefined {
  pattern.lastIndex = at;
  return pattern.exec(text)?.[0];
}

export function int32Field(digits: string): number {
  const value = Number(digits);
  if ((value | 0) !== value) throw BAD_FIELD;
  return value | 0;
}

/** The value of `.25`, or 0 for nothing. */
export function fractionOf(text: string): number {
  if (!/^(\.\d*)?$/.test(text)) throw BAD_SYNTAX;
  return Number(`0${text}`);
}

export function microsOfFraction(text: string): number {
  return roundHalfEven(fractionOf(text) * 1e6);
}

/** Reads `h:m`, `h:m:s.f` or `m:s.f`. With `minutesFirst`, two plain fields are minutes and seconds. */
export function readClock(
  text: string,
  minutesFirst = false,
): { hour: bigint; minute: number; second: number; micro: number } {
  const match = /^(\d+):(-?\d+|)(?::(-?\d+|))?(\..*)?$/.exec(text);
  if (!match) throw BAD_SYNTAX;
  const [, first, middle, last, fraction = ''] = match;
  const [hours, minutes, seconds = ''] =
    last === undefined && (fraction || minutesFirst) ? ['0', first, middle] : [first, middle, last];
  const clock = {
    hour: BigInt(hours),
    minute: int32Field(minutes),
    second: int32Field(seconds),
    micro: microsOfFraction(fraction),
  };
  if (clock.minute < 0 || clock.minute > 59 || clock.second < 0 || clock.second > 60) throw BAD_FIELD;
  return clock;
}
