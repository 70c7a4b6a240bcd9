/**
 * A chart is a source of rows, a kind and settings. This file says what those are.
 * first-chart.ts fills in the settings that the user has not chosen, chart-data.ts aggregates in SQL,
 * and chart-figure.tsx draws the answer.
 */

import type { Cell, ColumnInfo } from '../../protocol.js';

export const CHART_KINDS = ['bar', 'line', 'pie', 'scatter', 'histogram', 'number'] as const;
const MEASURES = ['rows', 'count', 'sum', 'avg', 'min', 'max'] as const;
export const PERIODS = ['minute', 'hour', 'day', 'week', 'month', 'year'] as const;

export type ChartKind = (typeof CHART_KINDS)[number];
export type Measure = (typeof MEASURES)[number];
export type Period = (typeof PERIODS)[number];
export type Table = readonly (readonly Cell[])[];

export interface ChartSettings {
  /** The column that labels the points, or places them on the horizontal axis. */
  readonly label: string;
  /** `rows` draws each row as it is. The others group by the label. */
  readonly measure: Measure;
  /** The column measured; empty for every column of numbers. */
  readonly value: string;
  /** The column whose values each get a series; empty for none. */
  readonly series: string;
  /** What a time is grouped by; empty to suit the span of the data. */
  readonly period: Period | '';
  readonly stacked: boolean;
}

export interface ChartSource {
  /** A query for all of the rows, in no order. */
  readonly sql: string;
  readonly columns: readonly ColumnInfo[];
  /** Columns that say nothing when added up, such as keys. */
  readonly unmeasured: readonly string[];
  /** The rows are a table's, not a query's answer. */
  readonly stored: boolean;
  /** Absent when the statement cannot be run again, so that there is only `firstRows`. */
  readonly run?: (sql: string) => Promise<Table>;
  firstRows(limit: number): Promise<Table>;
}

export function isMoment({ kind, type, many }: ColumnInfo): boolean {
  return kind === 'time' && !many && !/^time\b/.test(type);
}

export function isNumber({ kind, many }: ColumnInfo): boolean {
  return kind === 'number' && !many;
}

export function hasLabel(kind: ChartKind): boolean {
  return kind !== 'histogram' && kind !== 'number';
}

export function labelChoices({ columns }: ChartSource, kind: ChartKind): ColumnInfo[] {
  return columns.filter((column) => kind !== 'scatter' || isNumber(column) || isMoment(column));
}

/** Keys come last. */
export function valueChoices({ columns, unmeasured }: ChartSource, kind: ChartKind, label: string): string[] {
  const numbers = columns.filter(isNumber).map(({ name }) => name);
  const usable = numbers.filter((name) => !hasLabel(kind) || name !== label);
  return usable.toSorted((a, b) => Number(unmeasured.includes(a)) - Number(unmeasured.includes(b)));
}

export function seriesChoices({ columns }: ChartSource, kind: ChartKind, measure: Measure, label: string): string[] {
  if ((kind !== 'bar' && kind !== 'line') || measure === 'rows') return [];
  return columns.filter(({ name, many }) => !many && name !== label).map(({ name }) => name);
}

/** A pie shows shares of a whole, so its measure must add up. */
export function measureChoices({ run }: ChartSource, kind: ChartKind): readonly Measure[] {
  if (!run || kind === 'scatter' || kind === 'histogram') return ['rows'];
  return kind === 'pie' ? ['rows', 'count', 'sum'] : MEASURES;
}

/** Settings from an address or a comment, which anyone may have written. What is not valid is left out. */
export function checkedSettings(given: Readonly<Record<string, unknown>>): Partial<ChartSettings> {
  const text = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);
  const checked = {
    label: text(given.label),
    measure: MEASURES.find((measure) => measure === given.measure),
    value: text(given.value),
    series: text(given.series),
    period: (['', ...PERIODS] as const).find((period) => period === given.period),
    stacked: given.stacked === undefined ? undefined : given.stacked === true || given.stacked === 'true',
  };
  return Object.fromEntries(Object.entries(checked).filter(([, value]) => value !== undefined));
}
