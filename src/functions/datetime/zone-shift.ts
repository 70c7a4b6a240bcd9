import { esql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import type { TimeZone } from '../../types/datetime/time-zone.js';
import type { Lowering } from '../registry/routine.js';

export type Direction = 'to local' | 'to instant';

/** Slots of about 102 days, from 1970 to 2041. */
const SLOT_BITS = 43;
const SLOT_COUNT = 256;
const SLOT_SECONDS = 2 ** SLOT_BITS / 1e6;

/** For each slot, the second at which the shift changes, and the shifts before and after it. */
interface ShiftTable {
  readonly changes: string;
  readonly shifts: string;
}

const tables: Record<Direction, WeakMap<TimeZone, ShiftTable>> = {
  'to local': new WeakMap(),
  'to instant': new WeakMap(),
};

/**
 * Engine SQL that moves a timestamp between UTC and a zone's wall clock. It looks the offset up in a table made
 * from our own zone data, because the engine's is slower, may be of another year and settles gaps by other rules.
 * Times outside the table, or in a slot with two changes, go to the routine's JavaScript.
 */
export function shiftSql({ sql }: Operand, zone: TimeZone, direction: Direction, lowering: Lowering): EngineSql {
  if (zone.fixedOffset === 0) return sql;
  if (zone.fixedOffset) return esql`(${sql} ${direction === 'to local' ? '+' : '-'} to_seconds(${zone.fixedOffset}))`;
  const table = tables[direction].get(zone) ?? buildTable(zone, direction);
  tables[direction].set(zone, table);
  const micros = esql`epoch_us(${sql})`;
  const slot = esql`greatest((${micros} >> ${SLOT_BITS}) + 1, 0)`;
  const before = esql`CAST(${micros} < ${table.changes}[${slot}] * 1000000 AS BIGINT)`;
  const shifted = esql`make_timestamp(${micros} + ${table.shifts}[${slot} * 2 - ${before}] * 1000000)`;
  return esql`coalesce(${shifted}, CASE WHEN ${sql} IS NOT NULL THEN ${lowering.fallback()} END)`;
}

/** The seconds to add to a time. */
export function shiftAt(zone: TimeZone, seconds: number, direction: Direction): number {
  return direction === 'to local' ? zone.offsetAt(seconds) : 0 - zone.offsetOfLocal(seconds);
}

function buildTable(zone: TimeZone, direction: Direction): ShiftTable {
  const local = direction === 'to local';
  const moments = zone.ends.slice(0, -1).map((end, index) => (local ? end : end + zone.periods[index + 1].offset));
  const changes: (number | 'NULL')[] = [];
  const shifts: number[] = [];
  for (let slot = 0; slot < SLOT_COUNT; slot++) {
    const [start, end] = [slot * SLOT_SECONDS, (slot + 1) * SLOT_SECONDS];
    const inside = moments.filter((moment) => moment > start && moment <= end);
    changes.push(inside.length > 1 ? 'NULL' : (inside[0] ?? 0));
    shifts.push(...[start, end].map((seconds) => shiftAt(zone, Math.floor(seconds), direction)));
  }
  const list = (items: unknown[]): string => `CAST('[${items.join(',')}]' AS BIGINT[])`;
  return { changes: list(changes), shifts: list(shifts) };
}
