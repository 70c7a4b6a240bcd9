import type { FormatContext } from '../format-context.js';
import type { Interval } from '../value.js';
import { clockTime } from './calendar.js';
import { formatFraction, formatTime } from './datetime-output.js';

const magnitude = (micros: bigint): bigint => (micros < 0n ? -micros : micros);

export function formatInterval(interval: Interval, style: FormatContext['intervalStyle']): string {
  return { postgres, postgres_verbose: verbose, sql_standard: sqlStandard, iso_8601: iso8601 }[style](interval);
}

function dateParts({ months, days }: Interval): [number, string][] {
  return [
    [Math.trunc(months / 12), 'year'],
    [months % 12, 'mon'],
    [days, 'day'],
  ];
}

function postgres(interval: Interval): string {
  const parts: string[] = [];
  let plus = '';
  for (const [count, unit] of dateParts(interval)) {
    if (count === 0) continue;
    parts.push(`${count > 0 ? plus : ''}${count} ${unit}${count === 1 ? '' : 's'}`);
    plus = count < 0 ? '+' : '';
  }
  const { micros } = interval;
  if (micros !== 0n || parts.length === 0) parts.push((micros < 0n ? '-' : plus) + formatTime(magnitude(micros)));
  return parts.join(' ');
}

function verbose(interval: Interval): string {
  const { hour, minute, second, micro } = clockTime(interval.micros);
  const all: [number, string][] = [
    ...dateParts(interval),
    [hour, 'hour'],
    [minute, 'min'],
    [second + micro / 1e6, 'sec'],
  ];
  const parts = all.filter(([count]) => count !== 0);
  if (parts.length === 0) return '@ 0';
  const sign = Math.sign(parts[0][0]);
  const words = parts.map(([count, unit]) => {
    const shown = count * sign;
    return `${shown} ${unit}${(unit === 'sec' ? Math.abs(shown) : shown) === 1 ? '' : 's'}`;
  });
  if (micro) words[words.length - 1] = `${micro * sign < 0 ? '-' : ''}${Math.abs(second)}${formatFraction(micro)} secs`;
  return `@ ${words.join(' ')}${sign < 0 ? ' ago' : ''}`;
}

function sqlStandard({ months, days, micros }: Interval): string {
  const negative = months < 0 || days < 0 || micros < 0n;
  const positive = months > 0 || days > 0 || micros > 0n;
  if (!negative && !positive) return '0';
  const yearMonth = `${Math.floor(Math.abs(months) / 12)}-${Math.abs(months) % 12}`;
  const time = formatTime(magnitude(micros)).replace(/^0/, '');
  if ((negative && positive) || (months !== 0 && (days !== 0 || micros !== 0n))) {
    const sign = (value: number | bigint): string => (value < 0 ? '-' : '+');
    return `${sign(months)}${yearMonth} ${sign(days)}${Math.abs(days)} ${sign(micros)}${time}`;
  }
  return (negative ? '-' : '') + (months ? yearMonth : days ? `${Math.abs(days)} ${time}` : time);
}

function iso8601({ months, days, micros }: Interval): string {
  const { hour, minute, second, micro } = clockTime(micros);
  const part = (count: number, unit: string): string => (count ? count + unit : '');
  const seconds = second || micro ? `${micros < 0n ? '-' : ''}${Math.abs(second)}${formatFraction(micro)}S` : '';
  const date = part(Math.trunc(months / 12), 'Y') + part(months % 12, 'M') + part(days, 'D');
  const time = part(hour, 'H') + part(minute, 'M') + seconds;
  return date || time ? `P${date}${time && `T${time}`}` : 'PT0S';
}
