/** MySQL's binary JSON, as JSON text with the digits that a SELECT prints. MariaDB logs JSON as text. */
import { clockText, decimalText, fractionText, packedDatetimeText } from './binlog-numbers.js';

const [LARGE_ARRAY, LITERAL, INT16, UINT16, INT32, UINT32, INT64, UINT64, DOUBLE, STRING] = [
  3, 4, 5, 6, 7, 8, 9, 10, 11, 12,
];
const OPAQUE = 15;
const [TIMESTAMP, DATE, TIME, DATETIME, DECIMAL] = [7, 10, 11, 12, 246];
const LITERALS = ['null', 'true', 'false'];

/** With `keepsPoint`, a whole double is printed with `.0`, as MySQL 8 does and 5.7 does not. */
export function jsonText(bytes: Buffer, keepsPoint: boolean): string {
  return bytes.length === 0 ? 'null' : valueText(bytes, bytes[0], 1, keepsPoint);
}

function valueText(bytes: Buffer, type: number, at: number, keepsPoint: boolean): string {
  if (type <= LARGE_ARRAY) return containerText(bytes, type, at, keepsPoint);
  switch (type) {
    case LITERAL:
      return LITERALS[bytes[at]];
    case INT16:
      return String(bytes.readInt16LE(at));
    case UINT16:
      return String(bytes.readUInt16LE(at));
    case INT32:
      return String(bytes.readInt32LE(at));
    case UINT32:
      return String(bytes.readUInt32LE(at));
    case INT64:
      return String(bytes.readBigInt64LE(at));
    case UINT64:
      return String(bytes.readBigUInt64LE(at));
    case DOUBLE:
      return doubleText(bytes.readDoubleLE(at), keepsPoint);
    case STRING:
      return JSON.stringify(counted(bytes, at).toString('utf8'));
    case OPAQUE:
      return opaqueText(bytes[at], counted(bytes, at + 1));
    default:
      throw new RangeError(`a JSON value has the unknown type ${type}`);
  }
}

/** A count and a size, then entries that point at the keys and values. A value that fits its entry is in it. */
function containerText(bytes: Buffer, type: number, start: number, keepsPoint: boolean): string {
  const [isObject, width] = [type < 2, type % 2 === 0 ? 2 : 4];
  const count = bytes.readUIntLE(start, width);
  const keys = start + 2 * width;
  const values = keys + (isObject ? count * (width + 2) : 0);
  const items = Array.from({ length: count }, (_, index) => {
    const entry = values + index * (width + 1);
    const itemType = bytes[entry];
    const isInline = itemType >= LITERAL && itemType <= (width === 4 ? UINT32 : UINT16);
    const value = valueText(
      bytes,
      itemType,
      isInline ? entry + 1 : start + bytes.readUIntLE(entry + 1, width),
      keepsPoint,
    );
    if (!isObject) return value;
    const keyEntry = keys + index * (width + 2);
    const key = start + bytes.readUIntLE(keyEntry, width);
    return `${JSON.stringify(bytes.toString('utf8', key, key + bytes.readUInt16LE(keyEntry + width)))}: ${value}`;
  });
  return isObject ? `{${items.join(', ')}}` : `[${items.join(', ')}]`;
}

/** The bytes after a length of seven bits a byte. */
function counted(bytes: Buffer, start: number): Buffer {
  let [at, length] = [start, 0];
  do length += (bytes[at] & 0x7f) * 128 ** (at - start);
  while (bytes[at++] & 0x80);
  return bytes.subarray(at, at + length);
}

/** A larger one has an exponent instead. */
function doubleText(value: number, keepsPoint: boolean): string {
  return keepsPoint && Number.isInteger(value) && Math.abs(value) < 1e15 ? `${String(value)}.0` : String(value);
}

function opaqueText(type: number, data: Buffer): string {
  if (type === DECIMAL) return decimalText(data, 2, data[0], data[1]);
  if (![TIMESTAMP, DATE, TIME, DATETIME].includes(type))
    return JSON.stringify(`base64:type${type}:${data.toString('base64').replace(/.{76}(?=.)/g, '$&\n')}`);
  const signed = data.readBigInt64LE(0);
  const size = signed < 0n ? -signed : signed;
  const [whole, fraction] = [Number(size >> 24n), fractionText(Number(size & 0xffffffn), 6)];
  if (type === TIME) return `"${signed < 0n ? '-' : ''}${clockText(whole)}${fraction}"`;
  return `"${type === DATE ? packedDatetimeText(whole).slice(0, 10) : packedDatetimeText(whole) + fraction}"`;
}
