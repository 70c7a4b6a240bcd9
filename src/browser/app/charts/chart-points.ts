import { quoteIdentifier } from '../../../types/identifiers.js';
import type { Cell, ColumnInfo } from '../../protocol.js';
import { visibleText } from '../words.js';
import { isMoment, isNumber, type ChartSource } from './chart-settings.js';

export interface ChartPoint {
  readonly label: string;
  /** Its place on a continuous axis. */
  readonly x?: number;
  /** One for each series, with the digits that Postgres printed. */
  readonly values: readonly Cell[];
}

export interface ChartData {
  readonly series: readonly string[];
  readonly points: readonly ChartPoint[];
  /** Absent when the points are categories, which are spaced evenly. */
  readonly axis?: 'time' | 'number';
  /** Say how the rows were grouped, and what was left out. */
  readonly notes: readonly string[];
}

export function labelText(cell: Cell): string {
  return cell === null ? 'NULL' : visibleText(cell) || '(empty)';
}

export function numberOf(cell: Cell): number | null {
  return cell !== null && Number.isFinite(Number(cell)) ? Number(cell) : null;
}

export function axisOf(column: ColumnInfo): ChartData['axis'] {
  if (isMoment(column)) return 'time';
  return isNumber(column) && column.type !== 'money' ? 'number' : undefined;
}

export function columnNamed({ columns }: ChartSource, name: string): ColumnInfo {
  const column = columns.find((each) => each.name === name);
  if (!column) throw new Error('there is no column of numbers to draw');
  return column;
}

/** Money prints with a currency sign, so it is read as a numeric. */
export function numberSql({ name, type }: ColumnInfo): string {
  return `${quoteIdentifier(name)}${type === 'money' ? '::numeric' : ''}`;
}

export function millisecondsSql(moment: string): string {
  return `extract(epoch FROM (${moment})::timestamp) * 1000`;
}
