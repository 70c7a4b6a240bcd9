import { StringConstant } from './engine-sql.js';
import type { PgType } from '../types/pg-type.js';
import { SQL_STATES, type Condition } from '../types/sql-state.js';
import { TIMESTAMP_INFINITY, type Interval, type Value } from '../types/value.js';
import { MICROS_PER_DAY, packedDate } from './calendar.js';
import { RAISE_END, RAISE_START } from './engine-errors.js';
import { esql, joinSql, joinSqlOr, type EngineSql } from './engine-sql.js';
import { elementOf, physicalType, storageOf } from './physical-type.js';

export function quoteString(text: string): EngineSql {
  const quoted = new StringConstant(text);
  // The engine reads SQL as a C string, which a zero byte would cut short.
  return text.includes('\0') ? esql`(${quoted.text.replaceAll('\0', "' || chr(0) || '")})` : quoted;
}

/** Engine SQL for a constant, of exactly `physicalType(type)`. */
export function literal(value: Value, type: PgType): EngineSql {
  if (value instanceof Uint8Array && value.length > 64)
    return esql`from_base64('${Buffer.from(value).toString('base64')}')`;
  return esql`CAST(${untyped(value, type)} AS ${physicalType(type)})`;
}

/** Engine SQL that raises an error when it is evaluated. It fits any branch of a CASE. */
export function raiseSql(condition: Condition, messageSql: EngineSql): EngineSql {
  return esql`error(concat('${RAISE_START}${SQL_STATES[condition]}', ${messageSql}, '${RAISE_END}'))`.marked(
    'fallible',
  );
}

function untyped(value: Value, type: PgType): EngineSql {
  if (value === null) return esql`NULL`;
  if (type.kind === 'array')
    return esql`[${joinSql((value as Value[]).map((item) => untyped(item, elementOf(type))))}]`;
  if (type.kind === 'record') {
    const items = value as Value[];
    const fields = (type.fields ?? []).map((field, at) => esql`f${at + 1}: ${literal(items[at] ?? null, field.type)}`);
    return esql`{${joinSqlOr(fields, 'f0: NULL')}}`;
  }
  return quoteString(engineText(value, type));
}

/** Text that the engine casts to this scalar, with no loss. */
export function engineText(value: Value, type: PgType): string {
  switch (storageOf(type)) {
    case 'FLOAT':
    case 'DOUBLE':
      return Object.is(value, -0) ? '-0' : String(value);
    case 'BLOB':
      return Buffer.from(value as Uint8Array)
        .toString('hex')
        .replace(/../g, '\\x$&');
    case 'DATE':
      return dateText(value as number);
    case 'TIME':
      return timeText(value as bigint);
    case 'TIMESTAMP':
      return timestampText(value as bigint);
    case 'INTERVAL':
      return intervalText(value as Interval);
    default:
      return String(value);
  }
}

const pad = (value: number | bigint, width: number): string => String(value).padStart(width, '0');

function dateText(days: number): string {
  if (!Number.isFinite(days)) return days > 0 ? 'infinity' : '-infinity';
  const packed = packedDate(days);
  const year = Math.floor(packed / 10000);
  const rest = packed - year * 10000;
  const monthAndDay = `${pad(Math.floor(rest / 100), 2)}-${pad(rest % 100, 2)}`;
  return year > 0 ? `${pad(year, 4)}-${monthAndDay}` : `${pad(1 - year, 4)}-${monthAndDay} (BC)`;
}

function timeText(micros: bigint): string {
  const seconds = micros / 1_000_000n;
  return `${pad(seconds / 3600n, 2)}:${pad((seconds / 60n) % 60n, 2)}:${pad(seconds % 60n, 2)}.${pad(micros % 1_000_000n, 6)}`;
}

function timestampText(micros: bigint): string {
  if (micros === TIMESTAMP_INFINITY) return 'infinity';
  if (micros === -TIMESTAMP_INFINITY) return '-infinity';
  const time = ((micros % MICROS_PER_DAY) + MICROS_PER_DAY) % MICROS_PER_DAY;
  return `${dateText(Number((micros - time) / MICROS_PER_DAY))} ${timeText(time)}`;
}

/** The microseconds go in two parts, because the engine cannot read the lowest 64-bit number whole. */
function intervalText({ months, days, micros }: Interval): string {
  return `${months} months ${days} days ${micros / 2n} microseconds ${micros - micros / 2n} microseconds`;
}
