/** jsonb's `@>`, on the bytes of two documents in normal form. */

import type { RowKernel } from '../../engine/kernel.js';
import { ByteItems, compareKeys, OPEN_ARRAY, OPEN_OBJECT } from './byte-items.js';
import { pairKernel } from './document-pairs.js';

const [QUOTE, POINT, ZERO] = [0x22, 0x2e, 0x30];
const MOST_DEPTH = 16;
/** Arrays are compared item by item. A pair of documents may take this many steps for each of its bytes. */
const STEPS_PER_BYTE = 8;
/** A longer constant would be read again for each row of a chunk. */
const LONGEST_CONSTANT = 2000;

/** The argument at `wholeAt` contains the other. */
export function containmentKernel(constants: readonly (string | undefined)[], wholeAt: 0 | 1): RowKernel | undefined {
  if (constants.some((text) => text !== undefined && text.length > LONGEST_CONSTANT)) return undefined;
  const search = new Search();
  return pairKernel(constants, (left, right, results) => {
    const whole = wholeAt === 0 ? left : right;
    const part = wholeAt === 0 ? right : left;
    search.begin(whole.bytes, part.bytes, (whole.length + part.length) * STEPS_PER_BYTE);
    const isHeld = search.contains(whole.start, whole.start + whole.length, part.start, part.start + part.length);
    if (!search.gaveUp) results.addScalar(isHeld);
    return !search.gaveUp;
  });
}

class Search {
  /** Set when the answer cannot be trusted. */
  gaveUp = false;

  private whole: Buffer = Buffer.alloc(0);
  private part: Buffer = this.whole;
  private steps = 0;
  private readonly levels = Array.from({ length: MOST_DEPTH }, () => ({
    has: new ByteItems(),
    wants: new ByteItems(),
  }));

  begin(whole: Buffer, part: Buffer, steps: number): void {
    this.whole = whole;
    this.part = part;
    this.steps = steps;
    this.gaveUp = false;
  }

  /** Only at the top does an array contain a bare scalar. */
  contains(start: number, end: number, partStart: number, partEnd: number): boolean {
    const first = this.part[partStart];
    if (this.whole[start] === OPEN_ARRAY && first !== OPEN_ARRAY && first !== OPEN_OBJECT)
      return this.hasElement(start, partStart, partEnd, 0);
    return this.holds(start, end, partStart, partEnd, 0);
  }

  private holds(start: number, end: number, partStart: number, partEnd: number, depth: number): boolean {
    const opening = this.part[partStart];
    this.steps -= end - start + (partEnd - partStart);
    this.gaveUp ||= this.steps < 0 || depth === MOST_DEPTH;
    if (this.gaveUp || this.whole[start] !== opening) return false;
    if (opening === OPEN_OBJECT) return this.hasMembers(start, partStart, depth);
    if (opening !== OPEN_ARRAY) return this.isSameScalar(start, end, partStart, partEnd);
    const { wants } = this.levels[depth];
    wants.open(this.part, partStart, OPEN_ARRAY);
    while (wants.next()) if (!this.hasElement(start, wants.start, wants.end, depth)) return false;
    return true;
  }

  private hasElement(array: number, partStart: number, partEnd: number, depth: number): boolean {
    const { has } = this.levels[depth];
    has.open(this.whole, array, OPEN_ARRAY);
    while (!this.gaveUp && has.next()) if (this.holds(has.start, has.end, partStart, partEnd, depth + 1)) return true;
    return false;
  }

  /** Both have their keys in one order. */
  private hasMembers(start: number, partStart: number, depth: number): boolean {
    const { has, wants } = this.levels[depth];
    has.open(this.whole, start, OPEN_OBJECT);
    wants.open(this.part, partStart, OPEN_OBJECT);
    while (wants.next()) {
      let order: number | undefined = -1;
      while (order !== undefined && order < 0 && has.next()) order = compareKeys(this.whole, has, this.part, wants);
      this.gaveUp ||= order === undefined;
      if (order !== 0 || !this.holds(has.start, has.end, wants.start, wants.end, depth + 1)) return false;
    }
    return true;
  }

  private isSameScalar(start: number, end: number, partStart: number, partEnd: number): boolean {
    const length = significantLength(this.whole, start, end);
    if (length !== significantLength(this.part, partStart, partEnd)) return false;
    for (let at = 1; at < length; at++) if (this.whole[start + at] !== this.part[partStart + at]) return false;
    return true;
  }
}

/** Without the zeros that end a number's decimals. */
function significantLength(bytes: Buffer, start: number, end: number): number {
  if (bytes[start] === QUOTE || bytes[end - 1] !== ZERO) return end - start;
  let point = start;
  while (point < end && bytes[point] !== POINT) point++;
  let last = end;
  while (last > point && (bytes[last - 1] === ZERO || bytes[last - 1] === POINT)) last--;
  return last - start;
}
