import { T } from '../../../types/builtin-types.js';
import { DEFAULT_FORMAT, type FormatContext } from '../../../types/format-context.js';
import { PgError } from '../../../types/pg-error.js';
import type { PgType } from '../../../types/pg-type.js';
import { formatText, parseText } from '../../../types/text-form.js';
import type { Value } from '../../../types/value.js';
import { literal, type MysqlOperand } from './operands.js';

const DAY = 86_400_000_000n;

function convert(value: Value, from: PgType, to: PgType, { timeZone }: FormatContext): bigint {
  const format = { ...DEFAULT_FORMAT, timeZone };
  return parseText(to, formatText(from, value, format), format) as bigint;
}

/**
 * The local time that divides local times as the instant does. There is none just where the clocks change, since
 * local times there are out of order.
 */
function localBound(instant: bigint, format: FormatContext): bigint | undefined {
  const offset = (at: bigint): bigint => convert(at, T.timestamptz, T.timestamp, format) - at;
  const change = offset(instant + 2n * DAY) - offset(instant - 2n * DAY);
  const margin = (change < 0n ? -change : change) + 1n;
  return offset(instant - margin) === offset(instant + margin) ? instant + offset(instant) : undefined;
}

/** A date or time constant as a literal that compares with `other` as Postgres would compare the two. */
export function timeLiteral(
  value: Value,
  type: PgType,
  other: MysqlOperand,
  format: FormatContext,
): MysqlOperand | undefined {
  if (value === null || type.kind === other.family) return literal(value, type);
  try {
    if (other.family === 'timestamptz') return literal(convert(value, type, T.timestamptz, format), T.timestamptz);
    const local =
      type.kind === 'timestamptz' ? localBound(value as bigint, format) : convert(value, type, T.timestamp, format);
    const bound = local === undefined ? undefined : literal(local, T.timestamp);
    return bound && { ...bound, family: other.family };
  } catch (error) {
    // It is at the end of the calendar.
    if (error instanceof PgError) return undefined;
    throw error;
  }
}

/** Bounds on a TIMESTAMP in the source's own zone, which its index serves. No zone is a day away from UTC. */
export function zonedRange({ origin }: MysqlOperand, operator: string, instants: readonly MysqlOperand[]): string[] {
  if (!origin?.column.zoned || operator === '<>' || instants.some(({ constant }) => typeof constant !== 'bigint'))
    return [];
  const sorted = instants.map(({ constant }) => constant as bigint).sort((one, other) => Number(one - other));
  const low = operator.startsWith('<') ? undefined : literal(sorted[0] - DAY, T.timestamptz);
  const high = operator.startsWith('>') ? undefined : literal(sorted.at(-1)! + DAY, T.timestamptz);
  return [...(low ? [`${origin.name} > ${low.sql}`] : []), ...(high ? [`${origin.name} < ${high.sql}`] : [])];
}

/**
 * Ranges, which an index serves, that hold every NULL and every date that is not in the calendar. Such dates sort
 * between the last day of a month and the first of the next. Outside the given years, all dates are in the ranges.
 */
export function invalidDateRanges(name: string, firstYear: number, lastYear: number, hasTime: boolean): string {
  const day = (year: number, month: number, date: number): string =>
    new Date(Date.UTC(year, month, date)).toISOString().slice(0, 10);
  const ranges = [`${name} IS NULL`, `${name} < '${day(firstYear, 0, 1)}'`, `${name} >= '${day(lastYear + 1, 0, 1)}'`];
  for (let month = 1; month <= 12 * (lastYear + 1 - firstYear); month++) {
    const end = `${day(firstYear, month, 0)}${hasTime ? ' 23:59:59' : ''}`;
    ranges.push(`${name} > '${end}' AND ${name} < '${day(firstYear, month, 1)}'`);
  }
  return `(${ranges.join(' OR ')})`;
}
