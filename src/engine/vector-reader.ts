import duckdb, { type LogicalType, type Vector } from '@duckdb/node-bindings';
import { checkElementCount, checkResultLength, sizeOf } from '../types/limits.js';
import { PgError } from '../types/pg-error.js';
import { type PgType } from '../types/pg-type.js';
import type { Value } from '../types/value.js';
import { DATE_INFINITY } from './calendar.js';
import { decimalText } from './numeric-forms.js';
import { elementOf, storageOf } from './physical-type.js';
import { isValid, StringCursor, validityOf, viewOf, type Validity } from './vector-view.js';

export type ValueReader = (row: number) => Value;

/** Reads a vector's rows as values of `type`. The vector's own type decides how its memory is read. */
export function valueReader(vector: Vector, count: number, type: PgType): ValueReader {
  const validity = validityOf(vector, count);
  const read = presentReader(vector, count, type, validity);
  return validity ? (row) => (isValid(validity, row) ? read(row) : null) : read;
}

export function hasVariableWidth(type: PgType): boolean {
  return ['VARCHAR', 'BLOB', 'LIST', 'STRUCT'].includes(storageOf(type));
}

export function storageName(logical: LogicalType): string {
  return duckdb.Type[duckdb.get_type_id(logical)];
}

function presentReader(vector: Vector, count: number, type: PgType, validity: Validity): ValueReader {
  const logical = duckdb.vector_get_column_type(vector);
  const actual = storageName(logical);
  const expected = storageOf(type);
  const integers = integerReader(vector, count, actual);
  if (integers) {
    if (type.kind === 'int8') return actual === 'BIGINT' ? integers : (row) => BigInt(integers(row));
    if (type.kind === 'numeric') return (row) => String(integers(row));
    if (expected.includes('INT') && expected !== 'INTERVAL') return (row) => Number(integers(row));
  }
  switch (actual === expected ? expected : undefined) {
    case 'BOOLEAN': {
      const items = viewOf(vector, Uint8Array, count);
      return (row) => items[row] !== 0;
    }
    case 'FLOAT': {
      const items = viewOf(vector, Float32Array, count);
      return (row) => items[row];
    }
    case 'DOUBLE': {
      const items = viewOf(vector, Float64Array, count);
      return (row) => items[row];
    }
    case 'DECIMAL':
      return decimalReader(vector, count, logical);
    case 'DATE': {
      const items = viewOf(vector, Int32Array, count);
      return (row) => (Math.abs(items[row]) === DATE_INFINITY ? items[row] * Infinity : items[row]);
    }
    case 'TIME':
    case 'TIMESTAMP': {
      const items = viewOf(vector, BigInt64Array, count);
      return (row) => items[row];
    }
    case 'INTERVAL': {
      const words = viewOf(vector, Int32Array, count * 4);
      const longs = new BigInt64Array(words.buffer, words.byteOffset, count * 2);
      return (row) => ({ months: words[row * 4], days: words[row * 4 + 1], micros: longs[row * 2 + 1] });
    }
    case 'UUID':
      return uuidReader(viewOf(vector, Uint8Array, count * 16));
    case 'VARCHAR':
    case 'BLOB':
      return stringReader(new StringCursor(vector, count, validity), expected === 'BLOB');
    case 'LIST':
      return listReader(vector, count, elementOf(type));
    case 'STRUCT':
      if ((type.fields?.length ?? 0) > duckdb.struct_type_child_count(logical)) break;
      return structReader(vector, count, type);
  }
  return () => {
    throw new PgError('internal_error', `the engine gave ${actual} for a value of type ${type.displayName}`);
  };
}

function integerReader(vector: Vector, count: number, storage: string): ((row: number) => number | bigint) | undefined {
  let items: Int8Array | Int16Array | Int32Array | BigInt64Array;
  if (storage === 'TINYINT') items = viewOf(vector, Int8Array, count);
  else if (storage === 'SMALLINT') items = viewOf(vector, Int16Array, count);
  else if (storage === 'INTEGER') items = viewOf(vector, Int32Array, count);
  else if (storage === 'BIGINT') items = viewOf(vector, BigInt64Array, count);
  else if (storage === 'HUGEINT') {
    const halves = viewOf(vector, BigInt64Array, count * 2);
    return (row) => (halves[row * 2 + 1] << 64n) + BigInt.asUintN(64, halves[row * 2]);
  } else return undefined;
  return (row) => items[row];
}

function decimalReader(vector: Vector, count: number, logical: LogicalType): ValueReader {
  const units = integerReader(vector, count, duckdb.Type[duckdb.decimal_internal_type(logical)])!;
  const scale = duckdb.decimal_scale(logical);
  return (row) => decimalText(units(row), scale);
}

/** The engine holds a UUID as a little-endian number with its top bit flipped. */
function uuidReader(bytes: Uint8Array): ValueReader {
  return (row) => {
    const ordered = Buffer.from(bytes.subarray(row * 16, row * 16 + 16)).reverse();
    ordered[0] ^= 0x80;
    const hex = ordered.toString('hex');
    return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-${hex.slice(12, 16)}-${hex.slice(16, 20)}-${hex.slice(20)}`;
  };
}

function stringReader(cursor: StringCursor, asBytes: boolean): ValueReader {
  return (row) => {
    cursor.seek(row);
    const { bytes, start, length } = cursor;
    checkResultLength(length);
    if (asBytes) return Buffer.from(bytes.subarray(start, start + length));
    return bytes.toString('utf8', start, start + length);
  };
}

function listReader(vector: Vector, count: number, element: PgType): ValueReader {
  const entries = viewOf(vector, Uint32Array, count * 4);
  const read = valueReader(duckdb.list_vector_get_child(vector), duckdb.list_vector_get_size(vector), element);
  const hasFixedWidth = !hasVariableWidth(element);
  return (row) => {
    checkElementCount(entries[row * 4 + 2]);
    const items: Value[] = [];
    const start = entries[row * 4];
    for (let at = start, size = 0; at < start + entries[row * 4 + 2]; at++) {
      const item = read(at);
      if (!hasFixedWidth) checkResultLength((size += sizeOf(item)));
      items.push(item);
    }
    return items;
  };
}

function structReader(vector: Vector, count: number, type: PgType): ValueReader {
  const fields = (type.fields ?? []).map((field, index) =>
    valueReader(duckdb.struct_vector_get_child(vector, index), count, field.type),
  );
  return (row) => fields.map((read) => read(row));
}
