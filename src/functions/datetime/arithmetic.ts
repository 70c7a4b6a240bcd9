import { esql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { T } from '../../types/builtin-types.js';
import {
  checkDate,
  DAY,
  floorModulo,
  isFiniteTimestamp,
  isValidTimestamp,
  SECOND,
} from '../../types/datetime/calendar.js';
import {
  addIntervals,
  divideInterval,
  multiplyInterval,
  negateInterval,
  subtractIntervals,
} from '../../types/datetime/interval-arithmetic.js';
import { addToTimestamp, startOfDate, subtractTimestamps } from '../../types/datetime/timestamp-arithmetic.js';
import { formatTimetz, readTimetz } from '../../types/datetime/timetz.js';
import { UTC } from '../../types/datetime/zone-names.js';
import { PgError } from '../../types/pg-error.js';
import type { Interval, Value } from '../../types/value.js';
import { operator } from '../registry/define.js';
import { computationOf, computed } from '../registry/implementation.js';
import type { Evaluate, Lowering, Routine } from '../registry/routine.js';
import { intervalMicros, inZone, isRemote, isVast, TIMESTAMP_TYPES, unless, zoneFor } from './engine-sql.js';
import { lowerScaling } from './interval-sql.js';

type Sign = '+' | '-';

const SIGNS: Sign[] = ['+', '-'];

const signed = (sign: Sign, span: Interval): Interval => (sign === '+' ? span : negateInterval(span));
export const moveClock = (time: bigint, sign: Sign, { micros }: Interval): bigint =>
  floorModulo(sign === '+' ? time + micros : time - micros, DAY);

export function arithmeticOperators(): Routine[] {
  const routines = [...SIGNS.flatMap(additions), ...differences(), ...combinations(), ...scalings()];
  const commutes = ({ name, args }: Routine): boolean => '+*'.includes(name) && args[0].oid !== args[1].oid;
  return [...routines, ...routines.filter(commutes).map(commuted)];
}

function commuted(routine: Routine): Routine {
  const swap =
    (evaluate: Evaluate): Evaluate =>
    (a: Value, b: Value) =>
      (evaluate as (a: Value, b: Value) => Value)(b, a);
  const { javaScript, lower } = computationOf(routine);
  return {
    ...routine,
    args: routine.args.toReversed(),
    implementation: computed({
      prepare: javaScript && ((site) => swap(javaScript(site))),
      lower: lower && ((args, lowering) => lower(args.toReversed(), lowering)),
    }),
  };
}

function additions(sign: Sign): Routine[] {
  return [
    operator(`date ${sign} int4 -> date`, {
      evaluate: (date: number, days: number) =>
        Number.isFinite(date) ? checkDate(sign === '+' ? date + days : date - days) : date,
      lower: ([date, days], lowering) =>
        unless(
          [isRemote(date), esql`${days.sql} NOT BETWEEN -1000000 AND 1000000`],
          lowering,
          esql`(${date.sql} ${sign} ${days.sql})`,
        ),
    }),
    operator(`date ${sign} interval -> timestamp`, {
      evaluate: (date: number, span: Interval) => addToTimestamp(startOfDate(date, UTC), signed(sign, span), UTC),
      lower: ([date, span], lowering) =>
        unless([isRemote(date), isVast(span)], lowering, esql`(${date.sql} ${sign} ${span.sql})`),
    }),
    ...TIMESTAMP_TYPES.map((type) =>
      operator(`${type} ${sign} interval -> ${type}`, {
        ...inZone(
          type,
          (zone) => (instant: bigint, span: Interval) => addToTimestamp(instant, signed(sign, span), zone),
        ),
        lower: ([instant, span], lowering) => movedSql(instant, sign, span, lowering),
      }),
    ),
    operator(`time ${sign} interval -> time`, {
      evaluate: (time: bigint, span: Interval) => moveClock(time, sign, span),
      lower: ([time, span]) => esql`(${time.sql} ${sign} ${span.sql})`,
    }),
    operator(`timetz ${sign} interval -> timetz`, {
      evaluate: (value: string, span: Interval) => {
        const { time, offset } = readTimetz(value);
        return formatTimetz({ time: moveClock(time, sign, span), offset });
      },
    }),
    operator(`interval ${sign} interval -> interval`, {
      evaluate: sign === '+' ? addIntervals : subtractIntervals,
      lower: ([a, b], lowering) => unless([isVast(a), isVast(b)], lowering, esql`(${a.sql} ${sign} ${b.sql})`),
    }),
  ];
}

function movedSql(instant: Operand, sign: Sign, span: Operand, lowering: Lowering): EngineSql {
  const zone = zoneFor(instant.type.kind, lowering);
  const known = span.constant as Interval | undefined;
  const rare = [isRemote(instant), isVast(span)];
  const elapsed = esql`(${instant.sql} ${sign} ${span.sql})`;
  if (zone === UTC || zone.fixedOffset === 0 || (known && !known.months && !known.days))
    return unless(rare, lowering, elapsed);

  // The wall clock moves once, so an interval with both months and days is left to JavaScript.
  const months = esql`(year(${span.sql}) * 12 + month(${span.sql}))`;
  const days = esql`day(${span.sql})`;
  const time = esql`to_microseconds(${intervalMicros(span.sql)})`;
  const local = esql`(${lowering.cast(instant, T.timestamp).sql} ${sign} (${span.sql} - ${time}))`;
  const moved = esql`(${lowering.cast({ sql: local, type: T.timestamp }, T.timestamptz).sql} ${sign} ${time})`;
  const native = esql`(CASE WHEN ${months} = 0 AND ${days} = 0 THEN ${elapsed} ELSE ${moved} END)`;
  return unless([...rare, esql`(${months} <> 0 AND ${days} <> 0)`], lowering, native);
}

function differences(): Routine[] {
  return [
    operator('date - date -> int4', {
      evaluate: (a: number, b: number) => {
        if (Number.isFinite(a - b)) return a - b;
        throw new PgError('datetime_field_overflow', 'cannot subtract infinite dates');
      },
      lower: ([a, b], lowering) =>
        unless([esql`isinf(${a.sql})`, esql`isinf(${b.sql})`], lowering, esql`CAST(${a.sql} - ${b.sql} AS INTEGER)`),
    }),
    ...TIMESTAMP_TYPES.map((type) =>
      operator(`${type} - ${type} -> interval`, {
        evaluate: subtractTimestamps,
        lower: ([a, b], lowering) => unless([isRemote(a), isRemote(b)], lowering, esql`(${a.sql} - ${b.sql})`),
      }),
    ),
    operator('time - time -> interval', {
      evaluate: (a: bigint, b: bigint) => ({ months: 0, days: 0, micros: a - b }),
      lower: ([a, b]) => esql`to_microseconds(epoch_us(${a.sql}) - epoch_us(${b.sql}))`,
    }),
    operator('- interval -> interval', {
      evaluate: negateInterval,
      lower: ([span], lowering) => unless([isVast(span)], lowering, esql`(-${span.sql})`),
    }),
  ];
}

export function dateAtTime(date: number, micros: bigint): bigint {
  return addToTimestamp(startOfDate(date, UTC), { months: 0, days: 0, micros }, UTC);
}

export function dateAtTimetz(date: number, value: string): bigint {
  const midnight = startOfDate(date, UTC);
  if (!isFiniteTimestamp(midnight)) return midnight;
  const { time, offset } = readTimetz(value);
  const instant = midnight + time - BigInt(offset) * SECOND;
  if (isValidTimestamp(instant)) return instant;
  throw new PgError('datetime_field_overflow', 'date out of range for timestamp');
}

function combinations(): Routine[] {
  return [
    operator('date + time -> timestamp', {
      evaluate: dateAtTime,
      lower: ([date, time], lowering) => unless([isRemote(date)], lowering, esql`(${date.sql} + ${time.sql})`),
    }),
    operator('date + timetz -> timestamptz', { evaluate: dateAtTimetz }),
  ];
}

function scalings(): Routine[] {
  return [
    operator('interval * float8 -> interval', {
      evaluate: multiplyInterval,
      lower: ([span, factor], lowering) => {
        const known = span.constant as Interval | undefined;
        if (!known) return lowerScaling('*')([span, factor], lowering);
        const { months, days, micros } = known;
        const by = factor.sql;
        // Below 2^53 microseconds a product of doubles is exact, as the engine's product of integers is.
        const limit = Math.min(2e9 / Math.max(Math.abs(months), Math.abs(days)), 9e15 / Math.abs(Number(micros)), 9e15);
        const large = esql`abs(${by}) > ${Math.floor(limit)}`;
        if (months || days)
          return unless([large, esql`${by} <> trunc(${by})`], lowering, esql`(${span.sql} * CAST(${by} AS BIGINT))`);
        return unless([large], lowering, esql`to_microseconds(CAST(CAST(${micros} AS DOUBLE) * ${by} AS BIGINT))`);
      },
    }),
    operator('interval / float8 -> interval', { evaluate: divideInterval, lower: lowerScaling('/') }),
  ];
}
