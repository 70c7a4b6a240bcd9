import type { Kernel } from '../../engine/kernel.js';
import { ByteWriter } from '../../types/byte-writer.js';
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

export function initcapKernel(): Kernel {
  const out = new ByteWriter();
  return (bytes, start, end, results) => {
    out.reserve(end - start);
    const { buffer } = out;
    let allBits = 0;
    for (let at = start, step = 0; at < end; at++) {
      allBits |= bytes[at];
      step = STEPS[(step & IN_WORD) | bytes[at]];
      buffer[at - start] = step;
    }
    if (allBits > 127) results.addText(initcap(bytes.toString('utf8', start, end)));
    else results.add(buffer, 0, end - start);
    return true;
  };
}
