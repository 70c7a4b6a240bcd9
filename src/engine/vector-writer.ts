import type { PackedCells } from './packed-rows.js';
import { INLINE_STRING } from './physical-type.js';
import { fixedWidthItems } from './fixed-width-items.js';
import duckdb, { type Vector } from '@duckdb/node-bindings';
import { ByteWriter } from '../types/byte-writer.js';
import { type PgType } from '../types/pg-type.js';
import { type Value } from '../types/value.js';
import { elementOf, storageOf } from './physical-type.js';
import { viewOf } from './vector-view.js';

/** Fills a fresh vector, which must have the type `physicalType(type)`, with a few native calls in all. */
export function writeVector(vector: Vector, type: PgType, values: readonly Value[]): void {
  if (values.length === 0) return;
  writeValidity(vector, nullRows(values), values.length);
  const storage = storageOf(type);
  if (storage === 'STRUCT') return writeStructs(vector, type, values as readonly (Value[] | null)[]);
  let items: ArrayBufferView;
  if (storage === 'LIST') items = writeLists(vector, elementOf(type), values as readonly (Value[] | null)[]);
  else if (storage === 'VARCHAR' || storage === 'BLOB') items = writeStrings(vector, values as readonly StringValue[]);
  else items = fixedWidthItems(type, values);
  duckdb.copy_data_to_vector(vector, 0, items.buffer as ArrayBuffer, items.byteOffset, items.byteLength);
}

/** The same for `count` cells that are in the engine's layout already. */
export function writePacked(vector: Vector, cells: PackedCells, count: number): void {
  if ('values' in cells) return writeVector(vector, cells.type, cells.values);
  if ('fields' in cells)
    return cells.fields.forEach((field, at) => writePacked(duckdb.struct_vector_get_child(vector, at), field, count));
  const { slots, nulls, heap, items } = cells;
  if (heap) pointIntoHeap(vector, new Uint32Array(slots.buffer, slots.byteOffset, count * 4), heap);
  if (items) {
    duckdb.list_vector_reserve(vector, items.count);
    duckdb.list_vector_set_size(vector, items.count);
    if (items.count > 0) writePacked(duckdb.list_vector_get_child(vector), items.cells, items.count);
  }
  duckdb.copy_data_to_vector(vector, 0, slots.buffer, slots.byteOffset, slots.byteLength);
  writeValidity(vector, nulls, count);
}

function nullRows(values: readonly Value[]): number[] {
  const rows: number[] = [];
  for (let row = 0; row < values.length; row++) if (values[row] === null) rows.push(row);
  return rows;
}

function writeValidity(vector: Vector, nulls: readonly number[], count: number): void {
  if (nulls.length === 0) return;
  const mask = new Uint8Array(Math.ceil(count / 64) * 8).fill(255);
  for (const row of nulls) mask[row >> 3] &= ~(1 << (row & 7));
  duckdb.vector_ensure_validity_writable(vector);
  duckdb.copy_data_to_vector_validity(vector, 0, mask.buffer, 0, mask.length);
}

type StringValue = string | Uint8Array | null;

/** All the long strings go into the vector's heap as one, and each row's slot points at its own part. */
function writeStrings(vector: Vector, values: readonly StringValue[]): Uint32Array {
  const words = new Uint32Array(values.length * 4);
  const slots = new Uint8Array(words.buffer);
  const heap = joinedAscii(values, words) ?? encodeEach(values, words);
  let hasLong = false;
  for (let row = 0, start = 0; row < values.length; start += words[row++ * 4]) {
    const length = words[row * 4];
    const kept = length <= INLINE_STRING ? length : 4;
    for (let at = 0; at < kept; at++) slots[row * 16 + 4 + at] = heap[start + at];
    if (length <= INLINE_STRING) continue;
    words[row * 4 + 2] = start;
    hasLong = true;
  }
  if (hasLong) pointIntoHeap(vector, words, heap);
  return words;
}

/** Up to this many characters are joined, so that one native call encodes them all. */
const MOST_JOINED = 2 ** 20;

/** The bytes of all values, if they are ASCII texts. It puts the length of each in its slot. */
function joinedAscii(values: readonly StringValue[], words: Uint32Array): Buffer | undefined {
  let total = 0;
  for (let row = 0; row < values.length; row++) {
    const value = values[row] ?? '';
    total += words[row * 4] = value.length;
    if (typeof value !== 'string' || total > MOST_JOINED) return undefined;
  }
  const joined = values.join('');
  const bytes = Buffer.from(joined);
  return bytes.length === total ? bytes : undefined;
}

/** The same for any values. */
function encodeEach(values: readonly StringValue[], words: Uint32Array): Buffer {
  const heap = new ByteWriter(values.length * 32);
  values.forEach((value, row) => {
    const start = heap.length;
    if (typeof value === 'string') heap.text(value);
    else if (value !== null) heap.bytes(value);
    words[row * 4] = heap.length - start;
  });
  return heap.take();
}

/** Gives a vector its long strings, and turns the offsets in their slots into addresses. */
export function pointIntoHeap(vector: Vector, words: Uint32Array, heap: Uint8Array): void {
  if (heap.length === 0) return;
  duckdb.vector_assign_string_element_len(vector, 0, heap);
  const [, , low, high] = viewOf(vector, Uint32Array, 4);
  for (let slot = 0; slot < words.length; slot += 4) {
    if (words[slot] <= INLINE_STRING) continue;
    const address = low + words[slot + 2];
    words[slot + 2] = address;
    words[slot + 3] = address >= 2 ** 32 ? high + 1 : high;
  }
}

function writeLists(vector: Vector, element: PgType, lists: readonly (Value[] | null)[]): Uint32Array {
  const entries = new Uint32Array(lists.length * 4);
  const items: Value[] = [];
  lists.forEach((list, row) => {
    entries[row * 4] = items.length;
    entries[row * 4 + 2] = list?.length ?? 0;
    for (const item of list ?? []) items.push(item);
  });
  duckdb.list_vector_reserve(vector, items.length);
  duckdb.list_vector_set_size(vector, items.length);
  writeVector(duckdb.list_vector_get_child(vector), element, items);
  return entries;
}

function writeStructs(vector: Vector, type: PgType, records: readonly (Value[] | null)[]): void {
  const fields = type.fields ?? [];
  if (fields.length === 0)
    writeValidity(duckdb.struct_vector_get_child(vector, 0), [...records.keys()], records.length);
  fields.forEach((field, index) => {
    const values = records.map((record) => record?.[index] ?? null);
    writeVector(duckdb.struct_vector_get_child(vector, index), field.type, values);
  });
}
