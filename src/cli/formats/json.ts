import { splitArray } from '../../types/array-text.js';
import { builtinTypeByOid } from '../../types/builtin-types.js';
import type { PgType } from '../../types/pg-type.js';
import type { ResultFormat } from './result-format.js';

/** An array of objects. Numbers keep all their digits, since their text is never parsed. */
export function jsonFormat(): ResultFormat {
  return {
    start(columns) {
      const types = columns.map(({ dataTypeID }) => builtinTypeByOid(dataTypeID));
      const keys = distinct(columns.map(({ name }) => name)).map((name) => JSON.stringify(name));
      let count = 0;
      return {
        row(values) {
          const members = values.map((value, index) => `${keys[index]}:${jsonValue(types[index], value)}`);
          return `${count++ === 0 ? '[' : ','}\n{${members.join(',')}}`;
        },
        end: () => (count === 0 ? '[]\n' : '\n]\n'),
      };
    },
  };
}

/** A reader keeps only one of two members of the same name. */
function distinct(names: readonly string[]): string[] {
  const taken = new Set<string>();
  return names.map((name) => {
    let key = name;
    for (let number = 2; taken.has(key) || (key !== name && names.includes(key)); number++) key = `${name}_${number}`;
    taken.add(key);
    return key;
  });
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
