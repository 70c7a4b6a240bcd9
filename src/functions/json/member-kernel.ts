import type { RowKernel } from '../../engine/kernel.js';
import { ByteItems, hasEscape, OPEN_OBJECT } from './byte-items.js';
import { pairKernel, type Span } from './document-pairs.js';
import { addAsText } from './expansion-kernels.js';

/** `->` or `->>` of a json document that is a column. Of several members with one key, the last counts. */
export function memberKernel(key: string | undefined, asText: boolean): RowKernel {
  const members = new ByteItems();
  return pairKernel([undefined, key], ({ bytes, start }, name, results) => {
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
}

/** The same for jsonb, which has each key once and in one spelling. */
export function jsonbMemberKernel(key: string | undefined, asText: boolean): RowKernel {
  const members = new ByteItems();
  return pairKernel([undefined, key], ({ bytes, start }, name, results) => {
    if (needsEscape(name)) return false;
    if (!findMember(members, bytes, start, name)) results.addText(null);
    else if (asText) return addAsText(bytes, members.start, members.end, results);
    else results.add(bytes, members.start, members.end);
    return true;
  });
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
