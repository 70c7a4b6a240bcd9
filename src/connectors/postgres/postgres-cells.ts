import { parseBinary } from '../../types/binary-form.js';
import { DEFAULT_FORMAT } from '../../types/format-context.js';
import { PgError } from '../../types/pg-error.js';
import type { TypeKind } from '../../types/pg-type.js';
import { packText, type CellCodec, type CellPacker } from '../batch-builder.js';
import { holdsExactly, parsingReader, unfit, type CellReader } from '../cell-reader.js';
import type { ReadColumn } from '../connector.js';

const LETTER_N = 0x4e;
const DAYS_TO_2000 = 10957;
const MICROS_TO_2000 = 946_684_800_000_000n;
/** Counts of days, and high words of counts of microseconds, that are far from infinity and from any limit. */
const ORDINARY_DAYS = 2_000_000;
const ORDINARY_HIGH_WORD = 40_000_000;
const SAFE_HIGH_WORD = 1_800_000;

/** Types whose binary form is much cheaper to read than their text. */
const BINARY_READERS: Partial<Record<TypeKind, (general: CellReader) => CellReader>> = {
  bool: () => (bytes, start) => bytes[start] !== 0,
  int2: () => (bytes, start) => bytes.readInt16BE(start),
  int4: () => (bytes, start) => bytes.readInt32BE(start),
  int8: () => (bytes, start) => bytes.readBigInt64BE(start),
  float4: () => (bytes, start) => bytes.readFloatBE(start),
  float8: () => (bytes, start) => bytes.readDoubleBE(start),
  bytea: () => (bytes, start, end) => Buffer.from(bytes.subarray(start, end)),
  date: (general) => (bytes, start, end) => {
    const days = bytes.readInt32BE(start);
    return Math.abs(days) < ORDINARY_DAYS ? days + DAYS_TO_2000 : general(bytes, start, end);
  },
  timestamp: timestampReader,
  timestamptz: timestampReader,
};

function timestampReader(general: CellReader): CellReader {
  return (bytes, start, end) =>
    Math.abs(bytes.readInt32BE(start)) < ORDINARY_HIGH_WORD
      ? bytes.readBigInt64BE(start) + MICROS_TO_2000
      : general(bytes, start, end);
}

/** Types whose text from Postgres is already the value. */
const AS_SENT: readonly TypeKind[] = ['text', 'varchar', 'bpchar', 'uuid', 'json', 'enum'];

/** Packs a count of eight bytes, plus `offset`, when a double holds it exactly. */
function longPacker(offset: number): CellPacker {
  return (column, row, bytes, start) => {
    const high = bytes.readInt32BE(start);
    if (Math.abs(high) >= SAFE_HIGH_WORD) return false;
    column.setNumber!(row, high * 2 ** 32 + bytes.readUInt32BE(start + 4) + offset);
    return true;
  };
}

const BINARY_PACKERS: Partial<Record<TypeKind, CellPacker>> = {
  bool: (column, row, bytes, start) => (column.setNumber!(row, bytes[start]), true),
  int8: longPacker(0),
  timestamp: longPacker(Number(MICROS_TO_2000)),
  timestamptz: longPacker(Number(MICROS_TO_2000)),
};

export interface PostgresCodec extends CellCodec {
  /** Whether to ask for the column in binary form. */
  readonly binary: boolean;
}

export function cellCodec(column: ReadColumn): PostgresCodec {
  const { type, findings } = column;
  const parse = parsingReader(column);
  if (!holdsExactly(column.source, type)) return { type, binary: false, read: parse };
  const binary = BINARY_READERS[type.kind]?.((bytes, start, end) => {
    try {
      return parseBinary(type, bytes.subarray(start, end), DEFAULT_FORMAT);
    } catch (error) {
      if (error instanceof PgError) return unfit(findings, error.message);
      throw error;
    }
  });
  if (binary) return { type, binary: true, read: binary, pack: BINARY_PACKERS[type.kind] };
  const asText = (read: CellReader): PostgresCodec => ({ type, binary: false, read, pack: packText });
  if (AS_SENT.includes(type.kind)) return asText((bytes, start, end) => bytes.toString('utf8', start, end));
  if (type.kind !== 'numeric') return asText(parse);
  return asText((bytes, start, end) =>
    bytes[end - 1] < LETTER_N ? bytes.toString('latin1', start, end) : parse(bytes, start, end),
  );
}
