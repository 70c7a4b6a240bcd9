import { EngineSql, esql } from '../../engine/engine-sql.js';
import { unlessRare } from '../lowering/rare-values.js';
import type { Lower } from '../registry/routine.js';
import { checkShortEnough, lowerCase, upperCase } from './characters.js';

/** Each character of a text up to this length is one argument of a call. */
const LONGEST_BY_CODES = 8192;

/** Undefined when the text is not ASCII. */
function initcapAscii(text: string): string | undefined {
  const CASE_BIT = 0x20;
  const codes = new Array<number>(text.length);
  let isInWord = false;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code > 127) return undefined;
    const lower = code | CASE_BIT;
    const isLetter = lower >= 0x61 && lower <= 0x7a;
    codes[at] = isLetter ? lower ^ (isInWord ? 0 : CASE_BIT) : code;
    isInWord = isLetter || (code >= 0x30 && code <= 0x39);
  }
  return String.fromCharCode(...codes);
}

/** One or two ASCII words, as most names are. */
export const lowerInitcap: Lower = ([{ sql }], lowering) => {
  const capital = (text: EngineSql): EngineSql => esql`upper(left(${text}, 1)) || lower(substring(${text}, 2))`;
  const space = esql`strpos(${sql}, ' ')`;
  const twoWords = esql`${capital(esql`left(${sql}, ${space})`)} || ${capital(esql`substring(${sql}, ${space} + 1)`)}`;
  return unlessRare(esql`NOT regexp_full_match(${sql}, '[A-Za-z0-9]*(?: [A-Za-z0-9]*)?')`, twoWords, lowering);
};

export function initcap(text: string): string {
  checkShortEnough(text);
  const ascii = text.length <= LONGEST_BY_CODES ? initcapAscii(text) : undefined;
  if (ascii !== undefined) return ascii;
  return text.replace(
    /([\p{Alphabetic}\p{Nd}])([\p{Alphabetic}\p{Nd}]*)/gu,
    (_, first: string, rest: string) => upperCase(first) + lowerCase(rest),
  );
}
