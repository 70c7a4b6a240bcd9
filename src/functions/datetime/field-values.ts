import {
  civilDate,
  civilTime,
  clockTime,
  DAY,
  dayOfWeek,
  daysOf,
  isFiniteTimestamp,
  isoWeek,
} from '../../types/datetime/calendar.js';
import { JULIAN_DAY_OF_1970, microsOfClock, SECOND, type ClockTime } from '../../types/datetime/calendar.js';
import type { TimeZone } from '../../types/datetime/time-zone.js';
import { readTimetz, timetzInstant } from '../../types/datetime/timetz.js';
import { formatDecimal, numericAdd, numericDivide } from '../../types/numeric/index.js';
import type { PgType } from '../../types/pg-type.js';
import type { Interval, Value } from '../../types/value.js';
import { badField, fieldNamed, groupOfYears, type Field } from './units.js';

/** A whole number, the text of a numeric, or undefined when the type has no such field. */
type Found = number | string | undefined;

/** The fields that grow without bound, and so are infinite for an infinite time. */
export const UNBOUNDED: readonly Field[] = ['year', 'decade', 'century', 'millennium', 'julian', 'isoyear', 'epoch'];

const seconds = (micros: bigint): string => formatDecimal({ units: micros, scale: 6 });

/** `extract(name from value)` as numeric text. */
export function extractField(name: string, value: Value, type: PgType, zone: TimeZone): string | null {
  const field = fieldNamed(name);
  const sign = infiniteSign(value, type);
  const found = field && fieldOf(field, sign ? (type.kind === 'date' ? 0 : 0n) : value, type, zone);
  const zoneOfInfinity = sign && type.kind !== 'date' && field?.startsWith('timezone');
  if (found === undefined && !zoneOfInfinity) throw badField(name, type);
  if (sign) return UNBOUNDED.includes(field!) ? String(sign * Infinity) : null;
  return String(found);
}

function infiniteSign(value: Value, type: PgType): number {
  const infinite =
    type.kind === 'date' ? !Number.isFinite(value) : typeof value === 'bigint' && !isFiniteTimestamp(value);
  return infinite ? Math.sign(Number(value)) : 0;
}

function fieldOf(field: Field, value: Value, type: PgType, zone: TimeZone): Found {
  switch (type.kind) {
    case 'date':
      return field === 'epoch' ? (value as number) * 86400 : dateField(field, value as number);
    case 'time':
      return field === 'epoch' ? seconds(value as bigint) : clockField(field, clockTime(value as bigint));
    case 'timetz': {
      const timetz = readTimetz(value as string);
      if (field === 'epoch') return seconds(timetzInstant(timetz));
      return clockField(field, clockTime(timetz.time)) ?? zoneField(field, timetz.offset);
    }
    case 'interval':
      return intervalField(field, value as Interval);
    default: {
      if (field === 'epoch') return seconds(value as bigint);
      const time = civilTime(zone.toLocal(value as bigint));
      if (field === 'julian') {
        return numericAdd(
          String(time.days + JULIAN_DAY_OF_1970),
          numericDivide(String(microsOfClock(time)), String(DAY)),
        );
      }
      const found = clockField(field, time) ?? dateField(field, time.days);
      return (
        found ?? (type.kind === 'timestamptz' ? zoneField(field, zone.periodOf(value as bigint).offset) : undefined)
      );
    }
  }
}

function clockField(field: Field, { hour, minute, second, micro }: ClockTime): Found {
  if (field === 'hour' || field === 'minute') return field === 'hour' ? hour : minute;
  const scale = ['microsecond', 'millisecond', 'second'].indexOf(field) * 3;
  return scale < 0 ? undefined : formatDecimal({ units: BigInt(second * 1e6 + micro), scale });
}

function zoneField(field: Field, offset: number): Found {
  if (field === 'timezone') return offset;
  if (field === 'timezone_hour') return Math.trunc(offset / 3600);
  return field === 'timezone_minute' ? Math.trunc(offset / 60) % 60 : undefined;
}

function dateField(field: Field, days: number): Found {
  const { year, month, day } = civilDate(days);
  switch (field) {
    case 'day':
      return day;
    case 'month':
      return month;
    case 'quarter':
      return Math.ceil(month / 3);
    case 'year':
      return groupOfYears(year, 1);
    case 'decade':
      return Math.floor(year / 10);
    case 'century':
      return groupOfYears(year, 100);
    case 'millennium':
      return groupOfYears(year, 1000);
    case 'week':
      return isoWeek(days).week;
    case 'isoyear':
      return groupOfYears(isoWeek(days).year, 1);
    case 'dow':
      return dayOfWeek(days);
    case 'isodow':
      return dayOfWeek(days) || 7;
    case 'doy':
      return days - daysOf(year, 1, 0);
    case 'julian':
      return days + JULIAN_DAY_OF_1970;
    default:
      return undefined;
  }
}

export const MONTHS_IN: Partial<Record<Field, number>> = { year: 12, decade: 120, century: 1200, millennium: 12000 };

function intervalField(field: Field, { months, days, micros }: Interval): Found {
  const size = MONTHS_IN[field];
  if (size) return Math.trunc(months / size);
  switch (field) {
    case 'day':
      return days;
    case 'month':
      return months % 12;
    case 'quarter':
      return Math.trunc((months % 12) / 3) + 1;
    case 'epoch':
      return seconds(BigInt((Math.trunc(months / 12) * 365.25 + (months % 12) * 30 + days) * 86400) * SECOND + micros);
    default:
      return clockField(field, clockTime(micros));
  }
}
