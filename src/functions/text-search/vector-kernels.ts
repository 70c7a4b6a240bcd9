/** The common edits and measures of a tsvector, on the bytes of its normal form: `'fox':1,4A 'it''s'`. */

import type { Kernel, RowKernel } from '../../engine/kernel.js';
import { MAX_POSITION, WEIGHT_LETTERS } from '../../types/text-search/lexemes.js';
import { MAX_OCCURRENCES } from '../../types/text-search/tsvector.js';
import { pairKernel, type Span } from '../json/document-pairs.js';

const [SPACE, QUOTE, COMMA, ZERO, NINE, COLON] = Buffer.from(" ',09:");
/** Two vectors of this many bytes cannot make one that is too long. */
const LONGEST_JOINED = 100_000;
/** A longer one would be copied for each row of a chunk. */
const LONGEST_CONSTANT = 1000;
/** A position of one digit may come to have five. */
const MOST_GROWTH = 3;

/** Walks the entries of one vector. */
class Entries {
  bytes: Buffer = Buffer.alloc(0);
  /** After `next`: the lexeme with its quotes, and then any positions, which begin with a colon. */
  start = 0;
  lexemeEnd = 0;
  end = 0;
  private limit = 0;

  open(bytes: Buffer, start: number, end: number): this {
    this.bytes = bytes;
    this.end = start - 1;
    this.limit = end;
    return this;
  }

  next(): boolean {
    const { bytes, limit } = this;
    let at = (this.start = this.end + 1);
    if (at >= limit) return false;
    while (at < limit && bytes[at] === QUOTE) at = pastQuote(bytes, at + 1);
    this.lexemeEnd = at;
    while (at < limit && bytes[at] !== SPACE) at++;
    this.end = at;
    return true;
  }

  get positionCount(): number {
    let count = Number(this.end > this.lexemeEnd);
    for (let at = this.lexemeEnd; at < this.end; at++) if (this.bytes[at] === COMMA) count++;
    return count;
  }

  get lastPosition(): number {
    let position = 0;
    for (let at = this.lexemeEnd; at < this.end; at++) {
      const code = this.bytes[at];
      if (code === COMMA) position = 0;
      else if (code <= NINE) position = position * 10 + code - ZERO;
    }
    return position;
  }
}

function pastQuote(bytes: Buffer, from: number): number {
  let at = from;
  while (bytes[at] !== QUOTE) at++;
  return at + 1;
}

function copy(bytes: Buffer, start: number, end: number, out: Buffer, from: number): number {
  let to = from;
  for (let at = start; at < end; at++) out[to++] = bytes[at];
  return to;
}

/** `putPositions` writes what follows each lexeme, in at most twice its bytes, and gives where that ends. */
function editing(putPositions: (entry: Entries, out: Buffer, from: number) => number): Kernel {
  const entries = new Entries();
  return (bytes, start, end, results) => {
    const { buffer, length: from } = results.roomFor(2 * (end - start));
    let to = from;
    for (entries.open(bytes, start, end); entries.next();) {
      if (to > from) buffer[to++] = SPACE;
      to = putPositions(entries, buffer, copy(bytes, entries.start, entries.lexemeEnd, buffer, to));
    }
    results.addWritten(to - from);
    return true;
  };
}

export function stripKernel(): Kernel {
  return editing((_entry, _out, from) => from);
}

export function setWeightKernel(letter: string): Kernel | undefined {
  const weight = letter.length === 1 ? WEIGHT_LETTERS.indexOf(letter.toUpperCase()) : -1;
  if (weight < 0) return undefined;
  const mark = WEIGHT_LETTERS.charCodeAt(weight);
  return editing(({ bytes, lexemeEnd, end }, out, from) => {
    let to = from;
    for (let at = lexemeEnd; at < end; at++) {
      if (bytes[at] <= COLON) out[to++] = bytes[at];
      if (weight > 0 && (at + 1 === end || bytes[at + 1] === COMMA)) out[to++] = mark;
    }
    return to;
  });
}

/** The sum of what each entry `counts` for. */
export function countingKernel(counts: (positionCount: number) => number): Kernel {
  const entries = new Entries();
  return (bytes, start, end, results) => {
    let total = 0;
    for (entries.open(bytes, start, end); entries.next();) total += counts(entries.positionCount);
    results.addScalar(total);
    return true;
  };
}

/** Doubling a quote or a backslash does not change the order. */
function compareLexemes(a: Entries, b: Entries): number {
  const left = a.lexemeEnd - a.start - 1;
  const right = b.lexemeEnd - b.start - 1;
  for (let at = 1; at < left && at < right; at++) {
    const code = a.bytes[a.start + at];
    if (code !== b.bytes[b.start + at]) return code - b.bytes[b.start + at];
  }
  return left - right;
}

/** Writes an entry's positions, each `offset` later, after `first`. Gives where they end, or -1 past the last position. */
function putShifted(
  { bytes, lexemeEnd, end }: Entries,
  offset: number,
  first: number,
  out: Buffer,
  from: number,
): number {
  let to = from;
  for (let at = lexemeEnd; at < end;) {
    out[to++] = at++ === lexemeEnd ? first : COMMA;
    let position = 0;
    for (; at < end && bytes[at] >= ZERO && bytes[at] <= NINE; at++) position = position * 10 + bytes[at] - ZERO;
    position += offset;
    if (position >= MAX_POSITION) return -1;
    for (let unit = 10_000; unit >= 1; unit /= 10)
      if (position >= unit) out[to++] = ZERO + (((position / unit) | 0) % 10);
    if (at < end && bytes[at] !== COMMA) out[to++] = bytes[at++];
  }
  return to;
}

/** `||`. The positions of the second go on from the last of the first. */
export function concatenationKernel(...constants: (string | undefined)[]): RowKernel | undefined {
  if (constants.some((text) => text !== undefined && text.length > LONGEST_CONSTANT)) return undefined;
  const [first, second] = [new Entries(), new Entries()];
  const open = (entries: Entries, { bytes, start, length }: Span): Entries =>
    entries.open(bytes, start, start + length);
  return pairKernel(constants, (left, right, results) => {
    if (left.length + right.length > LONGEST_JOINED) return false;
    let offset = 0;
    for (open(first, left); first.next();) offset = Math.max(offset, first.lastPosition);

    const { buffer, length: from } = results.roomFor(left.length + right.length * MOST_GROWTH + 1);
    let to = from;
    let hasFirst = open(first, left).next();
    let hasSecond = open(second, right).next();
    while (hasFirst || hasSecond) {
      const order = hasFirst && hasSecond ? compareLexemes(first, second) : Number(hasSecond) - Number(hasFirst);
      if (order === 0 && first.positionCount + second.positionCount > MAX_OCCURRENCES) return false;
      if (to > from) buffer[to++] = SPACE;
      if (order <= 0) to = copy(first.bytes, first.start, first.end, buffer, to);
      else to = copy(second.bytes, second.start, second.lexemeEnd, buffer, to);
      if (order >= 0)
        to = putShifted(second, offset, order === 0 && first.end > first.lexemeEnd ? COMMA : COLON, buffer, to);
      if (to < 0) return false;
      if (order <= 0) hasFirst = first.next();
      if (order >= 0) hasSecond = second.next();
    }
    results.addWritten(to - from);
    return true;
  });
}
