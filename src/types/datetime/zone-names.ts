import { createRequire } from 'node:module';
import type moment from 'moment-timezone';
import type { FormatContext } from '../format-context.js';
import { PgError } from '../pg-error.js';
import { posixZone } from './posix-zone.js';
import { fixedZone, TimeZone } from './time-zone.js';
import { ZONE_ABBREVIATIONS } from './zone-abbreviations.js';

const MAX_NAME_LENGTH = 255;
const MAX_CACHED_ZONES = 1000;

export const UTC = fixedZone(0, 'UTC');

const zones = new Map<string, TimeZone>();
let database: { tz: typeof moment.tz; names: Map<string, string> } | undefined;

/** The IANA database, loaded when a zone other than UTC is first named. */
function iana(): NonNullable<typeof database> {
  if (database) return database;
  const { tz } = createRequire(import.meta.url)('moment-timezone') as typeof moment;
  return (database = { tz, names: new Map(tz.names().map((name) => [name.toUpperCase(), name])) });
}

export function timeZoneNames(): string[] {
  return [...iana().names.values()];
}

/** A zone by its IANA name, in any case, or by a POSIX specification. */
export function findTimeZone(name: string): TimeZone | undefined {
  const known = name === 'UTC' ? UTC : zones.get(name);
  if (known || name.length > MAX_NAME_LENGTH) return known;
  const zone = ianaZone(name.toUpperCase()) ?? posixZone(name.toUpperCase());
  if (zones.size >= MAX_CACHED_ZONES) zones.clear();
  if (zone) zones.set(name, zone);
  return zone;
}

function ianaZone(upper: string): TimeZone | undefined {
  const name = iana().names.get(upper);
  const data = name && iana().tz.zone(name);
  if (!data) return undefined;
  const periods = data.offsets.map((west, index) => ({
    offset: 0 - Math.round(west * 60),
    abbreviation: data.abbrs[index],
  }));
  return new TimeZone(
    name,
    periods,
    data.untils.map((millis) => Math.round(millis / 1000)),
  );
}

export function sessionZone(format: FormatContext): TimeZone {
  return findTimeZone(format.timeZone) ?? zoneNamed(format.timeZone);
}

/** A zone as AT TIME ZONE reads its name: an abbreviation comes first. */
export function zoneNamed(name: string): TimeZone {
  const upper = name.toUpperCase();
  const meaning = ZONE_ABBREVIATIONS.get(upper);
  if (meaning) return 'zone' in meaning ? abbreviationZone(upper, meaning.zone) : fixedZone(meaning.offset, upper);
  const zone = findTimeZone(name);
  if (!zone) throw new PgError('invalid_parameter_value', `time zone "${name}" not recognized`);
  return zone;
}

/** The offsets that an abbreviation such as MSK has stood for. */
function abbreviationZone(abbreviation: string, zoneName: string): TimeZone {
  const zone = findTimeZone(zoneName)!;
  let latest = zone.periods.find((period) => period.abbreviation === abbreviation);
  if (!latest) return zone;
  const periods = zone.periods.map((period) => (period.abbreviation === abbreviation ? (latest = period) : latest!));
  return new TimeZone(abbreviation, periods, zone.ends);
}
