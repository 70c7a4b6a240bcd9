import type { Column, Table } from '../../../didgets/catalog.js';
import type { TableDidget } from '../../../didgets/records.js';
import { T } from '../../../types/builtin-types.js';
import { intervalSpan } from '../../../types/datetime/interval.js';
import { DEFAULT_FORMAT } from '../../../types/format-context.js';
import { PgError } from '../../../types/pg-error.js';
import { parseText } from '../../../types/text-form.js';
import type { Interval } from '../../../types/value.js';
import { isPulled, keyOf, pulledQuery } from './pulled-table.js';

export const REFRESH_OPTIONS = [
  'refresh_every',
  'complete_every',
  'cursor_column',
  'cursor_overlap',
  'max_delete_percent',
];
const SHORTEST_PERIOD_MS = 1000;

export interface Cursor {
  readonly column: Column;
  /** How far behind the newest value a refresh starts to read, as text: an interval, or a number. */
  readonly overlap: string;
}

function invalid(option: string, value: string, detail: string): PgError {
  return new PgError('invalid_parameter_value', `invalid value for parameter "${option}": "${value}"`, { detail });
}

function milliseconds(text: string): number {
  try {
    return Number(intervalSpan(parseText(T.interval, text, DEFAULT_FORMAT) as Interval) / 1000n);
  } catch {
    return NaN;
  }
}

/** In milliseconds. */
export function periodOf(option: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (milliseconds(text) >= SHORTEST_PERIOD_MS) return milliseconds(text);
  throw invalid(option, text, "Give an interval of a second or more, such as '5 min'.");
}

export function period({ options }: TableDidget, option: 'refresh_every' | 'complete_every'): number | undefined {
  return periodOf(option, options?.[option]);
}

/** The percentage of its rows that one refresh may delete, if the table has a limit of its own. */
export function deleteLimitOf({ options }: TableDidget): number | undefined {
  const text = options?.max_delete_percent;
  if (text === undefined) return undefined;
  if (/^\d+(\.\d+)?$/.test(text) && Number(text) <= 100) return Number(text);
  throw invalid('max_delete_percent', text, 'Give a number from 0 to 100.');
}

export function cursorOf(table: Table): Cursor | undefined {
  const { cursor_column: name, cursor_overlap: given } = table.record.options ?? {};
  if (name === undefined) return undefined;
  const column = table.columns.find((each) => each.name === name);
  const refuse = (detail: string): PgError => invalid('cursor_column', name, detail);
  if (!column || !isPulled(table, column)) throw refuse('The table pulls no such column from its source.');
  const isTime = ['date', 'timestamp', 'timestamptz'].includes(column.type.kind);
  if (!isTime && !['int2', 'int4', 'int8', 'numeric'].includes(column.type.kind)) {
    throw refuse('The column must hold timestamps, dates, integers or numerics.');
  }
  if (!keyOf(table)) throw refuse('The table needs a primary key to match changed rows by.');
  if (table.record.followsSource !== undefined && 'JoinExpr' in pulledQuery(table).fromClause![0]) {
    throw refuse('A change to a folded table would not move it.');
  }
  const overlap = given ?? (isTime ? '5 min' : '100');
  if (isTime ? milliseconds(overlap) >= 0 : /^\d+$/.test(overlap)) return { column, overlap };
  throw invalid('cursor_overlap', overlap, isTime ? "Give an interval, such as '5 min'." : 'Give a whole number.');
}

/** Checks a table's options when they are set, so that a schedule does not fail later for a typing error. */
export function checkRefreshOptions(table: Table): void {
  const given = REFRESH_OPTIONS.find((option) => table.record.options?.[option] !== undefined);
  if (given === undefined) return;
  if (!table.record.pulledFrom) {
    throw new PgError(
      'object_not_in_prerequisite_state',
      `parameter "${given}" needs a table that was pulled from a source`,
    );
  }
  period(table.record, 'refresh_every');
  period(table.record, 'complete_every');
  deleteLimitOf(table.record);
  cursorOf(table);
}
