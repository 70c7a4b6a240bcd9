/** Dates, times and intervals, read and printed as Postgres does. */

export { currentTimestamp } from './clock.js';
export { TimeZone } from './time-zone.js';
export { ZONE_ABBREVIATIONS } from './zone-abbreviations.js';
export { findTimeZone, sessionZone, timeZoneNames, zoneNamed } from './zone-names.js';
export { resolveTimeZone } from './zone-setting.js';
