import { builtinTypeByOid } from '../../types/builtin-types.js';
import { guarded } from '../csv/formula-guard.js';
import type { ResultFormat, TextRow } from './result-format.js';

export interface CsvOptions {
  /** Leaves text that a spreadsheet would run as a formula as it is. */
  readonly raw?: boolean;
  readonly delimiter?: string;
}

/** Numbers, times and intervals may start with a sign, and are no formulas. */
const SIGNED_CATEGORIES = ['N', 'D', 'T'];

/** RFC 4180 with a header. NULL is an empty field and empty text is `""`, as in COPY. */
export function csvFormat(options: CsvOptions): ResultFormat {
  const { raw, delimiter = ',' } = options;
  return {
    start(columns) {
      const isGuarded = columns.map(
        ({ dataTypeID }) => !raw && !SIGNED_CATEGORIES.includes(builtinTypeByOid(dataTypeID)?.category ?? ''),
      );
      const names = columns.map(({ name }) => name);
      let header = csvLine(names, options);
      const takeHeader = (): string => {
        const text = header;
        header = '';
        return text;
      };
      return {
        row: (values) => `${takeHeader()}${values.map((value, at) => field(value, isGuarded[at])).join(delimiter)}\n`,
        end: takeHeader,
      };
    },
  };
}

/** One row of cells whose types are not known. */
export function csvLine(cells: TextRow, { raw, delimiter = ',' }: CsvOptions = {}): string {
  return `${cells.map((cell) => field(cell, !raw && !/^-\d+(\.\d+)?$/.test(cell ?? ''))).join(delimiter)}\n`;
}

function field(value: string | null, isGuarded: boolean): string {
  if (value === null) return '';
  const text = isGuarded ? guarded(value) : value;
  return /^$|^[ #]| $|[",;|\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
