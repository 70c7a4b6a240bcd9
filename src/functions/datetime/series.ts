import { esql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { isValidTimestamp } from '../../types/datetime/calendar.js';
import { intervalSpan } from '../../types/datetime/interval.js';
import type { TimeZone } from '../../types/datetime/time-zone.js';
import { addToTimestamp } from '../../types/datetime/timestamp-arithmetic.js';
import { PgError } from '../../types/pg-error.js';
import type { Interval } from '../../types/value.js';
import { fn } from '../registry/define.js';
import type { Lowering, Routine } from '../registry/routine.js';
import { inZone, isRemote, isVast, TIMESTAMP_TYPES, unless, zoneFor } from './engine-sql.js';

const MAX_SERIES_LENGTH = 5_000_000;

export function seriesFunctions(): Routine[] {
  return TIMESTAMP_TYPES.map((type) =>
    fn(`generate_series(${type}, ${type}, interval) -> setof ${type}`, {
      ...inZone(type, (zone) => (start: bigint, stop: bigint, step: Interval) => series(start, stop, step, zone)),
      lower: (args, lowering) => {
        const native = nativeSeries(args, lowering);
        return native && unless([isRemote(args[0]), isRemote(args[1])], lowering, native);
      },
      scan: (args, lowering) => {
        const known = args
          .slice(0, 2)
          .every(({ constant }) => typeof constant === 'bigint' && isValidTimestamp(constant));
        return known ? nativeSeries(args, lowering) : undefined;
      },
    }),
  );
}

/** The engine takes a step whose fields all have one sign, and knows no zones. */
function nativeSeries([start, stop, step]: readonly Operand[], lowering: Lowering): EngineSql | undefined {
  if (!step.constant || isVast(step)) return undefined;
  const { months, days, micros } = step.constant as Interval;
  const signs = new Set([months, days, Number(micros)].filter(Boolean).map(Math.sign));
  const { fixedOffset } = zoneFor(start.type.kind, lowering);
  if (signs.size !== 1 || (months && fixedOffset !== 0) || (days && fixedOffset === undefined)) return undefined;
  return esql`generate_series(${start.sql}, ${stop.sql}, ${step.sql})`;
}

function series(start: bigint, stop: bigint, step: Interval, zone: TimeZone): bigint[] {
  const direction = intervalSpan(step);
  if (direction === 0n) throw new PgError('invalid_parameter_value', 'step size cannot equal zero');
  const items: bigint[] = [];
  for (let at = start; direction > 0n ? at <= stop : at >= stop; at = addToTimestamp(at, step, zone)) {
    if (items.push(at) > MAX_SERIES_LENGTH) {
      throw new PgError('program_limit_exceeded', `this series has more than ${MAX_SERIES_LENGTH} rows`);
    }
  }
  return items;
}
