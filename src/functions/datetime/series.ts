import { esql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { isValidTimestamp } from '../../types/datetime/calendar.js';
import { intervalSpan } from '../../types/datetime/interval.js';
import type { TimeZone } from '../../types/datetime/time-zone.js';
import { addToTimestamp } from '../../types/datetime/timestamp-arithmetic.js';
import { checkInterrupt } from '../../types/interrupts.js';
import { PgError } from '../../types/pg-error.js';
import { TIMESTAMP_INFINITY, type Interval } from '../../types/value.js';
import { SHORT_SET_ROWS, stepCountSql } from '../lowering/indexed-sets.js';
import { fn } from '../registry/define.js';
import type { Indexer, Lowering, Routine } from '../registry/routine.js';
import { inZone, isRemote, isVast, TIMESTAMP_TYPES, unless, zoneFor } from './engine-sql.js';

const MAX_SERIES_LENGTH = 5_000_000;

export function seriesFunctions(): Routine[] {
  return TIMESTAMP_TYPES.map((type) =>
    fn(`generate_series(${type}, ${type}, interval) -> setof ${type}`, {
      ...inZone(type, (zone) => (start: bigint, stop: bigint, step: Interval) => series(start, stop, step, zone)),
      lower: (args, lowering) => {
        const [start, stop, step] = args;
        const native = nativeSeries(args, lowering);
        if (!native) return undefined;
        const longest = intervalSpan(step.constant as Interval) * BigInt(SHORT_SET_ROWS);
        const isLong = esql`abs(${microsSql(stop)} - ${microsSql(start)}) > abs(${longest})`;
        return unless([isRemote(start), isRemote(stop), isLong], lowering, native);
      },
      scan: (args, lowering) => {
        const known = args
          .slice(0, 2)
          .every(({ constant }) => typeof constant === 'bigint' && isValidTimestamp(constant));
        return known ? nativeSeries(args, lowering) : undefined;
      },
      indexer,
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

function microsSql({ sql }: Operand): EngineSql {
  const infinite = esql`CASE ${sql} WHEN 'infinity' THEN ${TIMESTAMP_INFINITY} WHEN '-infinity' THEN -${TIMESTAMP_INFINITY} END`;
  return esql`CAST(coalesce(epoch_us(${sql}), ${infinite}) AS HUGEINT)`;
}

/** Steps of one length. With months, or days in a zone whose offset changes, each row follows from the one before. */
const indexer: Indexer = ([start, stop, step], lowering) => {
  if (!step.constant || isVast(step)) return undefined;
  const { months, days } = step.constant as Interval;
  const micros = intervalSpan(step.constant as Interval);
  if (months || micros === 0n || (days && zoneFor(start.type.kind, lowering).fixedOffset === undefined))
    return undefined;
  const count = stepCountSql(esql`(${microsSql(stop)} - ${microsSql(start)})`, esql`(${micros})`);
  return {
    count: esql`(CASE WHEN ${start.sql} IS NOT NULL AND ${stop.sql} IS NOT NULL THEN ${count} END)`,
    item: (index) => esql`(${start.sql} + to_microseconds(${index} * ${micros}))`,
  };
};

function series(start: bigint, stop: bigint, step: Interval, zone: TimeZone): bigint[] {
  const direction = intervalSpan(step);
  if (direction === 0n) throw new PgError('invalid_parameter_value', 'step size cannot equal zero');
  const checkLength = (length: number): void => {
    if (length <= MAX_SERIES_LENGTH) return;
    throw new PgError('program_limit_exceeded', `this series has more than ${MAX_SERIES_LENGTH} rows`);
  };
  // Months differ in length, so this is a low estimate.
  checkLength(Number((stop - start) / direction) / 2);
  const items: bigint[] = [];
  for (let at = start; direction > 0n ? at <= stop : at >= stop; at = addToTimestamp(at, step, zone)) {
    checkInterrupt(100);
    checkLength(items.push(at));
  }
  return items;
}
