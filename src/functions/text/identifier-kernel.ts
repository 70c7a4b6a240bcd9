import type { Kernel } from '../../engine/kernel.js';
import { ByteMap } from '../../types/byte-map.js';
import { KEYWORDS, quoteIdentifier } from '../../types/identifiers.js';

const [QUOTE, UNDERSCORE, ZERO, NINE, LETTER_A, LETTER_Z] = Buffer.from('"_09az');

const reservedWords = new ByteMap<true>();
for (const word of KEYWORDS.keys())
  if (quoteIdentifier(word) !== word) reservedWords.add(Buffer.from(word), 0, word.length, true);

function isPlain(bytes: Buffer, start: number, end: number): boolean {
  for (let at = start; at < end; at++) {
    const code = bytes[at];
    const isLetter = code === UNDERSCORE || (code >= LETTER_A && code <= LETTER_Z);
    if (!isLetter && (at === start || code < ZERO || code > NINE)) return false;
  }
  return end > start && !reservedWords.get(bytes, start, end);
}

/** `quote_ident`. */
export const identifierKernel: Kernel = (bytes, start, end, results) => {
  if (isPlain(bytes, start, end)) {
    results.add(bytes, start, end);
    return true;
  }
  const { buffer, length: from } = results.roomFor(2 * (end - start) + 2);
  let to = from;
  buffer[to++] = QUOTE;
  for (let at = start; at < end; at++) {
    if (bytes[at] === QUOTE) buffer[to++] = QUOTE;
    buffer[to++] = bytes[at];
  }
  buffer[to++] = QUOTE;
  results.addWritten(to - from);
  return true;
};
