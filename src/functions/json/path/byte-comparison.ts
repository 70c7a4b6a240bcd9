/** A path's comparison of an item, in normal form, with a scalar. */

import { parseJsonb } from '../../../types/json/json-reader.js';
import { JsonNumber, printJsonb, type Json } from '../../../types/json/json-value.js';
import type { Comparison } from '../../../types/json/path/path-tree.js';
import { OPEN_ARRAY, OPEN_OBJECT } from '../byte-items.js';
import type { Test } from './byte-path.js';
import { compareItems } from './item-operations.js';

const [QUOTE, MINUS, POINT, ZERO, NINE] = Buffer.from('"-.09');
/** Numbers of up to this many characters are in the order of their doubles, and differ if those do. */
const SHORT_NUMBER = 15;

/** NaN for a longer number, and for any other item. */
function shortNumber(bytes: Buffer, start: number, end: number): number {
  const isNegative = bytes[start] === MINUS;
  if (end - start > SHORT_NUMBER || (!isNegative && (bytes[start] < ZERO || bytes[start] > NINE))) return NaN;
  let units = 0;
  let unit = 0;
  for (let at = start + Number(isNegative); at < end; at++) {
    unit = bytes[at] === POINT ? 1 : unit * 10;
    if (bytes[at] !== POINT) units = units * 10 + (bytes[at] - ZERO);
  }
  return (isNegative ? -units : units) / (unit || 1);
}

function startsWith(bytes: Buffer, start: number, end: number, prefix: Buffer): boolean {
  if (end - start < prefix.length) return false;
  for (let at = 0; at < prefix.length; at++) if (bytes[start + at] !== prefix[at]) return false;
  return true;
}

export function byteComparison(operator: Comparison, scalar: Json): Test {
  const written = Buffer.from(printJsonb(scalar));
  const ofContainer = compareItems(operator, [], scalar);
  const ofString = compareItems(operator, '', scalar);
  const ofAny: Test = (bytes, start, end) => {
    if (bytes[start] === OPEN_ARRAY || bytes[start] === OPEN_OBJECT) return ofContainer;
    if (bytes[start] === QUOTE && typeof scalar !== 'string') return ofString;
    return compareItems(operator, parseJsonb(bytes.toString('utf8', start, end)), scalar);
  };
  if (typeof scalar === 'string' && ['==', '!=', 'starts with'].includes(operator)) {
    // Each character has one spelling, and with its closing quote a string is the start of no other.
    const prefix = operator === 'starts with' ? written.subarray(0, -1) : written;
    const ofMatch = operator !== '!=';
    return (bytes, start, end) =>
      bytes[start] === QUOTE ? startsWith(bytes, start, end, prefix) === ofMatch : ofAny(bytes, start, end);
  }
  const bound = shortNumber(written, 0, written.length);
  if (Number.isNaN(bound)) return ofAny;
  const [below, equal, above] = ['0', '1', '2'].map((text) =>
    compareItems(operator, new JsonNumber(text), new JsonNumber('1')),
  );
  return (bytes, start, end) => {
    const value = shortNumber(bytes, start, end);
    if (value === bound) return equal;
    if (value < bound) return below;
    return value > bound ? above : ofAny(bytes, start, end);
  };
}
