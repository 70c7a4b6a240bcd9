/** `*` of ranges of dates or timestamps. Bounds in the years 1 to 9999 are in the order of their texts. */

import type { RowKernel } from '../../engine/kernel.js';
import { pairKernel, type Span } from '../json/document-pairs.js';

const [QUOTE, OPEN_ROUND, CLOSE_ROUND, COMMA, HYPHEN, LETTER_C] = Buffer.from('"(),-C');
const EMPTY = Buffer.from('empty');
const YEAR_DIGITS = 4;

/** One end of a range. Its text is `bytes[start .. end)`, which is nothing for an end that has no bound. */
class Bound {
  bytes: Buffer = EMPTY;
  start = 0;
  end = 0;
  bracket = 0;

  get isAbsent(): boolean {
    return this.start === this.end;
  }

  /** False for a number, an infinity, or a year outside the usual ones. */
  set(bytes: Buffer, start: number, end: number, bracket: number): boolean {
    this.bytes = bytes;
    this.start = start;
    this.end = end;
    this.bracket = bracket;
    const quotes = Number(bytes[start] === QUOTE);
    const hyphen = start + quotes + YEAR_DIGITS;
    return start === end || (hyphen < end && bytes[hyphen] === HYPHEN && bytes[end - 1 - quotes] !== LETTER_C);
  }

  compare(other: Bound): number {
    for (let at = 0; at < this.end - this.start; at++) {
      const order = this.bytes[this.start + at] - other.bytes[other.start + at];
      if (order !== 0) return order;
    }
    return 0;
  }

  copyTo(out: Buffer, from: number): number {
    let to = from;
    for (let at = this.start; at < this.end; at++) out[to++] = this.bytes[at];
    return to;
  }
}

function readBounds({ bytes, start, length }: Span, lower: Bound, upper: Bound): boolean {
  const last = start + length - 1;
  let comma = start;
  while (bytes[comma] !== COMMA) comma++;
  return lower.set(bytes, start + 1, comma, bytes[start]) && upper.set(bytes, comma + 1, last, bytes[last]);
}

/** Of two like ends, the one that lies further in. `inwards` is 1 for lower ends and -1 for upper ones. */
function inner(a: Bound, b: Bound, inwards: number): Bound {
  if (a.isAbsent || b.isAbsent) return a.isAbsent ? b : a;
  const order = a.compare(b) * inwards;
  if (order !== 0) return order > 0 ? a : b;
  return isLeftOut(a) ? a : b;
}

function isLeftOut({ bracket }: Bound): boolean {
  return bracket === OPEN_ROUND || bracket === CLOSE_ROUND;
}

function holdsNothing(lower: Bound, upper: Bound): boolean {
  if (lower.isAbsent || upper.isAbsent) return false;
  const order = lower.compare(upper);
  return order > 0 || (order === 0 && (isLeftOut(lower) || isLeftOut(upper)));
}

export function intersectionKernel(...constants: (string | undefined)[]): RowKernel {
  const [leftLower, leftUpper, rightLower, rightUpper] = Array.from({ length: 4 }, () => new Bound());
  return pairKernel(constants, (left, right, results) => {
    const hasEmpty = left.bytes[left.start] === EMPTY[0] || right.bytes[right.start] === EMPTY[0];
    if (!hasEmpty && !(readBounds(left, leftLower, leftUpper) && readBounds(right, rightLower, rightUpper)))
      return false;
    const lower = inner(leftLower, rightLower, 1);
    const upper = inner(leftUpper, rightUpper, -1);
    if (hasEmpty || holdsNothing(lower, upper)) {
      results.add(EMPTY, 0, EMPTY.length);
      return true;
    }
    const { buffer, length: from } = results.roomFor(left.length + right.length);
    buffer[from] = lower.bracket;
    const comma = lower.copyTo(buffer, from + 1);
    buffer[comma] = COMMA;
    const last = upper.copyTo(buffer, comma + 1);
    buffer[last] = upper.bracket;
    results.addWritten(last + 1 - from);
    return true;
  });
}
