import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { T } from '../../types/builtin-types.js';
import type { TimeZone } from '../../types/datetime/time-zone.js';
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
  if (zone.fixedOffset !== undefined) return esql`(${clock} || '${offsetText(zone.fixedOffset, form)}')`;
  const offsets = new Set(zone.periods.map(({ offset }) => offset).reverse());
  const branches = [...offsets].map((offset) => `WHEN ${offset * 1e6} THEN '${offsetText(offset, form)}'`);
  const suffix = esql`list_transform([epoch_us(${local}) - epoch_us(${instant.sql})], lambda shift: CASE shift ${joinSql(branches, ' ')} END)[1]`;
  return esql`(${clock} || ${suffix})`;
}

function offsetText(seconds: number, form: 'text' | 'json'): string {
  const size = Math.abs(seconds);
  const parts = [Math.floor(size / 3600), Math.floor(size / 60) % 60, size % 60];
  while (parts.length > (form === 'json' ? 2 : 1) && parts.at(-1) === 0) parts.pop();
  return (seconds < 0 ? '-' : '+') + parts.map((part) => String(part).padStart(2, '0')).join(':');
}
