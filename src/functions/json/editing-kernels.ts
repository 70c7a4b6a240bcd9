/** Constant edits of a jsonb's objects, as splices of its text. Parts in normal form make a whole in normal form. */

import type { Kernel } from '../../engine/kernel.js';
import { ByteWriter } from '../../types/byte-writer.js';
import { ByteItems, hasEscape, OPEN_OBJECT } from './byte-items.js';
import type { Path } from './edit-path.js';

/** Each edit reads the whole document, and may add its value to each. */
const MOST = { edits: 8, characters: 1024 };
const NOTHING = Buffer.alloc(0);
/** The comma and the space between two members. */
const GAP = 2;
const LOOP_COPY = 32;

export interface MemberEdit {
  readonly path: Path;
  /** Absent to delete the member. */
  readonly value?: string;
  /** Whether a missing last key is added. */
  readonly creates?: boolean;
}

/** Writes the edited document. False when the path meets anything but an object. */
type Editor = (bytes: Buffer, start: number, end: number, out: ByteWriter) => boolean;

/** Makes the edits one after another. */
export function editingKernel(edits: readonly MemberEdit[]): Kernel | undefined {
  const hasPaths = edits.every(({ path }) => path.length > 0 && path.every(isPlainKey));
  if (!hasPaths || edits.length === 0 || edits.length > MOST.edits) return undefined;
  if (JSON.stringify(edits).length > MOST.characters) return undefined;
  const editors = edits.map(editorOf);
  const outs = [new ByteWriter(), new ByteWriter()];
  return (bytes, start, end, results) => {
    let last: ByteWriter | undefined;
    for (let at = 0; at < editors.length; at++) {
      const out = outs[at % 2];
      out.length = 0;
      if (!(last ? editors[at](last.buffer, 0, last.length, out) : editors[at](bytes, start, end, out))) return false;
      last = out;
    }
    results.add(last!.buffer, 0, last!.length);
    return true;
  };
}

const isPlainKey = (key: string | null): boolean => key !== null && !JSON.stringify(key).includes('\\');

function editorOf({ path, value, creates }: MemberEdit): Editor {
  const keys = path.map((key) => Buffer.from(JSON.stringify(key)));
  const lastKey = JSON.stringify(path.at(-1));
  const member = `${lastKey}: ${value}`;
  const [replacement, alone, first, later] = [value ?? '', member, `${member}, `, `, ${member}`].map((text) =>
    Buffer.from(text),
  );
  const items = new ByteItems();

  return (bytes, start, end, out) => {
    const splice = (from: number, to: number, added: Buffer): true => {
      append(bytes, start, from, out);
      append(added, 0, added.length, out);
      append(bytes, to, end, out);
      return true;
    };
    let object = start;
    for (let level = 0; ; level++) {
      if (!items.open(bytes, object, OPEN_OBJECT)) return false;
      const order = seek(items, bytes, keys[level]);
      if (order === undefined) return false;
      const isLast = level === keys.length - 1;
      if (order === 0 && !isLast) {
        object = items.start;
        continue;
      }
      if (order === 0 && value !== undefined) return splice(items.start, items.end, replacement);
      if (order === 0) {
        const { keyStart, end: valueEnd } = items;
        if (keyStart > object + 1) return splice(keyStart - GAP, valueEnd, NOTHING);
        return splice(keyStart, items.next() ? items.keyStart : valueEnd, NOTHING);
      }
      if (!isLast || !creates) return splice(end, end, NOTHING);
      if (order > 0) return splice(items.keyStart, items.keyStart, first);
      return splice(items.end, items.end, items.end === object + 1 ? alone : later);
    }
  };
}

/**
 * Moves to the first member whose key is not before `key`. Gives 0 if it is that key, more for a later one, and less
 * when there is none. Undefined when an escape hides the order.
 */
function seek(items: ByteItems, bytes: Buffer, key: Buffer): number | undefined {
  while (items.next()) {
    const { keyStart, keyEnd } = items;
    if (hasEscape(bytes, keyStart, keyEnd)) return undefined;
    let order = keyEnd - keyStart - key.length;
    for (let at = 1; order === 0 && at < key.length; at++) order = bytes[keyStart + at] - key[at];
    if (order >= 0) return order;
  }
  return -1;
}

function append(bytes: Buffer, start: number, end: number, out: ByteWriter): void {
  out.reserve(end - start);
  const { buffer, length } = out;
  if (end - start > LOOP_COPY) buffer.set(new Uint8Array(bytes.buffer, bytes.byteOffset + start, end - start), length);
  else for (let at = start; at < end; at++) buffer[length + at - start] = bytes[at];
  out.length += end - start;
}
