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

export const initcapKernel: Kernel = (bytes, start, end, results) => {
  const { buffer, length } = results.roomFor(end - start);
  let allBits = 0;
  for (let from = start, to = length, step = 0; from < end; from++) {
    const code = bytes[from];
    allBits |= code;
    buffer[to++] = step = STEPS[(step & IN_WORD) | code];
  }
  if (allBits > 127) results.addText(initcap(bytes.toString('utf8', start, end)));
  else results.addWritten(end - start);
  return true;
};
