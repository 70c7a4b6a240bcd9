import { quoteIdentifier } from '../../../types/identifiers.js';
import type { ColumnInfo } from '../../protocol.js';
import type { ChartSource } from './chart-settings.js';

const SAMPLE_ROWS = 10_000;
const SAMPLE_COLUMNS = 50;

/** Taken from the first rows. They choose defaults, and no figure is drawn from them. */
export interface ColumnStatistics {
  readonly rows: number;
  /** How many different values a column has; Infinity when that is not known. */
  distinct(column: ColumnInfo): number;
}

export async function columnStatistics({ sql, columns, run }: ChartSource): Promise<ColumnStatistics> {
  if (!run) return { rows: 0, distinct: () => Infinity };
  const names = columns
    .filter(({ many, kind }) => !many && kind !== 'json')
    .slice(0, SAMPLE_COLUMNS)
    .map(({ name }) => name);
  const counts = names.map(quoteIdentifier).map((name) => `count(DISTINCT ${name}::text), count(${name})`);
  const [[total, ...cells]] = await run(
    `SELECT ${['count(*)', ...counts].join()} FROM (SELECT * FROM (${sql}) r LIMIT ${SAMPLE_ROWS}) r`,
  );
  const rows = Number(total);
  const withNull = (at: number): number => Number(cells[2 * at]) + (Number(cells[2 * at + 1]) < rows ? 1 : 0);
  const found = new Map(names.map((name, at) => [name, withNull(at)]));
  return { rows, distinct: ({ name }) => found.get(name) ?? Infinity };
}

/** The columns that divide the rows into groups, those with the fewest groups first. */
export function groupingColumns(columns: readonly ColumnInfo[], statistics: ColumnStatistics): ColumnInfo[] {
  return columns
    .filter((column) => statistics.distinct(column) > 1 && statistics.distinct(column) < Infinity)
    .toSorted((a, b) => statistics.distinct(a) - statistics.distinct(b));
}
