import { joinShaped, splitShaped } from './array-text.js';
import { T } from './builtin-types.js';
import { codecOf } from './codecs/index.js';
import { roundMicros, roundTimestamp } from './datetime/calendar.js';
import { fitInterval, FULL_PRECISION, FULL_RANGE, INTERVAL_RANGES, intervalModifiers } from './datetime/interval.js';
import { formatTimetz, readTimetz } from './datetime/timetz.js';
import { fitNumeric } from './numeric/index.js';
import { PgError } from './pg-error.js';
import { numericModifiers, numericTypmod, TYPMOD_OFFSET, type PgType } from './pg-type.js';
import { flatType } from './shaped-array.js';
import type { Interval, Value } from './value.js';

const MAX_LENGTH = 10485760;
const MAX_SECOND_DIGITS = 6;

const invalid = (message: string): PgError => new PgError('invalid_parameter_value', message);

/** Encodes the numbers in `varchar(10)` or `numeric(5,2)`. For an interval the parser gives a field mask first. */
export function typmodFrom(type: PgType, modifiers: readonly number[]): number {
  if (modifiers.length === 0) return -1;
  const [first, second] = modifiers;
  switch (type.base || type.vector ? undefined : type.kind) {
    case 'array':
      return typmodFrom(type.element!, modifiers);
    case 'varchar':
    case 'bpchar': {
      const name = type.kind === 'bpchar' ? 'char' : 'varchar';
      if (modifiers.length > 1) throw invalid('invalid type modifier');
      if (first < 1) throw invalid(`length for type ${name} must be at least 1`);
      if (first > MAX_LENGTH) throw invalid(`length for type ${name} cannot exceed ${MAX_LENGTH}`);
      return first + TYPMOD_OFFSET;
    }
    case 'numeric':
      if (modifiers.length > 2) throw invalid('invalid NUMERIC type modifier');
      if (first < 1 || first > 1000) throw invalid(`NUMERIC precision ${first} must be between 1 and 1000`);
      if (Math.abs(second) > 1000) throw invalid(`NUMERIC scale ${second} must be between -1000 and 1000`);
      return numericTypmod(first, second ?? 0);
    case 'time':
    case 'timetz':
    case 'timestamp':
    case 'timestamptz': {
      if (modifiers.length > 1) throw invalid('invalid type modifier');
      const name = `${type.kind.replace('tz', '').toUpperCase()}(${first})`;
      return secondDigits(first, type.kind.endsWith('tz') ? `${name} WITH TIME ZONE` : name);
    }
    case 'interval':
      if (modifiers.length > 2 || !INTERVAL_RANGES.has(first)) throw invalid('invalid INTERVAL type modifier');
      if (modifiers.length === 2) return (first << 16) | secondDigits(second, `INTERVAL(${second})`);
      return first === FULL_RANGE ? -1 : (first << 16) | FULL_PRECISION;
    default: {
      const { modifier } = codecOf(type);
      if (!modifier || type.base) {
        throw new PgError('syntax_error', `type modifier is not allowed for type "${type.name}"`);
      }
      if (modifiers.length > 1) throw invalid('invalid type modifier');
      modifier.check(first);
      return first;
    }
  }
}

function secondDigits(digits: number, name: string): number {
  if (digits < 0) throw invalid(`${name} precision must not be negative`);
  return Math.min(digits, MAX_SECOND_DIGITS);
}

/** Fits a value to `type.typmod`. An explicit cast cuts a long string; an assignment refuses it. */
export function applyTypmod(type: PgType, value: Value, explicit: boolean): Value {
  if (type.typmod < 0 || value === null) return value;
  if (type.flat) {
    const { dimensions, items } = splitShaped(value as string);
    return joinShaped({ dimensions, items: applyTypmod(flatType(type), items, explicit) as (string | null)[] });
  }
  switch (type.kind) {
    case 'varchar':
    case 'bpchar':
      return fitString(type, value as string, explicit);
    case 'numeric':
      return fitNumeric(value as string, type.typmod);
    case 'time':
      return roundMicros(value as bigint, type.typmod);
    case 'timetz': {
      const { time, offset } = readTimetz(value as string);
      return formatTimetz({ time: roundMicros(time, type.typmod), offset });
    }
    case 'timestamp':
    case 'timestamptz':
      return roundTimestamp(value as bigint, type.typmod);
    case 'interval':
      return fitInterval(value as Interval, type.typmod);
    case 'array':
      return (value as Value[]).map((element) => applyTypmod(type.element!, element, explicit));
    default:
      return codecOf(type).modifier?.fit(value as string, type.typmod, explicit) ?? value;
  }
}

function fitString(type: PgType, text: string, explicit: boolean): string {
  const limit = type.typmod - TYPMOD_OFFSET;
  const padded = type.kind === 'bpchar';
  if (!padded && text.length <= limit) return text;
  let end = 0;
  let count = 0;
  for (; end < text.length && count < limit; count++) end += text.codePointAt(end)! > 0xffff ? 2 : 1;
  if (!explicit && /[^ ]/.test(text.slice(end))) {
    const name = padded ? 'character' : 'character varying';
    throw new PgError('string_data_right_truncation', `value too long for type ${name}(${limit})`);
  }
  return text.slice(0, end) + (padded ? ' '.repeat(limit - count) : '');
}

/** The type as SQL spells it, with its modifier: `character varying(10)[]`. */
export function formatType(type: PgType): string {
  const { typmod, displayName } = type;
  if (type.flat && !type.base) return `${formatType(flatType(type))}[]`;
  // `bit` alone would mean `bit(1)`.
  if (typmod < 0 && type.oid === T.bit.oid) return '"bit"';
  if (typmod < 0 || type.base) return displayName;
  switch (type.kind) {
    case 'array':
      return `${formatType(type.element!)}[]`;
    case 'varchar':
    case 'bpchar':
      return `${displayName}(${typmod - TYPMOD_OFFSET})`;
    case 'numeric': {
      const { precision, scale } = numericModifiers(typmod);
      return `numeric(${precision},${scale})`;
    }
    case 'time':
    case 'timetz':
    case 'timestamp':
    case 'timestamptz':
      return displayName.replace(' ', `(${typmod}) `);
    case 'interval': {
      const { fields, precision } = intervalModifiers(typmod);
      return `interval${fields && ` ${fields}`}${precision === undefined ? '' : `(${precision})`}`;
    }
    default:
      return codecOf(type).modifier ? `${displayName}(${typmod})` : displayName;
  }
}
