import duckdb from '@duckdb/node-bindings';
import type { ByteWriter } from '../types/byte-writer.js';
import { sessionZone, type TimeZone } from '../types/datetime/index.js';
import type { FormatContext } from '../types/format-context.js';
import { packedDate } from './calendar.js';
import { rawStringWriter, type CellSource, type DirectWriter } from './direct-cells.js';
import { storageOf } from './physical-type.js';
import { viewOf } from './vector-view.js';

const [ZERO, MINUS, POINT, COLON, SPACE, PLUS, TRUE, FALSE] = Buffer.from('0-.: +tf');
const HEX = Buffer.from('0123456789abcdef');

/** The days from 0001-01-01 to 9999-12-31, whose years have four digits and no era. */
const [FIRST_PLAIN_DAY, LAST_PLAIN_DAY] = [-719162, 2932896];
const MICROS_PER_DAY = 86_400_000_000;
const MOST_BYTES = 48;
const POWERS = Int32Array.from({ length: 10 }, (_, power) => 10 ** power);
/** The two digits of each number below 100. */
const PAIRS = Uint16Array.from(
  { length: 100 },
  (_, value) => ((ZERO + Math.floor(value / 10)) << 8) | (ZERO + (value % 10)),
);

/** Postgres's text for the common types, with nothing allocated for a cell. */
export function textCellWriter(source: CellSource, context: FormatContext): DirectWriter | undefined {
  const { vector, count, type } = source;
  switch (storageOf(type)) {
    case 'VARCHAR':
      return rawStringWriter(source);
    case 'BOOLEAN': {
      const items = viewOf(vector, Uint8Array, count);
      return (row, out) => {
        out.byte(items[row] ? TRUE : FALSE);
        return true;
      };
    }
    case 'SMALLINT':
      return smallNumberWriter(Int32Array.from(viewOf(vector, Int16Array, count)));
    case 'INTEGER':
      return smallNumberWriter(viewOf(vector, Int32Array, count));
    case 'BIGINT':
      return type.kind === 'reg' ? undefined : numberWriter(safeIntegers(source, storageOf(type)), 0);
    case 'DECIMAL': {
      const logical = duckdb.vector_get_column_type(vector);
      const units = safeIntegers(source, duckdb.Type[duckdb.decimal_internal_type(logical)]);
      return numberWriter(units, duckdb.decimal_scale(logical));
    }
    case 'DOUBLE':
      return type.kind === 'float8' && context.extraFloatDigits > 0 ? doubleWriter(source) : undefined;
    case 'DATE': {
      const items = viewOf(vector, Int32Array, count);
      return context.dateStyle === 'ISO' ? (row, out) => writeDate(items[row], out) : undefined;
    }
    case 'TIMESTAMP': {
      if (context.dateStyle !== 'ISO') return undefined;
      return timestampWriter(
        safeIntegers(source, 'BIGINT'),
        type.kind === 'timestamptz' ? sessionZone(context) : undefined,
      );
    }
    case 'UUID':
      return uuidWriter(viewOf(vector, Uint8Array, count * 16));
    default:
      return undefined;
  }
}

/** Reads integers of any width without BigInt. One that a double cannot hold exactly comes as NaN. */
function safeIntegers({ vector, count }: CellSource, storage: string): (row: number) => number {
  if (storage === 'SMALLINT') {
    const items = viewOf(vector, Int16Array, count);
    return (row) => items[row];
  }
  const width = storage === 'INTEGER' ? 1 : storage === 'BIGINT' ? 2 : 4;
  const words = viewOf(vector, Int32Array, count * width);
  if (width === 1) return (row) => words[row];
  return (row) => {
    const at = row * width;
    const high = words[at + 1];
    if (high >= 2 ** 21 || high <= -(2 ** 21)) return NaN;
    if (width === 4 && (words[at + 2] !== high >> 31 || words[at + 3] !== high >> 31)) return NaN;
    return high * 2 ** 32 + (words[at] >>> 0);
  };
}

/** Writes a whole number that is not negative in exactly `width` digits. */
function writeDigits(value: number, width: number, out: ByteWriter): void {
  const { buffer, length: start } = out;
  let at = (out.length += width);
  while (value > 0x7fffffff) {
    const digit = value % 10;
    buffer[--at] = ZERO + digit;
    value = (value - digit) / 10;
  }
  for (let small = value | 0; at > start; small = (small / 10) | 0) buffer[--at] = ZERO + (small % 10);
}

/** Writes at `at` a whole number from 0 to 2^31 - 1, in at least `least` digits. Gives where it ends. */
function putSmall(value: number, least: number, { buffer, view }: ByteWriter, at: number): number {
  let width = value < 1e5 ? 1 : 6;
  while (width < 10 && value >= POWERS[width]) width++;
  const end = at + Math.max(width, least);
  let rest = value | 0;
  let to = end;
  for (; to - at >= 2; rest = (rest / 100) | 0) view.setUint16((to -= 2), PAIRS[rest % 100]);
  if (to > at) buffer[at] = ZERO + rest;
  return end;
}

