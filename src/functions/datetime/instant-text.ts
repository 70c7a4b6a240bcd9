import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import { quoteString } from '../../engine/literal.js';
import type { Operand } from '../../engine/operand.js';
import { T } from '../../types/builtin-types.js';
import { type TimeZone, type ZonePeriod } from '../../types/datetime/time-zone.js';
import type { Lowering } from '../registry/routine.js';

/**
 * A timestamptz of the years 1 to 9999 in ISO form, with its offset in the session's `zone`. JSON's form has a `T`,
 * and always the offset's minutes.
 */
export function instantTextSql(
  instant: Operand,
  zone: TimeZone,
  form: 'text' | 'json',
  lowering: Pick<Lowering, 'cast'>,
): EngineSql {
  const local = lowering.cast(instant, T.timestamp).sql;
  const clock = form === 'json' ? esql`replace(CAST(${local} AS VARCHAR), ' ', 'T')` : esql`CAST(${local} AS VARCHAR)`;
  const suffix = byPeriodSql(instant.sql, local, zone, ({ offset }) => offsetText(offset, form));
  return esql`(${clock} || ${suffix})`;
}

/** A text that depends on the zone's period at an instant. It is NULL where periods of one offset differ in it. */
export function byPeriodSql(
  instant: EngineSql,
  local: EngineSql,
  zone: TimeZone,
  textOf: (period: ZonePeriod) => string,
): EngineSql {
  if (zone.periods.length === 1) return quoteString(textOf(zone.periods[0]));
  const texts = new Map<number, string | undefined>();
  for (const period of zone.periods.toReversed()) {
    const text = textOf(period);
    texts.set(period.offset, texts.has(period.offset) && texts.get(period.offset) !== text ? undefined : text);
  }
  const branches = [...texts].map(
    ([offset, text]) => esql`WHEN ${offset * 1e6} THEN ${text === undefined ? 'NULL' : quoteString(text)}`,
  );
  const shift = esql`epoch_us(${local}) - epoch_us(${instant})`;
  return esql`list_transform([${shift}], lambda shift: CASE shift ${joinSql(branches, ' ')} END)[1]`;
}

function offsetText(seconds: number, form: 'text' | 'json'): string {
  const size = Math.abs(seconds);
  const parts = [Math.floor(size / 3600), Math.floor(size / 60) % 60, size % 60];
  while (parts.length > (form === 'json' ? 2 : 1) && parts.at(-1) === 0) parts.pop();
  return (seconds < 0 ? '-' : '+') + parts.map((part) => String(part).padStart(2, '0')).join(':');
}
