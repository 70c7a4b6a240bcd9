/** Texts that compare as jsonb values do. */

import type { Kernel } from '../../engine/kernel.js';
import { pastString } from './byte-items.js';

const [SPACE, QUOTE, COMMA, MINUS, POINT, ZERO, COLON, BACKSLASH, TILDE] = Buffer.from(' ",-.0:\\~');
const [OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT, LETTER_F, LETTER_N, LETTER_T] = Buffer.from('[]{}fnt');
/** A key starts with its value's kind, in Postgres's order of the kinds. */
const [NULL, STRING, NEGATIVE, NUMBER, FALSE, TRUE, ARRAY, OBJECT] = Buffer.from('abcdefgh');
/** A count is written in this many digits of six bits. */
const COUNT_WIDTH = 5;
/** The most bytes of key for one byte of a document: a number of one digit has a kind, a count and an end. */
const MOST_GROWTH = COUNT_WIDTH + 3;
/** A string ends with the least code, and so its own two least codes are written after the second. */
const [END_OF_STRING, ESCAPE] = [1, 2];

const JSON_TOKENS = /"(?:[^"\\]|\\.)*"|[^\s,:[\]{}"]+/g;

/** Values that differ only in the trailing zeros of their numbers are equal. */
export function canonicalJsonb(text: string): string {
  return text.replace(JSON_TOKENS, (token) => (/^-?\d+\./.test(token) ? token.replace(/\.?0*$/, '') : token));
}

/** By kind, then by size, then part by part. */
export function jsonbSortText(text: string): string {
  const bytes = Buffer.from(text);
  const out = Buffer.allocUnsafe(bytes.length * MOST_GROWTH);
  return out.toString('utf8', 0, putKey(bytes, 0, bytes.length, out, 0));
}

export const jsonbSortKernel: Kernel = (bytes, start, end, results) => {
  const { buffer, length } = results.roomFor((end - start) * MOST_GROWTH);
  results.addWritten(putKey(bytes, start, end, buffer, length) - length);
  return true;
};

/** Writes the key of a document in normal form, and gives where it ends. */
function putKey(bytes: Buffer, start: number, end: number, out: Buffer, from: number): number {
  // Postgres puts an empty array before everything else.
  if (end - start === 2 && bytes[start] === OPEN_ARRAY) return from;
  /** For each open container: where its count goes, and the count of the one around it. */
  const open: number[] = [];
  let count = 0;
  let to = from;
  for (let at = start; at < end;) {
    const code = bytes[at];
    if (code === SPACE || code === COMMA || code === COLON) {
      at++;
    } else if (code === CLOSE_ARRAY || code === CLOSE_OBJECT) {
      const outer = open.pop()!;
      putCount(count, out, open.pop()!);
      count = outer;
      at++;
    } else if (code === OPEN_ARRAY || code === OPEN_OBJECT) {
      out[to++] = code === OPEN_ARRAY ? ARRAY : OBJECT;
      open.push(to, count + 1);
      to += COUNT_WIDTH;
      count = 0;
      at++;
    } else {
      const past = pastScalar(bytes, at, end);
      to = putScalar(bytes, at, past, out, to);
      count++;
      at = past;
    }
  }
  return to;
}

function pastScalar(bytes: Buffer, start: number, end: number): number {
  if (bytes[start] === QUOTE) return pastString(bytes, start);
  let at = start + 1;
  while (at < end && bytes[at] !== COMMA && bytes[at] !== CLOSE_ARRAY && bytes[at] !== CLOSE_OBJECT) at++;
  return at;
}

function putCount(count: number, out: Buffer, from: number): void {
  for (let at = 0; at < COUNT_WIDTH; at++) out[from + at] = ZERO + ((count >>> (6 * (COUNT_WIDTH - 1 - at))) & 63);
}

function putScalar(bytes: Buffer, start: number, end: number, out: Buffer, from: number): number {
  const code = bytes[start];
  if (code === QUOTE) return putString(bytes, start, end, out, from);
  if (code !== LETTER_N && code !== LETTER_F && code !== LETTER_T) return putNumber(bytes, start, end, out, from);
  out[from] = code === LETTER_N ? NULL : code === LETTER_F ? FALSE : TRUE;
  return from + 1;
}

function putString(bytes: Buffer, start: number, end: number, out: Buffer, from: number): number {
  let to = from;
  out[to++] = STRING;
  let at = start + 1;
  while (at < end - 1 && bytes[at] !== BACKSLASH) out[to++] = bytes[at++];
  if (at < end - 1) {
    for (const code of Buffer.from(JSON.parse(`"${bytes.toString('utf8', at, end)}`) as string)) {
      if (code <= ESCAPE) out[to++] = ESCAPE;
      out[to++] = code;
    }
  }
  out[to] = END_OF_STRING;
  return to + 1;
}

/** The length of the whole part, and the digits without trailing zeros. A negative number has both complemented. */
function putNumber(bytes: Buffer, start: number, end: number, out: Buffer, from: number): number {
  const isNegative = bytes[start] === MINUS;
  const first = isNegative ? start + 1 : start;
  let point = first;
  while (point < end && bytes[point] !== POINT) point++;
  let last = end;
  while (last > point && (bytes[last - 1] === ZERO || bytes[last - 1] === POINT)) last--;

  out[from] = isNegative ? NEGATIVE : NUMBER;
  putCount(isNegative ? ~(point - first) : point - first, out, from + 1);
  let to = from + 1 + COUNT_WIDTH;
  for (let at = first; at < last; at++) if (at !== point) out[to++] = isNegative ? 2 * ZERO + 9 - bytes[at] : bytes[at];
  out[to] = isNegative ? TILDE : SPACE;
  return to + 1;
}
