/** Edits of a jsonb's objects, as splices of its text. Parts in normal form make a whole in normal form. */

import { type Kernel, type RowKernel } from '../../engine/kernel.js';
import { ByteWriter } from '../../types/byte-writer.js';
import { ByteItems, compareKeys, OPEN_OBJECT } from './byte-items.js';
import { pairKernel, spanOf, type Span } from './document-pairs.js';
import type { Path } from './edit-path.js';

/** Each edit reads the whole document, and may add its value to each. */
const MOST = { edits: 8, characters: 1024 };
const NOTHING = Buffer.alloc(0);
/** The comma and the space between two members. */
const COMMA = Buffer.from(', ');
const GAP = COMMA.length;
const BRACES = Buffer.from('{}');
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

function editorOf({ path, value, creates = false }: MemberEdit): Editor {
  const edit = splicerAt(path, creates);
  const replacement = value === undefined ? undefined : spanOf(value);
  return (document, start, end, out) => edit(document, start, end, replacement, out);
}

/** `jsonb_set` with a constant path, of a document and a value that are both columns. */
export function settingKernel(path: Path, creates: boolean): RowKernel | undefined {
  if (path.length === 0 || !path.every(isPlainKey) || path.join().length > MOST.characters) return undefined;
  const edit = splicerAt(path, creates);
  return ofTwoDocuments(({ bytes, start, length }, value, out) => edit(bytes, start, start + length, value, out));
}

/** `||` of two columns of objects. */
export function mergingKernel(): RowKernel {
  const [older, newer] = [new ByteItems(), new ByteItems()];
  return ofTwoDocuments((left, right, out) => {
    if (!older.open(left.bytes, left.start, OPEN_OBJECT) || !newer.open(right.bytes, right.start, OPEN_OBJECT))
      return false;
    let hasOlder = older.next();
    let hasNewer = newer.next();
    append(BRACES, 0, 1, out);
    while (hasOlder || hasNewer) {
      const order = hasOlder && hasNewer ? compareKeys(left.bytes, older, right.bytes, newer) : hasOlder ? -1 : 1;
      if (order === undefined) return false;
      if (out.length > 1) append(COMMA, 0, GAP, out);
      if (order < 0) append(left.bytes, older.keyStart, older.end, out);
      else append(right.bytes, newer.keyStart, newer.end, out);
      if (order <= 0) hasOlder = older.next();
      if (order >= 0) hasNewer = newer.next();
    }
    append(BRACES, 1, 2, out);
    return true;
  });
}

function ofTwoDocuments(write: (left: Span, right: Span, out: ByteWriter) => boolean): RowKernel {
  const out = new ByteWriter();
  return pairKernel([], (left, right, results) => {
    out.length = 0;
    if (!write(left, right, out)) return false;
    results.add(out.buffer, 0, out.length);
    return true;
  });
}

/** With no `value` it deletes the member. */
type Splicer = (bytes: Buffer, start: number, end: number, value: Span | undefined, out: ByteWriter) => boolean;

function splicerAt(path: Path, creates: boolean): Splicer {
  const keys = path.map((key) => Buffer.from(JSON.stringify(key)));
  const label = `${JSON.stringify(path.at(-1))}: `;
  const [firstLabel, laterLabel] = [label, `, ${label}`].map((text) => Buffer.from(text));
  const items = new ByteItems();

  return (bytes, start, end, value, out) => {
    /** Puts the value, between `before` and `after`, in the place of a part. With no `before` it only cuts. */
    const splice = (from: number, to: number, before?: Buffer, after = NOTHING): true => {
      append(bytes, start, from, out);
      if (before && value) {
        append(before, 0, before.length, out);
        append(value.bytes, value.start, value.start + value.length, out);
        append(after, 0, after.length, out);
      }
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
      if (order === 0 && value) return splice(items.start, items.end, NOTHING);
      if (order === 0) {
        const { keyStart, end: valueEnd } = items;
        if (keyStart > object + 1) return splice(keyStart - GAP, valueEnd);
        return splice(keyStart, items.next() ? items.keyStart : valueEnd);
      }
      if (!isLast || !creates) return splice(end, end);
      if (order > 0) return splice(items.keyStart, items.keyStart, firstLabel, COMMA);
      return splice(items.end, items.end, items.end === object + 1 ? firstLabel : laterLabel);
    }
  };
}

/**
 * Moves to the first member whose key is not before `key`. Gives 0 if it is that key, more for a later one, and less
 * when there is none. Undefined when an escape hides the order.
 */
function seek(items: ByteItems, bytes: Buffer, key: Buffer): number | undefined {
  const whole = { keyStart: 0, keyEnd: key.length };
  while (items.next()) {
    const order = compareKeys(bytes, items, key, whole);
    if (order === undefined || order >= 0) return order;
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
