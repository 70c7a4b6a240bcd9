import { esql } from '../../engine/engine-sql.js';
import { T } from '../../types/builtin-types.js';
import { DAY, dayOfTimestamp, floorModulo, isFiniteTimestamp, SECOND } from '../../types/datetime/calendar.js';
import type { TimeZone } from '../../types/datetime/time-zone.js';
import { instantOfLocal, localTimestamp, startOfDate } from '../../types/datetime/timestamp-arithmetic.js';
import { formatTimetz, readTimetz } from '../../types/datetime/timetz.js';
import type { Interval } from '../../types/value.js';
import { cast } from '../registry/define.js';
import type { CastRule } from '../registry/routine.js';
import { inZone, TIMESTAMP_TYPES, unless, wallClock, zoneFor } from './engine-sql.js';
import { shiftSql } from './zone-shift.js';

export function dateOfInstant(instant: bigint, zone: TimeZone): number {
  return isFiniteTimestamp(instant) ? dayOfTimestamp(zone.toLocal(instant)) : Number(instant) * Infinity;
}

export function timeOfInstant(instant: bigint, zone: TimeZone): bigint {
  return floorModulo(zone.toLocal(instant), DAY);
}

export function timetzOfInstant(instant: bigint, zone: TimeZone): string {
  return formatTimetz({ time: timeOfInstant(instant, zone), offset: zone.periodOf(instant).offset });
}

export function datetimeCasts(): CastRule[] {
  return [
    cast('date -> timestamp', 'implicit', {
      ...inZone('timestamp', (zone) => (days: number) => startOfDate(days, zone)),
      lower: ([{ sql }], lowering) =>
        unless([esql`${sql} >= DATE '294247-01-01'`], lowering, esql`CAST(${sql} AS TIMESTAMP)`),
    }),
    cast('date -> timestamptz', 'implicit', {
      ...inZone('timestamptz', (zone) => (days: number) => startOfDate(days, zone)),
      lower: ([date], lowering) => lowering.cast(lowering.cast(date, T.timestamp), T.timestamptz).sql,
    }),
    cast('timestamp -> timestamptz', 'implicit', {
      ...inZone('timestamptz', (zone) => (local: bigint) => instantOfLocal(local, zone)),
      lower: ([local], lowering) => shiftSql(local, zoneFor('timestamptz', lowering), 'to instant', lowering),
    }),
    cast('timestamptz -> timestamp', 'assignment', {
      ...inZone('timestamptz', (zone) => (instant: bigint) => localTimestamp(instant, zone)),
      lower: ([instant], lowering) => shiftSql(instant, zoneFor('timestamptz', lowering), 'to local', lowering),
    }),
    ...TIMESTAMP_TYPES.flatMap((type) => [
      cast(`${type} -> date`, 'assignment', {
        ...inZone(type, (zone) => (instant: bigint) => dateOfInstant(instant, zone)),
        lower: ([value], lowering) => esql`CAST(${wallClock(value, lowering)} AS DATE)`,
      }),
      cast(`${type} -> time`, 'assignment', {
        ...inZone(
          type,
          (zone) => (instant: bigint) => (isFiniteTimestamp(instant) ? timeOfInstant(instant, zone) : null),
        ),
        lower: ([value], lowering) =>
          esql`(CASE WHEN isfinite(${value.sql}) THEN CAST(${wallClock(value, lowering)} AS TIME) END)`,
      }),
    ]),
    cast(
      'timestamptz -> timetz',
      'assignment',
      inZone(
        'timestamptz',
        (zone) => (instant: bigint) => (isFiniteTimestamp(instant) ? timetzOfInstant(instant, zone) : null),
      ),
    ),
    cast('time -> timetz', 'implicit', {
      volatility: 'stable',
      prepare: (site) => {
        const zone = zoneFor('timestamptz', site);
        const midnight = dateOfInstant(site.env.transactionStart, zone) * 86400;
        return (time: bigint) => formatTimetz({ time, offset: zone.offsetOfLocal(midnight + Number(time / SECOND)) });
      },
    }),
    cast('timetz -> time', 'assignment', { evaluate: (value: string) => readTimetz(value).time }),
    cast('time -> interval', 'implicit', {
      evaluate: (micros: bigint) => ({ months: 0, days: 0, micros }),
      lower: ([time]) => esql`to_microseconds(epoch_us(${time.sql}))`,
    }),
    cast('interval -> time', 'assignment', { evaluate: ({ micros }: Interval) => floorModulo(micros, DAY) }),
  ];
}
