import type { FormatContext } from '../types/format-context.js';
import { DATE_INFINITY, MICROS_PER_DAY } from './calendar.js';
import { rawStringWriter, type CellSource, type DirectWriter } from './direct-cells.js';
import { textCellWriter } from './text-cells.js';
import { viewOf } from './vector-view.js';

/** Postgres counts from 2000, the engine from 1970. */
const EPOCH_DAYS = 10957;
const EPOCH_MICROS = BigInt(EPOCH_DAYS) * MICROS_PER_DAY;
const EPOCH_HIGH = Number(EPOCH_MICROS >> 32n);
const EPOCH_LOW = Number(BigInt.asUintN(32, EPOCH_MICROS));

const [ZERO, MINUS, POINT] = Buffer.from('0-.');
const NEGATIVE = 0x4000;
const MOST_GROUPS = 16;

/** Postgres's binary form for the common types, with nothing allocated for a cell. */
export function binaryCellWriter(source: CellSource, context: FormatContext): DirectWriter | undefined {
  switch (source.type.kind) {
    case 'bool':
      return reversingWriter(source, 1);
    case 'int2':
      return reversingWriter(source, 2);
    case 'int4':
    case 'float4':
      return wordWriter(source, 1);
    case 'int8':
    case 'float8':
    case 'time':
      return wordWriter(source, 2);
    case 'uuid':
      return reversingWriter(source, 16, 0x80);
    case 'text':
    case 'varchar':
    case 'bpchar':
    case 'name':
    case 'json':
    case 'enum':
    case 'bytea':
      return rawStringWriter(source);
    case 'numeric': {
      const text = textCellWriter(source, context);
      return text && numericWriter(text);
    }
    case 'date':
      return dateWriter(source);
    case 'timestamp':
    case 'timestamptz':
      return timestampWriter(source);
    default:
      return undefined;
  }
}

function wordWriter({ vector, count }: CellSource, width: 1 | 2): DirectWriter {
  const words = viewOf(vector, Int32Array, count * width);
  return (row, out) => {
    if (width === 2) out.int32(words[row * 2 + 1]);
    out.int32(words[row * width]);
    return true;
  };
}

function reversingWriter({ vector, count }: CellSource, width: number, flipTop = 0): DirectWriter {
  const bytes = viewOf(vector, Uint8Array, count * width);
  return (row, out) => {
    out.reserve(width);
    const { buffer, length } = out;
    const last = (row + 1) * width - 1;
    for (let index = 0; index < width; index++) buffer[length + index] = bytes[last - index];
    buffer[length] ^= flipTop;
    out.length += width;
    return true;
  };
}

/** Writes the text, and turns its digits into groups of four on each side of the point. */
function numericWriter(text: DirectWriter): DirectWriter {
  const groups = new Uint16Array(MOST_GROUPS);
  return (row, out) => {
    const start = out.length;
    if (!text(row, out)) return false;
    const { buffer, length: end } = out;
    out.length = start;
    if (end - start > (MOST_GROUPS - 2) * 4 || buffer[end - 1] > ZERO + 9) return false;
    const negative = buffer[start] === MINUS;
    const first = negative ? start + 1 : start;
    let point = first;
    while (point < end && buffer[point] !== POINT) point++;
    const wholeGroups = (point - first + 3) >> 2;
    let count = 0;
    for (let at = point - wholeGroups * 4; at < end; at += at + 4 === point ? 5 : 4) {
      let group = 0;
      for (let digit = at; digit < at + 4; digit++)
        group = group * 10 + (digit >= first && digit < end ? buffer[digit] - ZERO : 0);
      groups[count++] = group;
    }
    while (count > 0 && groups[count - 1] === 0) count--;
    let skipped = 0;
    while (skipped < count && groups[skipped] === 0) skipped++;
    out.int16(count - skipped);
    out.int16(count > 0 ? wholeGroups - 1 - skipped : 0);
    out.int16(negative ? NEGATIVE : 0);
    out.int16(Math.max(end - point - 1, 0));
    for (let at = skipped; at < count; at++) out.int16(groups[at]);
    return true;
  };
}

function dateWriter({ vector, count }: CellSource): DirectWriter {
  const items = viewOf(vector, Int32Array, count);
  return (row, out) => {
    if (Math.abs(items[row]) === DATE_INFINITY) return false;
    out.int32(items[row] - EPOCH_DAYS);
    return true;
  };
}

function timestampWriter({ vector, count }: CellSource): DirectWriter {
  const words = viewOf(vector, Int32Array, count * 2);
  return (row, out) => {
    const high = words[row * 2 + 1];
    if (Math.abs(high) >= 2 ** 30) return false;
    const low = (words[row * 2] >>> 0) - EPOCH_LOW;
    out.int32(high - EPOCH_HIGH - (low < 0 ? 1 : 0));
    out.int32(low);
    return true;
  };
}
