/** Bars, lines and pies of an aggregate by a label. The database aggregates over all rows. */

import { quoteIdentifier } from '../../../types/identifiers.js';
import type { Cell } from '../../protocol.js';
import { comparable, literal } from '../data/tab-sql.js';
import { counted, grouped } from '../words.js';
import { later, periodFor, timeText } from './calendar.js';
import {
  axisOf,
  columnNamed,
  labelText,
  millisecondsSql,
  numberOf,
  numberSql,
  type ChartData,
  type ChartPoint,
} from './chart-points.js';
import { isMoment, type ChartKind, type ChartSettings, type ChartSource, type Period } from './chart-settings.js';

export const MAX_BARS = 40;
export const MAX_POINTS = 2000;
export const MAX_SERIES = 10;
export const MAX_SLICES = 10;

type Source = Required<ChartSource>;

interface Aggregation {
  /** A FROM item with the columns `label`, `part` and `v0`, `v1`... */
  readonly from: string;
  readonly series: readonly { readonly name: string; readonly sql: string }[];
  /** What the groups are ranked by. */
  readonly size: string;
}

export async function groupedData(
  source: Source,
  settings: ChartSettings,
  kind: ChartKind,
  values: readonly string[],
): Promise<ChartData> {
  const column = columnNamed(source, settings.label);
  const aggregation = await aggregationOf(source, settings, values);
  if (kind === 'pie') return slices(source, aggregation);
  if (isMoment(column)) return byPeriod(source, settings, kind, aggregation);
  const { from, series, size } = aggregation;
  const line = kind === 'line';
  const limit = line ? MAX_POINTS : MAX_BARS;
  const rows = await source.run(
    `SELECT label::text AS text, count(*) OVER (), ${series.map(({ sql }) => sql).join()} FROM ${from}
      GROUP BY label ORDER BY ${line ? '' : `${size} DESC NULLS LAST, `}label LIMIT ${limit}`,
  );
  const groups = Number(rows.at(0)?.[1] ?? 0);
  return {
    series: series.map(({ name }) => name),
    points: rows.map(([label, , ...cells]) => ({ label: labelText(label), x: numberOf(label) ?? NaN, values: cells })),
    axis: line ? axisOf(column) : undefined,
    notes: groups > limit ? [`the ${line ? 'first' : 'largest'} ${grouped(limit)} of ${grouped(groups)}`] : [],
  };
}

async function aggregationOf(source: Source, settings: ChartSettings, values: readonly string[]): Promise<Aggregation> {
  const { measure, series: split } = settings;
  const column = columnNamed(source, settings.label);
  const label = column.many ? `unnest(didgets.distinct_values(${comparable(column)}))` : comparable(column);
  const inputs = [
    `${label} AS label`,
    ...(split ? [`${quoteIdentifier(split)}::text AS part`] : []),
    ...values.map((name, i) => `${numberSql(columnNamed(source, name))} AS v${i}`),
  ];
  const from = `(SELECT ${inputs.join()} FROM (${source.sql}) r) r`;
  const whole =
    measure === 'count'
      ? [{ name: 'count', sql: 'count(*)' }]
      : values.map((name, i) => ({ name, sql: `${measure}(v${i})` }));
  const size = whole[0].sql;
  if (!split) return { from, series: whole, size };

  const found = await source.run(
    `SELECT part FROM ${from} GROUP BY part ORDER BY ${size} DESC NULLS LAST, part LIMIT ${MAX_SERIES + 1}`,
  );
  const parts = found.slice(0, found.length > MAX_SERIES ? MAX_SERIES - 1 : MAX_SERIES).map(([part]) => part);
  const test = (part: Cell): string => `part IS NOT DISTINCT FROM ${literal(part)}`;
  const series = parts.map((part) => ({ name: labelText(part), sql: `${size} FILTER (WHERE ${test(part)})` }));
  if (found.length > parts.length)
    series.push({ name: 'all others', sql: `${size} FILTER (WHERE NOT (${parts.map(test).join(' OR ')}))` });
  return { from, series: series.length ? series : whole, size };
}

/** A pie shows shares of a whole, so the last slice holds all of the smaller groups. */
async function slices(source: Source, { from, series, size }: Aggregation): Promise<ChartData> {
  const rows = await source.run(
    `SELECT min(text), count(*), sum(size), min(size) FROM (
        SELECT label::text AS text, ${size} AS size, row_number() OVER (ORDER BY ${size} DESC NULLS LAST, label) AS place
        FROM ${from} GROUP BY label) g
      GROUP BY least(place, ${MAX_SLICES}) ORDER BY min(place)`,
  );
  if (rows.some(([, , , least]) => Number(least) < 0)) throw new Error('a pie cannot show numbers below zero');
  const points = rows.map(([label, groups, sum]) => ({
    label: groups === '1' ? labelText(label) : `${grouped(groups)} others`,
    values: [sum],
  }));
  return { series: [series[0].name], points, notes: [] };
}

/** Every period from the first to the last has a point, so that a gap in the data is a gap in the chart. */
async function byPeriod(
  source: Source,
  settings: ChartSettings,
  kind: ChartKind,
  { from, series }: Aggregation,
): Promise<ChartData> {
  const finite = 'FILTER (WHERE isfinite(label))';
  const [[first, last, undated]] = await source.run(
    `SELECT ${millisecondsSql(`min(label) ${finite}`)}, ${millisecondsSql(`max(label) ${finite}`)},
      count(*) - count(*) ${finite} FROM ${from}`,
  );
  const wholeDays = columnNamed(source, settings.label).type === 'date';
  const period: Period = settings.period || periodFor(Number(last) - Number(first), 120, wholeDays);
  const rows = await source.run(
    `SELECT ${millisecondsSql('start')}, ${series.map((_, i) => `s${i}`).join()} FROM (
        SELECT date_trunc('${period}', label::timestamp) AS start, ${series.map(({ sql }, i) => `${sql} AS s${i}`).join()}
        FROM ${from} WHERE isfinite(label) GROUP BY 1) g
      ORDER BY start LIMIT ${MAX_POINTS + 1}`,
  );
  const found = new Map(rows.map(([start, ...cells]) => [Number(start), cells]));
  const nothing = series.map(() => (settings.measure === 'count' ? '0' : null));
  const points: ChartPoint[] = [];
  for (let x = Number(rows.at(0)?.[0]); x <= Number(rows.at(-1)?.[0]); x = later(x, period)) {
    if (points.length === MAX_POINTS)
      throw new Error(
        `these rows span more than ${counted(MAX_POINTS, period)}: choose a longer period, or filter them`,
      );
    points.push({ label: timeText(x, period), x, values: found.get(x) ?? nothing });
  }
  const notes = [`by ${period}`, ...(undated === '0' ? [] : [`${counted(undated, 'row')} without a date left out`])];
  return { series: series.map(({ name }) => name), points, axis: kind === 'line' ? 'time' : undefined, notes };
}
