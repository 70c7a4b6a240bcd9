import type { Kernel } from '../../engine/kernel.js';
import { pastString } from './byte-items.js';

const [LINE_FEED, SPACE, QUOTE, COMMA] = [0x0a, 0x20, 0x22, 0x2c];
const [OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = [0x5b, 0x5d, 0x7b, 0x7d];
const INDENT = 4;
/** A document that would grow more than this is left to the routine, which checks the size. */
const MOST_GROWTH = 16;

/** `jsonb_pretty`, of a document in normal form. */
export const prettyKernel: Kernel = (bytes, start, end, results) => {
  const room = (end - start) * MOST_GROWTH;
  const { buffer, length: from } = results.roomFor(room);
  let to = from;
  let depth = 0;
  for (let at = start; at < end; at++) {
    const code = bytes[at];
    if (code === QUOTE) {
      const past = pastString(bytes, at);
      while (at < past) buffer[to++] = bytes[at++];
      at--;
      continue;
    }
    const opens = code === OPEN_ARRAY || code === OPEN_OBJECT;
    const closes = code === CLOSE_ARRAY || code === CLOSE_OBJECT;
    if (!closes) buffer[to++] = code;
    if (!opens && !closes && code !== COMMA) continue;
    depth += Number(opens) - Number(closes);
    // An empty container has one line break, and a comma's space gives way to its own.
    if (opens && (bytes[at + 1] === CLOSE_ARRAY || bytes[at + 1] === CLOSE_OBJECT)) continue;
    if (code === COMMA) at++;
    if (to - from + depth * INDENT + (end - at) + 2 > room) return false;
    buffer[to++] = LINE_FEED;
    for (let spaces = depth * INDENT; spaces > 0; spaces--) buffer[to++] = SPACE;
    if (closes) buffer[to++] = code;
  }
  results.addWritten(to - from);
  return true;
};
