import { ZONE_ABBREVIATIONS } from '../../types/datetime/zone-abbreviations.js';
import { findTimeZone, timeZoneNames } from '../../types/datetime/zone-names.js';
import type { Interval } from '../../types/value.js';
import { live, type RowSources } from '../row-source.js';

const QUARTER_YEAR = 91 * 86400;

function intervalOf(seconds: number): Interval {
  return { months: 0, days: 0, micros: BigInt(seconds) * 1_000_000n };
}

/** Summer time is an offset above the lowest of the year ahead, which comes round again within the year. */
function zoneAt(name: string, now: bigint): { abbrev: string; utc_offset: Interval; is_dst: boolean } {
  const zone = findTimeZone(name)!;
  const { offset, abbreviation } = zone.periodOf(now);
  const ahead = [1, 2, 3, 4].map((quarter) => zone.offsetAt(Number(now / 1_000_000n) + quarter * QUARTER_YEAR));
  return { abbrev: abbreviation, utc_offset: intervalOf(offset), is_dst: offset > Math.min(...ahead) };
}

export const TIME_ZONE_SOURCES: RowSources = {
  pg_timezone_names: live((env) => timeZoneNames().map((name) => ({ name, ...zoneAt(name, env.transactionStart) }))),

  pg_timezone_abbrevs: live((env) =>
    [...ZONE_ABBREVIATIONS].map(([abbrev, meaning]) =>
      'zone' in meaning
        ? { ...zoneAt(meaning.zone, env.transactionStart), abbrev }
        : { abbrev, utc_offset: intervalOf(meaning.offset), is_dst: meaning.summer },
    ),
  ),
};
