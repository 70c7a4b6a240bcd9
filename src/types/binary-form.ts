import { tooManyDimensions, unsupportedArrayShape } from './array-text.js';
import { builtinTypeByOid } from './builtin-types.js';
import { ByteReader, invalidBinary } from './byte-reader.js';
import type { ByteWriter } from './byte-writer.js';
import { codecOf } from './codecs/index.js';
import {
  checkDate,
  checkTimestamp,
  DAY,
  DAYS_TO_2000,
  isFiniteTimestamp,
  MICROS_TO_2000,
  outOfRange,
} from './datetime/calendar.js';
import { formatTimetz, MAX_ZONE_OFFSET, readTimetz } from './datetime/timetz.js';
import { DEFAULT_FORMAT, type FormatContext } from './format-context.js';
import { truncateName } from './identifiers.js';
import { inetFromBinary, inetToBinary } from './inet.js';
import { readNumeric, writeNumeric } from './numeric/numeric-binary.js';
import { PgError } from './pg-error.js';
import type { PgType } from './pg-type.js';
import { formatCharByte, parseCharByte, uuidOfHex } from './scalars/bytes.js';
import type { Shaped } from './shaped-array.js';
import { formatShaped, parseShaped, parseText } from './text-form.js';
import { applyTypmod } from './typmod.js';
import { decodeUtf8 } from './utf8.js';
import { TIMESTAMP_INFINITY, type Interval, type Value } from './value.js';

const MAX_INT32 = 2 ** 31 - 1;
const JSONB_VERSION = 1;

/** Reads a value in Postgres's binary format and fits it to the type's modifier. Bytes left over get 22P03. */
export function parseBinary(type: PgType, bytes: Buffer, format: FormatContext): Value {
  const reader = new ByteReader(bytes);
  const value = read(type, reader, format);
  if (reader.remaining) throw invalidBinary('incorrect binary data format');
  return applyTypmod(type, value, false);
}

function read(type: PgType, reader: ByteReader, format: FormatContext): Value {
  switch (type.kind) {
    case 'bool':
      return reader.take(1)[0] !== 0;
    case 'char':
      return formatCharByte(reader.take(1)[0]);
    case 'int2':
      return reader.take(2).readInt16BE();
    case 'int4':
      return reader.int32();
    case 'oid':
    case 'reg':
      return reader.int32() >>> 0;
    case 'int8':
      return reader.int64();
    case 'float4':
      return reader.take(4).readFloatBE();
    case 'float8':
      return reader.take(8).readDoubleBE();
    case 'numeric':
      return readNumeric(() => reader.take(2).readUInt16BE());
    case 'bytea':
      return Buffer.from(reader.take());
    case 'uuid':
      return uuidOfHex(reader.take(16).toString('hex'));
    case 'date': {
      const days = reader.int32();
      return days === MAX_INT32 || days === ~MAX_INT32 ? days * Infinity : checkDate(days + DAYS_TO_2000);
    }
    case 'time':
    case 'timetz': {
      const time = reader.int64();
      if (time < 0n || time > DAY) throw outOfRange('time');
      if (type.kind === 'time') return time;
      const offset = 0 - reader.int32();
      if (Math.abs(offset) <= MAX_ZONE_OFFSET) return formatTimetz({ time, offset });
      throw new PgError('invalid_time_zone_displacement_value', 'time zone displacement out of range');
    }
    case 'timestamp':
    case 'timestamptz': {
      const micros = reader.int64();
      if (micros === ~TIMESTAMP_INFINITY) return -TIMESTAMP_INFINITY;
      return micros === TIMESTAMP_INFINITY ? micros : checkTimestamp(micros + MICROS_TO_2000);
    }
    case 'interval':
      return { micros: reader.int64(), days: reader.int32(), months: reader.int32() };
    case 'inet':
    case 'cidr':
      return inetFromBinary(reader.take(), type.kind === 'cidr');
    case 'jsonb': {
      const [version] = reader.take(1);
      if (version !== JSONB_VERSION) throw new PgError('internal_error', `unsupported jsonb version number ${version}`);
      return parseText(type, decodeUtf8(reader.take()), format);
    }
    case 'name': {
      const name = decodeUtf8(reader.take());
      if (truncateName(name) === name) return name;
      throw new PgError('name_too_long', 'identifier too long', {
        detail: 'Identifier must be less than 64 characters.',
      });
    }
    case 'array': {
      const { dimensions, items } = readArray(type, reader, format);
      if (dimensions.length < 2 && dimensions.every(({ low }) => low === firstSubscript(type))) return items;
      throw unsupportedArrayShape(dimensions.length);
    }
    case 'record':
      return readRecord(type, reader, format);
    default: {
      if (type.flat) return formatShaped(type.flat, readArray(type.flat, reader, format), DEFAULT_FORMAT);
      const { receive } = codecOf(type);
      if (receive) return receive(reader, (part) => readSized(part, reader, format));
      return parseText(type, decodeUtf8(reader.take()), format);
    }
  }
}

const firstSubscript = (array: PgType): number => (array.vector ? 0 : 1);

