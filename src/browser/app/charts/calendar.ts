/** Times on an axis are milliseconds since 1970 on the session's wall clock, so UTC's calendar applies. */

import type { Period } from './chart-settings.js';

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
const LENGTHS: Readonly<Record<Period, number>> = {
  minute: MINUTE,
  hour: HOUR,
  day: DAY,
  week: 7 * DAY,
  month: 30.44 * DAY,
  year: 365.25 * DAY,
};

/** The shortest period that cuts a span into at most `most` parts. */
export function periodFor(span: number, most: number, wholeDays: boolean): Period {
  const periods = (Object.keys(LENGTHS) as Period[]).filter((period) => !wholeDays || LENGTHS[period] >= DAY);
  return periods.find((period) => span / LENGTHS[period] <= most) ?? 'year';
}

/** `time` must be the start of a period. */
export function later(time: number, period: Period, count = 1): number {
  if (period !== 'month' && period !== 'year') return time + count * LENGTHS[period];
  const date = new Date(time);
  return date.setUTCMonth(date.getUTCMonth() + count * (period === 'year' ? 12 : 1));
}

export function timeText(time: number, period: Period): string {
  const [date, clock] = new Date(time).toISOString().split('T');
  if (period === 'year') return date.slice(0, -6);
  if (period === 'month') return date.slice(0, -3);
  return LENGTHS[period] >= DAY ? date : `${date} ${clock.slice(0, 5)}`;
}

/** From a date or timestamp in Postgres's ISO style. NaN for any other text, such as `infinity`. */
export function parseTime(text: string): number {
  const parts = /^(\d{4}-\d\d-\d\d)(?: (\d\d:\d\d:\d\d(?:\.\d+)?)(?:[+-][\d:]+)?)?$/.exec(text);
  return parts ? Date.parse(`${parts[1]}T${parts.at(2) ?? '00:00:00'}Z`) : NaN;
}

/** At most `most` starts of periods between two times. */
export function timeTicks(from: number, to: number, most: number): { period: Period; times: number[] } {
  const suited = periodFor(to - from, 3 * most, false);
  const period = suited === 'week' ? 'day' : suited;
  const step = Math.max(Math.ceil((to - from) / LENGTHS[period] / most), 1);
  const start = new Date(Math.floor(from / Math.min(LENGTHS[period], DAY)) * Math.min(LENGTHS[period], DAY));
  if (period === 'month' || period === 'year') start.setUTCDate(1);
  if (period === 'year') start.setUTCMonth(0);
  const times: number[] = [];
  const first = start.getTime() < from ? later(start.getTime(), period) : start.getTime();
  for (let time = first; time <= to; time = later(time, period, step)) times.push(time);
  return { period, times: times.length ? times : [from] };
}