function smallNumberWriter(items: Int32Array): DirectWriter {
  return (row, out) => {
    const value = items[row];
    if (value === -(2 ** 31)) return false;
    out.reserve(MOST_BYTES);
    if (value < 0) out.buffer[out.length++] = MINUS;
    out.length = putSmall(value < 0 ? -value : value, 1, out, out.length);
    return true;
  };
}

function writeNumber(units: number, scale: number, out: ByteWriter): void {
  out.reserve(MOST_BYTES);
  if (units < 0) out.buffer[out.length++] = MINUS;
  const magnitude = Math.abs(units);
  if (magnitude <= 0x7fffffff) out.length = putSmall(magnitude | 0, scale + 1, out, out.length);
  else {
    let width = 10;
    for (let limit = 1e10; limit <= magnitude; limit *= 10) width++;
    writeDigits(magnitude, Math.max(width, scale + 1), out);
  }
  if (scale === 0) return;
  const { buffer, length } = out;
  for (let at = length; at > length - scale; at--) buffer[at] = buffer[at - 1];
  buffer[length - scale] = POINT;
  out.length++;
}

function trimFraction(out: ByteWriter): void {
  while (out.buffer[out.length - 1] === ZERO) out.length--;
  if (out.buffer[out.length - 1] === POINT) out.length--;
}

function numberWriter(read: (row: number) => number, scale: number): DirectWriter {
  return (row, out) => {
    const units = read(row);
    if (Number.isNaN(units)) return false;
    writeNumber(units, scale, out);
    return true;
  };
}

/** In this range JavaScript and Postgres both print the shortest digits that read back, with no exponent. */
function doubleWriter({ vector, count }: CellSource): DirectWriter {
  const items = viewOf(vector, Float64Array, count);
  return (row, out) => {
    const value = items[row];
    const magnitude = Math.abs(value);
    if (!(magnitude >= 1e-4 && magnitude < 1e15)) return false;
    const units = Math.round(value * 10000);
    if (magnitude < 1e11 && units / 10000 === value) {
      writeNumber(units, 4, out);
      trimFraction(out);
      return true;
    }
    const text = String(value);
    out.reserve(text.length);
    for (let at = 0; at < text.length; at++) out.buffer[out.length++] = text.charCodeAt(at);
    return true;
  };
}

function writePair(separator: number, value: number, out: ByteWriter): void {
  const { view, length } = out;
  view.setUint8(length, separator);
  view.setUint16(length + 1, PAIRS[value]);
  out.length = length + 3;
}

function writeDate(days: number, out: ByteWriter): boolean {
  if (!(days >= FIRST_PLAIN_DAY && days <= LAST_PLAIN_DAY)) return false;
  const packed = packedDate(days) | 0;
  out.reserve(MOST_BYTES);
  const year = (packed / 10000) | 0;
  out.view.setInt32(out.length, (PAIRS[(year / 100) | 0] << 16) | PAIRS[year % 100]);
  out.length += 4;
  writePair(MINUS, ((packed / 100) | 0) % 100, out);
  writePair(MINUS, packed % 100, out);
  return true;
}

function wholeSeconds(micros: number): number {
  const seconds = Math.floor(micros / 1e6);
  return seconds * 1e6 > micros ? seconds - 1 : seconds;
}

function timestampWriter(read: (row: number) => number, zone: TimeZone | undefined): DirectWriter {
  return (row, out) => {
    const instant = read(row);
    const offset = zone ? (zone.fixedOffset ?? zone.offsetAt(wholeSeconds(instant))) : 0;
    const micros = instant + offset * 1e6;
    if (offset % 60 !== 0 || !Number.isSafeInteger(micros)) return false;
    let days = Math.floor(micros / MICROS_PER_DAY) | 0;
    // The quotient may round up to a whole number just before midnight.
    if (days * MICROS_PER_DAY > micros) days--;
    if (!writeDate(days, out)) return false;
    const time = micros - days * MICROS_PER_DAY;
    const seconds = (time / 1e6) | 0;
    writePair(SPACE, (seconds / 3600) | 0, out);
    writePair(COLON, ((seconds / 60) | 0) % 60, out);
    writePair(COLON, seconds % 60, out);
    if (time !== seconds * 1e6) {
      out.byte(POINT);
      writeDigits(time - seconds * 1e6, 6, out);
      trimFraction(out);
    }
    const minutes = (Math.abs(offset) / 60) | 0;
    if (zone) writePair(offset < 0 ? MINUS : PLUS, (minutes / 60) | 0, out);
    if (minutes % 60 !== 0) writePair(COLON, minutes % 60, out);
    return true;
  };
}

function uuidWriter(bytes: Uint8Array): DirectWriter {
  return (row, out) => {
    out.reserve(MOST_BYTES);
    for (let index = 0; index < 16; index++) {
      const byte = bytes[row * 16 + 15 - index] ^ (index === 0 ? 0x80 : 0);
      if (index >= 4 && index <= 10 && index % 2 === 0) out.buffer[out.length++] = MINUS;
      out.buffer[out.length++] = HEX[byte >> 4];
      out.buffer[out.length++] = HEX[byte & 15];
    }
    return true;
  };
}
