import { PgError } from '../pg-error.js';
import { SECOND } from './calendar.js';
import { formatOffset } from './datetime-output.js';
import { parseInterval } from './interval-input.js';
import { findTimeZone } from './zone-names.js';

/** Checks a value of the TimeZone setting (a name, hours east, or `INTERVAL '...'`) and gives it as SHOW does. */
export function resolveTimeZone(setting: string): string {
  const invalid = (detail?: string): PgError =>
    new PgError('invalid_parameter_value', `invalid value for parameter "TimeZone": "${setting}"`, { detail });
  let offset: number | undefined;
  const literal = /^interval\s*'([^']*)'$/i.exec(setting);
  if (literal) {
    const { months, days, micros } = parseInterval(literal[1], -1, 'postgres');
    if (months || days) throw invalid(`Cannot specify ${months ? 'months' : 'days'} in time zone interval.`);
    offset = Number(micros / SECOND);
  } else if (/^\s*[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(setting)) {
    offset = Math.trunc(Number(setting) * 3600);
  }
  const east = offset === undefined ? undefined : formatOffset(offset);
  const zone = findTimeZone(east ? `<${east}>${east[0] === '-' ? '+' : '-'}${east.slice(1)}` : setting);
  if (!zone) throw invalid(east && 'UTC timezone offset is out of range.');
  return zone.name;
}
