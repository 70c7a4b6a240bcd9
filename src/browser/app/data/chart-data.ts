import { quoteIdentifier } from '../../../types/identifiers.js';
import type { Cell } from '../../protocol.js';
import { query } from '../api.js';
import { comparable, filteredSql, studyOf } from './tab-sql.js';
import type { ChartSettings, Display, Tab } from './tab.js';

export type ChartKind = Exclude<Display, 'grid'>;

export interface ChartData {
  readonly labels: readonly string[];
  readonly series: readonly { readonly name: string; readonly values: readonly (number | null)[] }[];
  /** Says what was left out. */
  readonly note?: string;
}

const MAX_POINTS: Readonly<Record<ChartKind, number>> = { bar: 40, line: 2000, pie: 2000 };
const MAX_SERIES = 10;
const MAX_SLICES = 10;

export function measurable({ columns }: Tab, label: string): string[] {
  return columns.filter(({ kind, many, name }) => kind === 'number' && !many && name !== label).map(({ name }) => name);
}

/** Until others are chosen, a query's answer is drawn as it is and a table's rows are counted. */
export function settingsOf(tab: Tab, kind: ChartKind): ChartSettings {
  const { columns, origin, chart } = tab;
  const has = (wanted: string): boolean => !wanted || columns.some(({ name }) => name === wanted);
  const chosen = chart && has(chart.label) && has(chart.value) ? chart : undefined;
  const stored = origin.relation?.rows !== undefined;
  const label = chosen?.label ?? (columns.find((each) => stored && each.kind !== 'number') ?? columns[0]).name;
  const numbers = measurable(tab, label);
  const alike = new Set(columns.filter(({ name }) => numbers.includes(name)).map(({ type }) => type)).size === 1;
  const measure = chosen?.measure ?? (!origin.repeatable || (!stored && numbers.length) ? 'rows' : 'count');
  const all = kind !== 'pie' && numbers.length > 1 && (chosen ? chosen.value === '' : alike);
  return { label, measure, value: all ? '' : (numbers.find((name) => name === chosen?.value) ?? numbers[0] ?? '') };
}

export async function chartData(tab: Tab, settings: ChartSettings, kind: ChartKind): Promise<ChartData> {
  const { label, measure, value } = settings;
  const all = measure === 'count' ? ['count'] : value ? [value] : measurable(tab, label);
  const names = all.slice(0, MAX_SERIES);
  if (!names.length) throw new Error('there is no column of numbers to draw');
  const limit = MAX_POINTS[kind];
  const read = await (measure === 'rows'
    ? plainRows(tab, [label, ...names], limit)
    : groups(tab, settings, names, kind));
  const rows = read.slice(0, limit);
  const labels = rows.map(([text]) => text ?? 'NULL');
  const series = names.map((name, i) => ({ name, values: rows.map((row) => numberOf(row[i + 1])) }));
  const notes = [
    read.length > limit && `the ${measure === 'rows' || kind === 'line' ? 'first' : 'largest'} ${limit} only`,
    all.length > names.length && `${names.length} of ${all.length} columns`,
  ];
  const data = { labels, series, note: notes.filter(Boolean).join('; ') };
  return kind === 'pie' ? slices(data) : data;
}

function numberOf(cell: Cell): number | null {
  return cell !== null && Number.isFinite(Number(cell)) ? Number(cell) : null;
}

async function plainRows({ source, columns }: Tab, names: string[], limit: number): Promise<Cell[][]> {
  const positions = names.map((name) => columns.findIndex((column) => column.name === name));
  return (await source!.read(0, limit + 1)).map((row) => positions.map((at) => row[at]));
}

async function groups(
  tab: Tab,
  { label, measure }: ChartSettings,
  names: string[],
  kind: ChartKind,
): Promise<readonly (readonly Cell[])[]> {
  const column = tab.columns.find(({ name }) => name === label)!;
  const each = column.many ? `unnest(didgets.distinct_values(${comparable(column)}))` : comparable(column);
  const inputs = measure === 'count' ? [] : names.map((name, i) => `${quoteIdentifier(name)} AS v${i}`);
  const outputs = names.map((_, i) => (measure === 'count' ? 'count(*)' : `${measure}(v${i})`));
  const sql = `SELECT label, ${outputs.join()} FROM (SELECT ${[`${each} AS label`, ...inputs].join()} FROM (${filteredSql(tab)}) r) r
    GROUP BY 1 ORDER BY ${kind === 'line' ? '1' : '2 DESC NULLS LAST, 1'} LIMIT ${MAX_POINTS[kind] + 1}`;
  return (await query(studyOf(tab.origin, sql))).rows;
}

/** A pie shows shares of a whole, so small slices are joined and none is dropped. */
function slices({ labels, series: [{ name, values }], note }: ChartData): ChartData {
  if (values.some((value) => value !== null && value < 0)) throw new Error('a pie cannot show numbers below zero');
  const sorted = labels.map((label, i) => ({ label, value: values[i] ?? 0 })).sort((a, b) => b.value - a.value);
  const rest = sorted.length > MAX_SLICES ? sorted.splice(MAX_SLICES - 1) : [];
  if (rest.length)
    sorted.push({ label: `${rest.length} others`, value: rest.reduce((sum, { value }) => sum + value, 0) });
  return {
    labels: sorted.map(({ label }) => label),
    series: [{ name, values: sorted.map(({ value }) => value) }],
    note,
  };
}
