/** A chunk's vectors as bytes, for a spool file that this process writes and reads. */
import { INLINE_STRING } from './physical-type.js';
import duckdb, { type DataChunk, type LogicalType, type Vector } from '@duckdb/node-bindings';
import { ByteWriter } from '../types/byte-writer.js';
import { PgError } from '../types/pg-error.js';
import { storageName } from './vector-reader.js';
import { isValid, StringCursor, validityOf, viewOf, type Validity } from './vector-view.js';
import { pointIntoHeap } from './vector-writer.js';

/** The bytes of one row in a vector's own memory. */
const WIDTHS: Partial<Record<string, number>> = {
  ...{ BOOLEAN: 1, TINYINT: 1, UTINYINT: 1, SMALLINT: 2, USMALLINT: 2 },
  ...{ INTEGER: 4, UINTEGER: 4, FLOAT: 4, DATE: 4, SQLNULL: 4 },
  ...{ BIGINT: 8, UBIGINT: 8, DOUBLE: 8, TIME: 8, TIMESTAMP: 8, TIMESTAMP_TZ: 8 },
  ...{ HUGEINT: 16, UUID: 16, INTERVAL: 16, VARCHAR: 16, BLOB: 16, LIST: 16, STRUCT: 0 },
};

interface Shape {
  readonly storage: string;
  readonly width: number;
  readonly children: readonly Vector[];
}

export function shapeOf(vector: Vector): Shape {
  const type = duckdb.vector_get_column_type(vector);
  const storage = storageName(type);
  const width = WIDTHS[storage === 'DECIMAL' ? duckdb.Type[duckdb.decimal_internal_type(type)] : storage];
  if (width === undefined) throw new PgError('internal_error', `the engine gave a vector of type ${storage}`);
  const length = storage === 'STRUCT' ? duckdb.struct_type_child_count(type) : 0;
  return { storage, width, children: Array.from({ length }, (_, at) => duckdb.struct_vector_get_child(vector, at)) };
}

const holdsStrings = (storage: string): boolean => storage === 'VARCHAR' || storage === 'BLOB';

function vectorsOf(chunk: DataChunk): Vector[] {
  const length = duckdb.data_chunk_get_column_count(chunk);
  return Array.from({ length }, (_, column) => duckdb.data_chunk_get_vector(chunk, column));
}

export function chunkTypes(chunk: DataChunk): LogicalType[] {
  return vectorsOf(chunk).map((vector) => duckdb.vector_get_column_type(vector));
}

/** A copy, in parts that `chunkOfImage` takes in the same order. */
export function imageOfChunk(chunk: DataChunk): Buffer[] {
  const parts: Buffer[] = [];
  const copy = (bytes: Uint8Array | null): number => parts.push(Buffer.from(bytes ?? []));
  const add = (vector: Vector, count: number): void => {
    const { storage, width, children } = shapeOf(vector);
    const validity = validityOf(vector, count);
    copy(validity);
    if (holdsStrings(storage)) parts.push(...stringParts(vector, count, validity));
    else copy(viewOf(vector, Uint8Array, count * width));
    if (storage === 'LIST') addCounted([duckdb.list_vector_get_child(vector)], duckdb.list_vector_get_size(vector));
    for (const child of children) add(child, count);
  };
  const addCounted = (vectors: readonly Vector[], count: number): void => {
    copy(new Uint8Array(Uint32Array.of(count).buffer));
    if (count > 0) for (const vector of vectors) add(vector, count);
  };
  addCounted(vectorsOf(chunk), duckdb.data_chunk_get_size(chunk));
  return parts;
}

/** The slots, in which a long string's address is its offset, and the long strings. */
function stringParts(vector: Vector, count: number, validity: Validity): [slots: Buffer, heap: Buffer] {
  const words = viewOf(vector, Uint32Array, count * 4).slice();
  let size = 0;
  for (let row = 0; row < count; row++) {
    if (!isValid(validity, row)) words[row * 4] = 0;
    else if (words[row * 4] > INLINE_STRING) size += words[row * 4];
  }
  const heap = new ByteWriter(size);
  const cursor = new StringCursor(vector, count, validity);
  for (let row = 0; row < count; row++) {
    if (words[row * 4] <= INLINE_STRING) continue;
    cursor.seek(row);
    words[row * 4 + 2] = heap.length;
    heap.length += cursor.bytes.copy(heap.buffer, heap.length, cursor.start, cursor.start + cursor.length);
  }
  return [Buffer.from(words.buffer), heap.buffer.subarray(0, size)];
}

export function chunkOfImage(types: readonly LogicalType[], parts: readonly Buffer[]): DataChunk {
  let next = 0;
  const fill = (vector: Vector, count: number): void => {
    const { storage, children } = shapeOf(vector);
    const validity = parts[next++];
    let data: Uint8Array = parts[next++];
    if (validity.length > 0) {
      duckdb.vector_ensure_validity_writable(vector);
      duckdb.copy_data_to_vector_validity(
        vector,
        0,
        validity.buffer as ArrayBuffer,
        validity.byteOffset,
        validity.length,
      );
    }
    if (holdsStrings(storage)) {
      data = new Uint8Array(data);
      pointIntoHeap(vector, new Uint32Array(data.buffer), parts[next++]);
    }
    if (data.length > 0)
      duckdb.copy_data_to_vector(vector, 0, data.buffer as ArrayBuffer, data.byteOffset, data.length);
    if (storage === 'LIST') {
      const size = parts[next++].readUInt32LE();
      duckdb.list_vector_reserve(vector, size);
      duckdb.list_vector_set_size(vector, size);
      if (size > 0) fill(duckdb.list_vector_get_child(vector), size);
    }
    for (const child of children) fill(child, count);
  };
  const chunk = duckdb.create_data_chunk(types);
  const rowCount = parts[next++].readUInt32LE();
  for (const vector of vectorsOf(chunk)) fill(vector, rowCount);
  duckdb.data_chunk_set_size(chunk, rowCount);
  return chunk;
}
