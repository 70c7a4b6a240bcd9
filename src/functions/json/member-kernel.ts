import type { RowKernel } from '../../engine/kernel.js';
import { ByteItems, hasEscape, OPEN_OBJECT } from './byte-items.js';
import { pairKernel, type Span } from './document-pairs.js';
import { addAsText } from './expansion-kernels.js';

/** `->` or `->>` of a document that is a column. Of several members with one key, the last counts. */
export function memberKernel(key: string | undefined, asText: boolean): RowKernel {
  const members = new ByteItems();
  return pairKernel([undefined, key], ({ bytes, start }, name, results) => {
    let [from, to] = [0, 0];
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

/** Whether the current member, whose key has no escape, has this name. */
export function hasKey(bytes: Buffer, { keyStart, keyEnd }: ByteItems, name: Span): boolean {
  if (keyEnd - keyStart !== name.length + 2) return false;
  for (let at = 0; at < name.length; at++) if (bytes[keyStart + 1 + at] !== name.bytes[name.start + at]) return false;
  return true;
}