function readArray(type: PgType, reader: ByteReader, format: FormatContext): Shaped<Value> {
  const dimensions = reader.int32();
  if (dimensions < 0) throw invalidBinary(`invalid number of dimensions: ${dimensions}`);
  if (dimensions > 6) throw tooManyDimensions(dimensions);
  if (reader.int32() >>> 1) throw invalidBinary('invalid array flags');
  checkOid(reader.int32() >>> 0, type.element!, 'array element type');
  const bounds = Array.from({ length: dimensions }, () => ({ count: reader.int32(), low: reader.int32() }));
  if (bounds.some(({ count }) => count < 0)) throw invalidBinary('invalid array size');
  if (dimensions === 0 || bounds.some(({ count }) => count === 0)) return { dimensions: [], items: [] };
  const size = bounds.reduce((product, { count }) => product * count, 1);
  const items: Value[] = [];
  while (items.length < size) items.push(readSized(type.element!, reader, format));
  return { dimensions: bounds, items };
}

function readRecord({ fields }: PgType, reader: ByteReader, format: FormatContext): Value[] {
  if (!fields) throw new PgError('feature_not_supported', 'input of anonymous composite types is not implemented');
  const count = reader.int32();
  if (count !== fields.length) {
    throw new PgError('datatype_mismatch', `wrong number of columns: ${count}, expected ${fields.length}`);
  }
  return fields.map(({ type }) => {
    checkOid(reader.int32() >>> 0, type, 'type');
    return readSized(type, reader, format);
  });
}

/** Only built-in OIDs mean the same on every server, so only they can disagree. */
function checkOid(oid: number, expected: PgType, what: string): void {
  if (oid === expected.oid || oid >= 10000 || expected.oid >= 10000) return;
  const given = `${oid} (${builtinTypeByOid(oid)?.displayName ?? '???'})`;
  const message = `binary data has ${what} ${given} instead of expected ${expected.oid} (${expected.displayName})`;
  throw new PgError('datatype_mismatch', message);
}

function readSized(type: PgType, reader: ByteReader, format: FormatContext): Value {
  const size = reader.int32();
  if (size < -1 || size > reader.remaining) throw invalidBinary('insufficient data left in message');
  return size < 0 ? null : parseBinary(type, reader.take(size), format);
}

/** Writes a value, which is not NULL, without a length before it. */
export function writeBinary(type: PgType, value: Value, out: ByteWriter, format: FormatContext): void {
  switch (type.kind) {
    case 'bool':
      return out.byte(Number(value));
    case 'char':
      return out.byte(parseCharByte(value as string));
    case 'int2':
      return out.int16(value as number);
    case 'int4':
    case 'oid':
    case 'reg':
      return out.int32(value as number);
    case 'int8':
    case 'time':
      return writeInt64(value as bigint, out);
    case 'float4':
      out.reserve(4);
      out.length = out.buffer.writeFloatBE(Number.isNaN(value) ? NaN : (value as number), out.length);
      return;
    case 'float8':
      out.reserve(8);
      out.length = out.buffer.writeDoubleBE(Number.isNaN(value) ? NaN : (value as number), out.length);
      return;
    case 'numeric':
      return writeNumeric(value as string, out);
    case 'bytea':
      return out.bytes(value as Uint8Array);
    case 'uuid':
      return out.bytes(Buffer.from((value as string).replaceAll('-', ''), 'hex'));
    case 'date':
      return out.int32(Math.max(~MAX_INT32, Math.min((value as number) - DAYS_TO_2000, MAX_INT32)));
    case 'timetz': {
      const { time, offset } = readTimetz(value as string);
      writeInt64(time, out);
      return out.int32(-offset);
    }
    case 'timestamp':
    case 'timestamptz': {
      const micros = value as bigint;
      if (isFiniteTimestamp(micros)) return writeInt64(micros - MICROS_TO_2000, out);
      return writeInt64(micros > 0n ? micros : ~TIMESTAMP_INFINITY, out);
    }
    case 'interval':
      writeInt64((value as Interval).micros, out);
      out.int32((value as Interval).days);
      return out.int32((value as Interval).months);
    case 'inet':
    case 'cidr':
      return out.bytes(inetToBinary(value as string, type.kind === 'cidr'));
    case 'jsonb':
      out.byte(JSONB_VERSION);
      return out.text(value as string);
    case 'array': {
      const items = value as Value[];
      const dimensions = items.length > 0 || type.vector ? [{ low: firstSubscript(type), count: items.length }] : [];
      return writeArray(type, { dimensions, items }, out, format);
    }
    case 'record':
      out.int32(type.fields!.length);
      return type.fields!.forEach((field, index) => {
        out.int32(field.type.oid);
        writeSized(field.type, (value as Value[])[index], out, format);
      });
    default: {
      if (type.flat) return writeArray(type.flat, parseShaped(type.flat, value as string, DEFAULT_FORMAT), out, format);
      const { send } = codecOf(type);
      if (send) return send(value as string, out, (part, item) => writeSized(part, item, out, format));
      return out.text(value as string);
    }
  }
}

function writeInt64(value: bigint, out: ByteWriter): void {
  out.reserve(8);
  out.length = out.buffer.writeBigInt64BE(value, out.length);
}

function writeArray(type: PgType, { dimensions, items }: Shaped<Value>, out: ByteWriter, format: FormatContext): void {
  out.int32(dimensions.length);
  out.int32(Number(items.includes(null)));
  out.int32(type.element!.oid);
  for (const { low, count } of dimensions) {
    out.int32(count);
    out.int32(low);
  }
  for (const item of items) writeSized(type.element!, item, out, format);
}

function writeSized(type: PgType, value: Value, out: ByteWriter, format: FormatContext): void {
  out.int32(-1);
  if (value === null) return;
  const start = out.length;
  writeBinary(type, value, out, format);
  out.buffer.writeInt32BE(out.length - start, start - 4);
}
