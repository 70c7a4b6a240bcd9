import { overOneString, type RowKernel } from '../../engine/kernel.js';
import { ByteItems, hasEscape, OPEN_ARRAY, OPEN_OBJECT } from './byte-items.js';
import { pairKernel, spanOf, type Span } from './document-pairs.js';
import { addAsText } from './expansion-kernels.js';

/** Each step may read its container again. */
const MOST_STEPS = 5;

/** `->` or `->>` of a json document that is a column. Of several members with one key, the last counts. */
export function memberKernel(key: string | undefined, asText: boolean): RowKernel {
  const members = new ByteItems();
  const kernel = pairKernel([undefined, key], ({ bytes, start }, name, results) => {
    let from = 0;
    let to = 0;
    const isObject = members.open(bytes, start, OPEN_OBJECT);
    while (isObject && members.next()) {
      if (hasEscape(bytes, members.keyStart, members.keyEnd)) return false;
      if (!hasKey(bytes, members, name)) continue;
      from = members.start;
      to = members.end;
    }
    if (to === 0) results.addText(null);
    else if (asText) return addAsText(bytes, from, to, results);
    else results.add(bytes, from, to);
    return true;
  });
  return { ...kernel, skims: true };
}

/** The same for jsonb, which has each key once and in one spelling. */
export function jsonbMemberKernel(key: string | undefined, asText: boolean): RowKernel {
  const members = new ByteItems();
  const kernel = pairKernel([undefined, key], ({ bytes, start }, name, results) => {
    if (needsEscape(name)) return false;
    if (!findMember(members, bytes, start, name)) results.addText(null);
    else if (asText) return addAsText(bytes, members.start, members.end, results);
    else results.add(bytes, members.start, members.end);
    return true;
  });
  return { ...kernel, skims: true };
}

/** A key, an index from the start, or a step that is whichever its container takes. */
export interface PathStep {
  readonly key?: string;
  readonly index?: number;
}

/** The part of a jsonb document at a constant path. */
export function jsonbPathKernel(path: readonly PathStep[], asText: boolean): RowKernel | undefined {
  if (path.length === 0 || path.length > MOST_STEPS || path.some(({ index = 0 }) => index < 0)) return undefined;
  const steps = path.map(({ key, index }) => ({
    name: key === undefined ? undefined : spanOf(JSON.stringify(key).slice(1, -1)),
    index,
  }));
  const items = new ByteItems();
  const kernel = overOneString((bytes, start, _end, results) => {
    let at = start;
    // An index alone finds a scalar too, which Postgres holds as an array of one.
    if (!steps[0].name && bytes[at] !== OPEN_ARRAY && bytes[at] !== OPEN_OBJECT) return false;
    for (const { name, index } of steps) {
      const isFound =
        bytes[at] === OPEN_ARRAY ? findElement(items, bytes, at, index) : name && findMember(items, bytes, at, name);
      if (!isFound) {
        results.addText(null);
        return true;
      }
      at = items.start;
    }
    if (asText) return addAsText(bytes, at, items.end, results);
    results.add(bytes, at, items.end);
    return true;
  });
  return { ...kernel, skims: true };
}

function findElement(elements: ByteItems, bytes: Buffer, start: number, index: number | undefined): boolean {
  if (index === undefined) return false;
  elements.open(bytes, start, OPEN_ARRAY);
  for (let at = 0; elements.next(); at++) if (at === index) return true;
  return false;
}

function needsEscape({ bytes, start, length }: Span): boolean {
  for (let at = start; at < start + length; at++)
    if (bytes[at] < 0x20 || bytes[at] === 0x22 || bytes[at] === 0x5c) return true;
  return false;
}

/** Moves `members` to the one whose key is spelt as `name`, if the jsonb value at `start` is an object that has it. */
export function findMember(members: ByteItems, bytes: Buffer, start: number, name: Span): boolean {
  if (!members.open(bytes, start, OPEN_OBJECT)) return false;
  while (members.next()) if (hasKey(bytes, members, name)) return true;
  return false;
}

/** Whether the current member's key is spelt as this name. */
export function hasKey(bytes: Buffer, { keyStart, keyEnd }: ByteItems, name: Span): boolean {
  if (keyEnd - keyStart !== name.length + 2) return false;
  for (let at = 0; at < name.length; at++) if (bytes[keyStart + 1 + at] !== name.bytes[name.start + at]) return false;
  return true;
}
