import type { FormatContext } from '../format-context.js';
import { PgError } from '../pg-error.js';
import { TIMESTAMP_INFINITY } from '../value.js';
import { DAY, daysInMonth, daysOf, isValidDate, isValidTimestamp, SECOND } from './calendar.js';
import { DatetimeReader, readOffset, type Reading } from './datetime-reader.js';
import { fixedZone } from './time-zone.js';
import { formatTimetz } from './timetz.js';
import { reading, tokenize } from './tokens.js';
import { sessionZone, UTC } from './zone-names.js';

const ISO =
  /^(\d{4})-(\d\d)-(\d\d)(?:[ T]([01]\d|2[0-3]):([0-5]\d):([0-5]\d)(?:\.(\d{1,6}))?(Z|[+-](?:0\d|1[0-5])(?::[0-5]\d)?)?)?$/;

/** The form that nearly all data has, without the general reader's cost. */
function readIso(text: string): Reading | undefined {
  const match = ISO.exec(text);
  if (!match) return undefined;
  const [year, month, day] = [Number(match[1]), Number(match[2]), Number(match[3])];
  if (year < 1 || month < 1 || month > 12 || day < 1 || day > daysInMonth(year, month)) return undefined;
  const days = daysOf(year, month, day);
  if (!match[4]) return { days, time: 0n };
  const seconds = Number(match[4]) * 3600 + Number(match[5]) * 60 + Number(match[6]);
  const time = BigInt(seconds * 1e6 + (match[7] ? Number(match[7].padEnd(6, '0')) : 0));
  const offset = match[8];
  return {
    days,
    time,
    zone: !offset ? undefined : offset === 'Z' || offset === '+00' ? UTC : fixedZone(readOffset(offset)),
  };
}

function read(typeName: string, text: string, format: FormatContext, timeOnly = false): Reading {
  const room = typeName.startsWith('timestamp') ? 153 : 129;
  return reading(typeName, text, () => new DatetimeReader(tokenize(text, room), format, timeOnly).read());
}

export function parseDate(text: string, format: FormatContext): number {
  const { days } = readIso(text) ?? read('date', text, format);
  if (isValidDate(days) || !Number.isFinite(days)) return days;
  throw new PgError('datetime_field_overflow', `date out of range: "${text}"`);
}

export function parseTime(text: string, format: FormatContext): bigint {
  return read('time', text, format, true).time;
}

export function parseTimetz(text: string, format: FormatContext): string {
  const { days, time, zone = sessionZone(format) } = read('time with time zone', text, format, true);
  return formatTimetz({ time, offset: zone.offsetOfLocal(days * 86400 + Number(time / SECOND)) });
}

export function parseTimestamp(text: string, format: FormatContext): bigint {
  const { days, time } = readIso(text) ?? read('timestamp', text, format);
  return timestampOf({ days, time, zone: UTC }, text);
}

export function parseTimestamptz(text: string, format: FormatContext): bigint {
  const { days, time, zone = sessionZone(format) } = readIso(text) ?? read('timestamp with time zone', text, format);
  return timestampOf({ days, time, zone }, text);
}

function timestampOf({ days, time, zone }: Required<Reading>, text: string): bigint {
  if (!Number.isFinite(days)) return days < 0 ? -TIMESTAMP_INFINITY : TIMESTAMP_INFINITY;
  const local = BigInt(days) * DAY + time;
  const instant = zone === UTC ? local : zone.toInstant(local);
  if (isValidTimestamp(instant)) return instant;
  throw new PgError('datetime_field_overflow', `timestamp out of range: "${text}"`);
}
