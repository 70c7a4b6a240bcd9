import { builtinTypeByOid } from '../../types/builtin-types.js';
import type { ResultFormat } from './result-format.js';

/** Numbers, times and intervals may start with a sign, and are no formulas. */
const SIGNED_CATEGORIES = ['N', 'D', 'T'];

/** RFC 4180 with a header. NULL is an empty field and empty text is `""`, as in COPY. */
export function csvFormat({ raw }: { readonly raw?: boolean }): ResultFormat {
  return {
    start(columns) {
      const guarded = columns.map(
        ({ dataTypeID }) => !raw && !SIGNED_CATEGORIES.includes(builtinTypeByOid(dataTypeID)?.category ?? ''),
      );
      let header = `${columns.map(({ name }) => field(name, !raw)).join(',')}\n`;
      const takeHeader = (): string => {
        const text = header;
        header = '';
        return text;
      };
      return {
        row: (values) => `${takeHeader()}${values.map((value, index) => field(value, guarded[index])).join(',')}\n`,
        end: takeHeader,
      };
    },
  };
}

function field(value: string | null, guarded: boolean): string {
  if (value === null) return '';
  const text = guarded && /^(?:\s*[=+\-@]|[\t\r])/.test(value) ? `'${value}` : value;
  return text === '' || /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
