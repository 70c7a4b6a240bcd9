import type { Kernel } from '../../engine/kernel.js';
import { checkShortEnough, lowerCase, upperCase } from './characters.js';

const IN_WORD = 256;
/** By an ASCII code, plus `IN_WORD` after a letter or digit: the code to write, plus `IN_WORD` if it is one of those. */
const STEPS = Uint16Array.from({ length: 2 * IN_WORD }, (_, state) => {
  const character = String.fromCharCode(state & 127);
  const written = state < IN_WORD ? character.toUpperCase() : character.toLowerCase();
  return written.charCodeAt(0) + (/[a-z\d]/i.test(character) ? IN_WORD : 0);
});

export function initcap(text: string): string {
  checkShortEnough(text);
  return text.replace(
    /([\p{Alphabetic}\p{Nd}])([\p{Alphabetic}\p{Nd}]*)/gu,
    (_, first: string, rest: string) => upperCase(first) + lowerCase(rest),
  );
}

/** The characters that UTF-8 writes in two bytes: Latin, Greek, Cyrillic, Hebrew and Arabic. */
const [FIRST_OF_TWO, PAST_TWO] = [0x80, 0x800];
const IN_WIDE_WORD = 0x800;
/** Like `STEPS`, by a code point. It is 0 until it is first needed. */
const wideSteps = new Int32Array(2 * IN_WIDE_WORD);

/** -1 for a character whose other case has another length. */
function wideStep(code: number, isInWord: boolean): number {
  const character = String.fromCodePoint(code);
  if (!/[\p{Alphabetic}\p{Nd}]/u.test(character)) return code;
  const written = isInWord ? lowerCase(character) : upperCase(character);
  const other = written.charCodeAt(0);
  return written.length === 1 && other >= FIRST_OF_TWO && other < PAST_TWO ? other + IN_WIDE_WORD : -1;
}

/** False for a text with a character that it does not know. */
function putCapitalised(bytes: Buffer, start: number, end: number, out: Buffer, from: number): boolean {
  for (let at = start, to = from, step = 0; at < end; at++) {
    const code = bytes[at];
    if (code < FIRST_OF_TWO) {
      out[to++] = step = STEPS[(step & IN_WORD) | code];
      continue;
    }
    if (code >= 0xe0) return false;
    const point = ((code & 0x1f) << 6) | (bytes[++at] & 0x3f);
    const isInWord = (step & IN_WORD) !== 0;
    const wide = (wideSteps[isInWord ? point + IN_WIDE_WORD : point] ||= wideStep(point, isInWord));
    if (wide < 0) return false;
    out[to++] = 0xc0 | ((wide >> 6) & 0x1f);
    out[to++] = 0x80 | (wide & 0x3f);
    step = wide >= IN_WIDE_WORD ? IN_WORD : 0;
  }
  return true;
}

export const initcapKernel: Kernel = (bytes, start, end, results) => {
  const { buffer, length } = results.roomFor(end - start);
  if (putCapitalised(bytes, start, end, buffer, length)) results.addWritten(end - start);
  else results.addText(initcap(bytes.toString('utf8', start, end)));
  return true;
};
