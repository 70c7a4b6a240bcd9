import duckdb from '@duckdb/node-bindings';
import type { ByteWriter } from '../types/byte-writer.js';
import type { CellSource, DirectWriter } from './direct-cells.js';
import type { CellWriter } from './rows.js';
import { viewOf } from './vector-view.js';

const [OPEN, CLOSE, COMMA, QUOTE, BACKSLASH] = Buffer.from('{},"\\');
const NULL_WORD = Buffer.from('NULL');
const NEEDS_QUOTES = new Uint8Array(256);
for (const byte of Buffer.from('{},"\\ \t\n\r\v\f')) NEEDS_QUOTES[byte] = 1;

/** The vector that holds the elements of all rows. */
export function elementsOf({ vector, type }: CellSource): Omit<CellSource, 'validity'> {
  return {
    vector: duckdb.list_vector_get_child(vector),
    count: duckdb.list_vector_get_size(vector),
    type: type.element!,
  };
}

function needsQuotes({ buffer, length }: ByteWriter, start: number): boolean {
  for (let at = start; at < length; at++) if (NEEDS_QUOTES[buffer[at]]) return true;
  return (
    length === start || (length - start === 4 && NULL_WORD.every((letter, i) => (buffer[start + i] & ~0x20) === letter))
  );
}

function addQuotes(out: ByteWriter, start: number): void {
  const end = out.length;
  let added = 2;
  for (let at = start; at < end; at++) if (out.buffer[at] === QUOTE || out.buffer[at] === BACKSLASH) added++;
  out.reserve(added);
  const { buffer } = out;
  let to = (out.length += added);
  buffer[--to] = QUOTE;
  for (let at = end - 1; at >= start; at--) {
    const byte = (buffer[--to] = buffer[at]);
    if (byte === QUOTE || byte === BACKSLASH) buffer[--to] = BACKSLASH;
  }
  buffer[start] = QUOTE;
}

export function textArrayWriter({ vector, count }: CellSource, element: CellWriter): DirectWriter {
  const entries = viewOf(vector, Uint32Array, count * 4);
  return (row, out) => {
    const first = entries[row * 4];
    out.byte(OPEN);
    for (let at = first; at < first + entries[row * 4 + 2]; at++) {
      if (at > first) out.byte(COMMA);
      const start = out.length;
      if (!element(at, out)) out.bytes(NULL_WORD);
      else if (needsQuotes(out, start)) addQuotes(out, start);
    }
    out.byte(CLOSE);
    return true;
  };
}

export function binaryArrayWriter({ vector, count, type }: CellSource, element: CellWriter): DirectWriter {
  const entries = viewOf(vector, Uint32Array, count * 4);
  return (row, out) => {
    const [first, length, header] = [entries[row * 4], entries[row * 4 + 2], out.length];
    out.int32(length > 0 ? 1 : 0);
    out.int32(0);
    out.int32(type.element!.oid);
    if (length === 0) return true;
    out.int32(length);
    out.int32(1);
    for (let at = first; at < first + length; at++) {
      out.int32(-1);
      const start = out.length;
      if (element(at, out)) out.buffer.writeInt32BE(out.length - start, start - 4);
      else out.buffer[header + 7] = 1;
    }
    return true;
  };
}
