import { dayOfWeek, daysInMonth, daysOf } from './calendar.js';
import { fixedZone, TimeZone, type ZonePeriod } from './time-zone.js';

const NAME = String.raw`(<[^>]*>|[^\d,+<-][^\d,+-]*)`;
const TIME = String.raw`([+-]?\d+(?::\d+){0,2})`;
const RULE = String.raw`,(J?\d+|M(?:[1-9]|1[0-2])\.[1-5]\.[0-6])(?:/${TIME})?`;
const SPECIFICATION = new RegExp(`^${NAME}?${TIME}(?:${NAME}${TIME}?(?:${RULE}${RULE})?)?$`);

/** A zone such as `UTC+3` or `CET-1CEST,M3.5.0,M10.5.0/3`, whose offsets count westwards. */
export function posixZone(name: string): TimeZone | undefined {
  const match = SPECIFICATION.exec(name);
  if (!match) return undefined;
  const [, standardName = '', standardTime, summerName, summerTime] = match;
  const [startDay = 'M3.2.0', startTime = '2', endDay = 'M11.1.0', endTime = '2'] = match.slice(5);
  const period = (label: string, west: number): ZonePeriod => ({
    offset: 0 - west,
    abbreviation: label.replace(/^<|>$/g, ''),
  });
  const standard = period(standardName, seconds(standardTime));
  if (Number.isNaN(standard.offset)) return undefined;
  if (!summerName) return fixedZone(standard.offset, standard.abbreviation, name);

  const summer = period(summerName, summerTime ? seconds(summerTime) : -standard.offset - 3600);
  const changes: [number, ZonePeriod][] = [];
  for (let year = 1969; year <= 2491; year++) {
    changes.push([ruleDay(startDay, year) * 86400 + seconds(startTime) - standard.offset, standard]);
    changes.push([ruleDay(endDay, year) * 86400 + seconds(endTime) - summer.offset, summer]);
  }
  if (changes.some(([end]) => Number.isNaN(end))) return undefined;
  changes.sort(([a], [b]) => a - b).push([Infinity, changes[0][1]]);
  return new TimeZone(
    name,
    changes.map(([, ending]) => ending),
    changes.map(([end]) => end),
    true,
  );
}

function seconds(text: string): number {
  const [hour, minute = 0, second = 0] = text.replace(/^[+-]/, '').split(':').map(Number);
  if (hour > 167 || minute > 59 || second > 60) return NaN;
  return (text[0] === '-' ? -1 : 1) * (hour * 3600 + minute * 60 + second);
}

function ruleDay(rule: string, year: number): number {
  if (rule[0] === 'M') {
    const [month, week, weekday] = rule.slice(1).split('.').map(Number);
    const first = daysOf(year, month, 1);
    const day = ((weekday - dayOfWeek(first) + 7) % 7) + 7 * (week - 1);
    return first + (day < daysInMonth(year, month) ? day : day - 7);
  }
  const day = Number(rule.replace('J', ''));
  if (day > 365) return NaN;
  if (rule[0] !== 'J') return daysOf(year, 1, day + 1);
  return day < 60 ? daysOf(year, 1, day) : daysOf(year, 3, day - 59);
}
