import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { T } from '../../types/builtin-types.js';
import { HOUR } from '../../types/datetime/calendar.js';
import type { TimeZone } from '../../types/datetime/time-zone.js';
import { sessionZone, UTC } from '../../types/datetime/zone-names.js';
import type { Interval } from '../../types/value.js';
import type { CallSite, Evaluate, Computation, Lowering, Traits } from '../registry/routine.js';

export type TimestampType = 'timestamp' | 'timestamptz';

export const TIMESTAMP_TYPES: readonly TimestampType[] = ['timestamp', 'timestamptz'];

/** The zone whose wall clock a type's values are read by. A timestamp already is a wall clock. */
export function zoneFor(type: string, { env }: CallSite): TimeZone {
  return type === 'timestamptz' ? sessionZone(env.format) : UTC;
}

/** The JavaScript of a routine that depends on the session's zone when `type` is timestamptz. */
export function inZone(type: string, make: (zone: TimeZone) => Evaluate): Computation & Traits {
  return { volatility: type === 'timestamptz' ? 'stable' : 'immutable', prepare: (site) => make(zoneFor(type, site)) };
}

/** The wall clock of a date, timestamp or timestamptz. */
export function wallClock(operand: Operand, lowering: Lowering): EngineSql {
  return operand.type.kind === 'timestamptz' ? lowering.cast(operand, T.timestamp).sql : operand.sql;
}

/** Runs `native` unless a condition holds. A NULL argument makes the conditions NULL, and so stays native. */
export function unless(conditions: readonly (EngineSql | false)[], lowering: Lowering, native: EngineSql): EngineSql {
  const tests = conditions.filter(Boolean);
  return tests.length
    ? esql`(CASE WHEN ${joinSql(tests, ' OR ')} THEN ${lowering.fallback()} ELSE ${native} END)`
    : native;
}

/** True outside the years 1 to 9999, where eras, infinities and overflow need care. */
export function isRemote({ sql, type }: Operand): EngineSql {
  const name = type.kind === 'date' ? 'DATE' : 'TIMESTAMP';
  return esql`${sql} < ${name} '0001-01-02' OR ${sql} >= ${name} '10000-01-01'`;
}

/** True when a field of an interval is a thousand years or more. */
export function isVast({ sql, constant }: Operand): EngineSql | false {
  if (!constant) return esql`abs(year(${sql})) >= 1000 OR abs(day(${sql})) >= 365000 OR abs(hour(${sql})) >= 8760000`;
  const { months, days, micros } = constant as Interval;
  return (
    (Math.abs(months) >= 12000 || Math.abs(days) >= 365000 || Math.abs(Number(micros / HOUR)) >= 8760000) && esql`true`
  );
}

/** The time field of an interval, in microseconds. */
export function intervalMicros(sql: EngineSql): EngineSql {
  return esql`(hour(${sql}) * 3600000000 + minute(${sql}) * 60000000 + microsecond(${sql}))`;
}

/** A remainder that is never negative. */
export function floorModuloSql(sql: EngineSql, divisor: bigint): EngineSql {
  return esql`((${sql} % ${divisor} + ${divisor}) % ${divisor})`;
}
