import duckdb, { type Vector } from '@duckdb/node-bindings';
import { ByteWriter } from '../types/byte-writer.js';
import { PgError } from '../types/pg-error.js';
import { numericForm, type PgType } from '../types/pg-type.js';
import { TIMESTAMP_INFINITY, type Interval, type Value } from '../types/value.js';
import { DATE_INFINITY } from './calendar.js';
import { decimalUnits } from './numeric-forms.js';
import { elementOf, storageOf } from './physical-type.js';
import { INLINE_STRING, viewOf } from './vector-view.js';

/** Fills a fresh vector, which must have the type `physicalType(type)`, with a few native calls in all. */
export function writeVector(vector: Vector, type: PgType, values: readonly Value[]): void {
  if (values.length === 0) return;
  writeValidity(vector, values);
  const storage = storageOf(type);
  if (storage === 'STRUCT') return writeStructs(vector, type, values as readonly (Value[] | null)[]);
  let items: ArrayBufferView;
  if (storage === 'LIST') items = writeLists(vector, elementOf(type), values as readonly (Value[] | null)[]);
  else if (storage === 'VARCHAR' || storage === 'BLOB') items = writeStrings(vector, values as readonly StringValue[]);
  else items = fixedWidthItems(type, values);
  duckdb.copy_data_to_vector(vector, 0, items.buffer as ArrayBuffer, items.byteOffset, items.byteLength);
}

function writeValidity(vector: Vector, values: readonly Value[]): void {
  let mask: Uint8Array<ArrayBuffer> | undefined;
  for (let row = 0; row < values.length; row++) {
    if (values[row] !== null) continue;
    mask ??= new Uint8Array(Math.ceil(values.length / 64) * 8).fill(255);
    mask[row >> 3] &= ~(1 << (row & 7));
  }
  if (!mask) return;
  duckdb.vector_ensure_validity_writable(vector);
  duckdb.copy_data_to_vector_validity(vector, 0, mask.buffer, 0, mask.length);
}

export function fixedWidthItems(type: PgType, values: readonly Value[]): ArrayBufferView {
  const numbers = values as readonly number[];
  switch (storageOf(type)) {
    case 'BOOLEAN':
      return new Uint8Array(numbers);
    case 'SMALLINT':
      return new Int16Array(numbers);
    case 'INTEGER':
      return new Int32Array(numbers);
    case 'FLOAT':
      return new Float32Array(numbers);
    case 'DOUBLE':
      return new Float64Array(numbers);
    case 'DATE':
      return new Int32Array(numbers.map((days) => Math.max(-DATE_INFINITY, Math.min(DATE_INFINITY, days))));
    case 'DECIMAL':
      return decimalItems(type, values as readonly (string | null)[]);
    case 'INTERVAL':
      return intervalItems(values as readonly (Interval | null)[]);
    case 'UUID':
      return uuidItems(values as readonly (string | null)[]);
    default:
      return longItems(values as readonly (bigint | number | null)[], storageOf(type) === 'TIMESTAMP');
  }
}

function longItems(values: readonly (bigint | number | null)[], timestamps: boolean): BigInt64Array {
  const items = new BigInt64Array(values.length);
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (value === null) continue;
    if (timestamps && value > TIMESTAMP_INFINITY)
      throw new PgError('datetime_field_overflow', 'timestamp out of range');
    items[row] = typeof value === 'bigint' ? value : BigInt(value);
  }
  return items;
}

function decimalItems(type: PgType, values: readonly (string | null)[]): ArrayBufferView {
  const { precision, scale } = numericForm(type) as { precision: number; scale: number };
  const units = values.map((text) => (text === null ? 0n : decimalUnits(text, precision, scale)));
  if (precision <= 4) return new Int16Array(units.map(Number));
  if (precision <= 9) return new Int32Array(units.map(Number));
  if (precision <= 18) return new BigInt64Array(units);
  const halves = new BigInt64Array(units.length * 2);
  units.forEach((value, row) => {
    halves[row * 2] = value;
    halves[row * 2 + 1] = value >> 64n;
  });
  return halves;
}

function intervalItems(values: readonly (Interval | null)[]): DataView {
  const items = new DataView(new ArrayBuffer(values.length * 16));
  values.forEach((value, row) => {
    if (value === null) return;
    items.setInt32(row * 16, value.months, true);
    items.setInt32(row * 16 + 4, value.days, true);
    items.setBigInt64(row * 16 + 8, value.micros, true);
  });
  return items;
}

function uuidItems(values: readonly (string | null)[]): Buffer {
  const items = Buffer.alloc(values.length * 16);
  values.forEach((value, row) => {
    if (value === null) return;
    items.write(value.replaceAll('-', ''), row * 16, 16, 'hex');
    items[row * 16] ^= 0x80;
    items.subarray(row * 16, row * 16 + 16).reverse();
  });
  return items;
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
export function pointIntoHeap(vector: Vector, words: Uint32Array, heap: Buffer): void {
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
    writeValidity(
      duckdb.struct_vector_get_child(vector, 0),
      records.map(() => null),
    );
  fields.forEach((field, index) => {
    const values = records.map((record) => record?.[index] ?? null);
    writeVector(duckdb.struct_vector_get_child(vector, index), field.type, values);
  });
}
