import { PgError } from '../../../types/pg-error.js';
import { cached, literalAt } from './template.js';

/** A key in upper case (but for `th` and `rn`), with `D` as `.` and `G` as `,`; or literal text. */
export type NumberNode =
  { readonly key: string; readonly text?: undefined } | { readonly key?: undefined; readonly text: string };

export interface NumberTemplate {
  nodes: NumberNode[];
  /** The keys that occur. */
  keys: Set<string>;
  /** Digit places before the point, after it, and after V. */
  whole: number;
  fraction: number;
  shift: number;
  /** The digit place, from 0, at which leading zeros begin. */
  zerosFrom?: number;
  /** How many digit places reach as far as the last 0. */
  zerosThrough: number;
  /** Where S puts the sign. */
  anchoredSign?: 'before' | 'after';
}

const KEYS = 'B|C|D|EEEE|FM|G|L|MI|PL|PR|RN|SG|SP|S|TH|V';
const KEY = new RegExp(`[,.09]|${KEYS}|${KEYS.toLowerCase()}`, 'y');
const ALIASES: Record<string, string> = { D: '.', d: '.', G: ',', g: ',', th: 'th', rn: 'rn' };

export const parseNumberTemplate = cached((text): NumberTemplate => {
  const template: NumberTemplate = { nodes: [], keys: new Set(), whole: 0, fraction: 0, shift: 0, zerosThrough: 0 };
  let placesBeforeSign = -1;
  for (let at = 0; at < text.length;) {
    KEY.lastIndex = at;
    const spelling = KEY.exec(text)?.[0];
    if (!spelling) {
      const { characters, end } = literalAt(text, at);
      for (const character of characters) template.nodes.push({ text: character });
      at = end;
      continue;
    }
    at += spelling.length;
    const key = ALIASES[spelling] ?? spelling.toUpperCase();
    const { keys } = template;
    checkKey(key, keys);
    if (key === '9' || key === '0') {
      if (key === '0' && !keys.has('.')) template.zerosFrom ??= template.whole;
      template[key === '9' && keys.has('V') ? 'shift' : keys.has('.') ? 'fraction' : 'whole']++;
      if (key === '0') template.zerosThrough = template.whole + template.fraction;
    } else if (key === 'S') placesBeforeSign = keys.has('.') ? Infinity : template.whole;
    keys.add(key);
    template.nodes.push({ key });
  }
  if (placesBeforeSign >= 0) template.anchoredSign = placesBeforeSign >= template.whole ? 'after' : 'before';
  return template;
});

function checkKey(key: string, before: Set<string>): void {
  const has = (names: string): boolean => names.split(' ').some((name) => before.has(name));
  const refuse = (when: boolean, message: string, detail?: string): void => {
    if (when) throw new PgError('syntax_error', message, { detail });
  };
  refuse(has('EEEE'), '"EEEE" must be the last pattern used');
  refuse((key === '9' || key === '0') && has('PR'), `"${key}" must be ahead of "PR"`);
  refuse(key === '.' && has('.'), 'multiple decimal points');
  refuse((key === '.' && has('V')) || (key === 'V' && has('.')), 'cannot use "V" and decimal point together');
  refuse(key === 'S' && has('S'), 'cannot use "S" twice');
  refuse(key === 'S' && has('PL MI SG PR'), 'cannot use "S" and "PL"/"MI"/"SG"/"PR" together');
  refuse(['MI', 'PL', 'SG'].includes(key) && has('S'), `cannot use "S" and "${key}" together`);
  refuse(key === 'PR' && has('S PL MI SG'), 'cannot use "PR" and "S"/"PL"/"MI"/"SG" together');
  refuse(
    key === 'EEEE' && has('B FM S PR MI PL SG RN rn V'),
    '"EEEE" is incompatible with other formats',
    '"EEEE" may only be used together with digit and decimal point patterns.',
  );
}
