import { splitArray } from '../../types/array-text.js';
import { builtinTypeByOid } from '../../types/builtin-types.js';
import type { PgType } from '../../types/pg-type.js';
import { distinctNames, type ResultFormat } from './result-format.js';

/** An array of objects, or one object a line. Numbers keep all their digits, since their text is never parsed. */
export function jsonFormat({ lines }: { readonly lines?: boolean } = {}): ResultFormat {
  return {
    start(columns) {
      const types = columns.map(({ dataTypeID }) => builtinTypeByOid(dataTypeID));
      const keys = distinctNames(columns).map((name) => JSON.stringify(name));
      let count = 0;
      return {
        row(values) {
          const members = values.map((value, index) => `${keys[index]}:${jsonValue(types[index], value)}`);
          if (lines) return `{${members.join(',').replace(/[\r\n]/g, ' ')}}\n`;
          return `${count++ === 0 ? '[' : ','}\n{${members.join(',')}}`;
        },
        end: () => (lines ? '' : count === 0 ? '[]\n' : '\n]\n'),
      };
    },
  };
}

function jsonValue(type: PgType | undefined, text: string | null): string {
  if (text === null) return 'null';
  if (type?.kind === 'bool') return String(text === 't');
  if (type?.kind === 'json' || type?.kind === 'jsonb') return text;
  if (type?.category === 'N' && /^-?\d/.test(text)) return text;
  if (!type?.element || type.vector) return JSON.stringify(text);
  return `[${splitArray(text)
    .map((element) => jsonValue(type.element, element))
    .join(',')}]`;
}
