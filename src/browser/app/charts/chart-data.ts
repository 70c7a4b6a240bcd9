import { quoteIdentifier } from '../../../types/identifiers.js';
import { counted, grouped } from '../words.js';
import { parseTime } from './calendar.js';
import {
  axisOf,
  columnNamed,
  labelText,
  millisecondsSql,
  numberOf,
  numberSql,
  type ChartData,
} from './chart-points.js';
import { isMoment, valueChoices, type ChartKind, type ChartSettings, type ChartSource } from './chart-settings.js';
import { groupedData, MAX_BARS, MAX_POINTS, MAX_SERIES, MAX_SLICES } from './grouped-data.js';
import { histogram } from './histogram.js';

const MAX_DOTS = 5000;

export async function chartData(source: ChartSource, settings: ChartSettings, kind: ChartKind): Promise<ChartData> {
  const { label, measure, value } = settings;
  const measured = valueChoices(source, kind, label).filter((name) => !source.unmeasured.includes(name));
  const wanted = value ? [value] : measured;
  const all = measure === 'count' ? [] : wanted;
  if (measure !== 'count' && !all.length) throw new Error('there is no column of numbers to draw');
  const data = onAxis(await read(source, settings, kind, all.slice(0, MAX_SERIES)));
  return all.length > MAX_SERIES ? { ...data, notes: [...data.notes, `${MAX_SERIES} of ${all.length} columns`] } : data;
}

function read(source: ChartSource, settings: ChartSettings, kind: ChartKind, values: string[]): Promise<ChartData> {
  const { run } = source;
  if (!run) return eachRow(source, settings, kind, values);
  const runnable = { ...source, run };
  if (kind === 'histogram') return histogram(runnable, values[0]);
  if (kind === 'scatter') return scatter(runnable, settings);
  if (kind === 'number') return singleNumber(runnable, settings);
  if (settings.measure !== 'rows') return groupedData(runnable, settings, kind, values);
  if (kind === 'pie') return groupedData(runnable, { ...settings, measure: 'sum' }, kind, values);
  return eachRow(source, settings, kind, values);
}

/** A continuous axis has no place for NULL or infinity. */
function onAxis(data: ChartData): ChartData {
  if (!data.axis) return data;
  const points = data.points.filter(({ x }) => Number.isFinite(x)).toSorted((a, b) => a.x! - b.x!);
  const lost = data.points.length - points.length;
  const notes = lost ? [...data.notes, `${counted(lost, 'point')} with no place on the axis left out`] : data.notes;
  return { ...data, points, notes };
}

async function eachRow(
  source: ChartSource,
  { label }: ChartSettings,
  kind: ChartKind,
  values: string[],
): Promise<ChartData> {
  const limits: Partial<Record<ChartKind, number>> = { bar: MAX_BARS, line: MAX_POINTS, pie: MAX_SLICES };
  const limit = limits[kind];
  if (!limit) throw new Error('this kind of chart needs a query that can be run again');
  const rows = await source.firstRows(limit + 1);
  const positionOf = (name: string): number => source.columns.findIndex((column) => column.name === name);
  const [labelAt, ...valuesAt] = [label, ...values].map(positionOf);
  const axis = kind === 'line' ? axisOf(source.columns[labelAt]) : undefined;
  const points = rows.slice(0, limit).map((row) => ({
    label: labelText(row[labelAt]),
    x: axis === 'time' ? parseTime(row[labelAt] ?? '') : (numberOf(row[labelAt]) ?? NaN),
    values: valuesAt.map((at) => (source.columns[at].type === 'money' ? withoutCurrency(row[at]) : row[at])),
  }));
  if (kind === 'pie' && rows.length > limit)
    throw new Error(`a pie of more than ${limit} rows needs a query that can be run again`);
  if (kind === 'pie' && points.some((point) => Number(point.values[0]) < 0))
    throw new Error('a pie cannot show numbers below zero');
  return { series: values, points, axis, notes: rows.length > limit ? [`the first ${grouped(limit)} only`] : [] };
}

function withoutCurrency(money: string | null): string | null {
  return money && money.replace(/[^-\d.]/g, '');
}

async function scatter(source: Required<ChartSource>, { label, value }: ChartSettings): Promise<ChartData> {
  const column = columnNamed(source, label);
  const moment = isMoment(column);
  if (!moment && column.kind !== 'number') throw new Error('a scatter chart needs a number or a date for each axis');
  const pairs = `SELECT ${moment ? quoteIdentifier(label) : numberSql(column)} AS x,
    ${numberSql(columnNamed(source, value))} AS y FROM (${source.sql}) r`;
  const from = `(${pairs}) r WHERE x IS NOT NULL AND y IS NOT NULL`;
  const [[total]] = await source.run(`SELECT count(*) FROM ${from}`);
  const sampled = Number(total) > MAX_DOTS;
  const rows = await source.run(
    `SELECT x::text, ${moment ? millisecondsSql('x') : 'x'}, y
      FROM (SELECT x, y FROM ${from} ${sampled ? 'ORDER BY random()' : ''} LIMIT ${MAX_DOTS}) r`,
  );
  return {
    series: [value],
    points: rows.map(([text, x, y]) => ({ label: labelText(text), x: Number(x), values: [y] })),
    axis: moment ? 'time' : 'number',
    notes: sampled ? [`a random ${grouped(MAX_DOTS)} of ${counted(total, 'row')}`] : [],
  };
}

async function singleNumber(source: Required<ChartSource>, { measure, value }: ChartSettings): Promise<ChartData> {
  const input = measure === 'count' ? '*' : numberSql(columnNamed(source, value));
  const rows = await source.run(
    `SELECT ${measure === 'rows' ? input : `${measure}(${input})`} FROM (${source.sql}) r LIMIT 2`,
  );
  if (rows.length > 1) throw new Error('there is more than one row: choose a count, a sum or another aggregate');
  const aggregate = measure === 'count' ? 'rows' : `${measure} of ${value}`;
  const label = measure === 'rows' ? value : aggregate;
  return { series: [label], points: rows.map((values) => ({ label, values })), notes: [] };
}
