import type { ColumnInfo } from '../../protocol.js';
import {
  isMoment,
  isNumber,
  labelChoices,
  measureChoices,
  seriesChoices,
  valueChoices,
  type ChartKind,
  type ChartSettings,
  type ChartSource,
  type Measure,
} from './chart-settings.js';
import { groupingColumns, type ColumnStatistics } from './column-statistics.js';

const MAX_CATEGORIES = 40;
const MAX_SUMMARY_ROWS = 2000;

/** The user's choices where they fit this kind and these columns, and defaults for the rest. */
export function completeSettings(
  source: ChartSource,
  statistics: ColumnStatistics,
  kind: ChartKind,
  chosen: Partial<ChartSettings> = {},
): ChartSettings {
  const labels = labelChoices(source, kind);
  const column = labels.find(({ name }) => name === chosen.label) ?? firstLabel(source, statistics, kind);
  const label = column.name;
  const numbers = valueChoices(source, kind, label);
  const summary = isSummary(source, statistics) && numbers.length > 0;
  const unique = statistics.distinct(column) === statistics.rows;
  // A summary of the form (month, region, amount) has a series for each region.
  const others = source.columns.filter((each) => each !== column && !isNumber(each));
  const crossed = summary && !unique && source.columns.length === 3 && others.length === 1;

  const firstMeasure = (): Measure => {
    if (kind === 'number') return statistics.rows === 1 && summary ? 'rows' : 'count';
    if (crossed) return 'sum';
    return summary && unique ? 'rows' : 'count';
  };
  const measures = measureChoices(source, kind);
  const measure = [chosen.measure, firstMeasure()].find((each) => each && measures.includes(each)) ?? measures[0];

  const wantedSeries = chosen.series ?? (crossed ? others[0].name : '');
  const series = seriesChoices(source, kind, measure, label).find((name) => name === wantedSeries) ?? '';

  const types = new Set(source.columns.filter(({ name }) => numbers.includes(name)).map(({ type }) => type));
  const several = (kind === 'bar' || kind === 'line') && !series && numbers.length > 1;
  const all = several && (chosen.value === undefined ? summary && types.size === 1 : chosen.value === '');
  const value = all ? '' : (numbers.find((name) => name === chosen.value) ?? numbers[0] ?? '');
  return { label, measure, value, series, period: chosen.period ?? '', stacked: chosen.stacked ?? false };
}

/** A short answer to a query is taken to be aggregated already. */
function isSummary({ stored, columns }: ChartSource, { rows }: ColumnStatistics): boolean {
  return !stored && rows <= MAX_SUMMARY_ROWS && columns.some(isNumber);
}

function firstLabel(source: ChartSource, statistics: ColumnStatistics, kind: ChartKind): ColumnInfo {
  const { columns, unmeasured } = source;
  const moment = columns.find(isMoment);
  if (kind === 'scatter') {
    const measured = columns.filter((column) => isNumber(column) && !unmeasured.includes(column.name));
    return (measured.length > 1 ? measured[0] : moment) ?? columns.find(isNumber) ?? columns[0];
  }
  if (kind === 'line' && moment) return moment;
  if (isSummary(source, statistics)) return columns[0];
  const groupings = groupingColumns(columns, statistics);
  const categories = columns.filter((each) => groupings.includes(each) && statistics.distinct(each) <= MAX_CATEGORIES);
  const repeating = categories.filter((each) => statistics.distinct(each) < statistics.rows);
  const named = [...repeating, ...categories].find((each) => each.kind === 'text' || each.kind === 'boolean');
  return named ?? repeating.at(0) ?? moment ?? groupings.at(0) ?? columns[0];
}
