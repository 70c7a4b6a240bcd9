import { T } from '../../types/builtin-types.js';
import { DEFAULT_FORMAT } from '../../types/format-context.js';
import type { TypeKind } from '../../types/pg-type.js';
import { formatText } from '../../types/text-form.js';
import type { Value } from '../../types/value.js';
import { packText, type CellCodec, type CellPacker } from '../batch-builder.js';
import { holdsExactly, parsingReader, stringReader, textParser, type CellReader } from '../cell-reader.js';
import type { ReadColumn } from '../connector.js';

const [ZERO, MINUS, POINT] = [0x30, 0x2d, 0x2e];
const DAYS_IN_MONTH = [0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
const DAYS_BEFORE_MONTH = [0, 0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];
const DAYS_FROM_YEAR_1_TO_1970 = 719_162;
const EXACT_DIGITS = 15;

function digits(bytes: Buffer, start: number, end: number): number {
  let value = 0;
  for (let at = start; at < end; at++) value = value * 10 + bytes[at] - ZERO;
  return value;
}

function integer(bytes: Buffer, start: number, end: number): number {
  return bytes[start] === MINUS ? -digits(bytes, start + 1, end) : digits(bytes, start, end);
}

/** YYYY-MM-DD as days since 1970. MySQL also stores dates that no calendar has, which give undefined. */
function calendarDay(bytes: Buffer, start: number): number | undefined {
  const year = digits(bytes, start, start + 4);
  const month = digits(bytes, start + 5, start + 7);
  const day = digits(bytes, start + 8, start + 10);
  const leapDay = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 1 : 0;
  if (year === 0 || day === 0 || !(day <= DAYS_IN_MONTH[month] + (month === 2 ? leapDay : 0))) return undefined;
  const past = year - 1;
  const beforeYear = past * 365 + Math.floor(past / 4) - Math.floor(past / 100) + Math.floor(past / 400);
  return beforeYear + DAYS_BEFORE_MONTH[month] + (month > 2 ? leapDay : 0) + day - 1 - DAYS_FROM_YEAR_1_TO_1970;
}

function timestamp(day: number, bytes: Buffer, start: number, end: number): bigint {
  const minutes = digits(bytes, start + 11, start + 13) * 60 + digits(bytes, start + 14, start + 16);
  const seconds = day * 86_400 + minutes * 60 + digits(bytes, start + 17, start + 19);
  const fraction = end > start + 20 ? digits(bytes, start + 20, end) * 10 ** (start + 26 - end) : 0;
  const micros = seconds * 1e6 + fraction;
  return Number.isSafeInteger(micros) ? BigInt(micros) : BigInt(seconds) * 1_000_000n + BigInt(fraction);
}

function dateReader(column: ReadColumn): CellReader {
  const exact = holdsExactly(column.source, column.type);
  const isDate = column.type.kind === 'date';
  const parse = parsingReader(column);
  return (bytes, start, end) => {
    const day = calendarDay(bytes, start);
    if (day !== undefined) return !exact ? parse(bytes, start, end) : isDate ? day : timestamp(day, bytes, start, end);
    column.findings.nulled++;
    return null;
  };
}

/** Other text has to be checked for NULs and for bytes that are not UTF-8. */
const packAscii: CellPacker = (column, row, bytes, start, end) => {
  for (let at = start; at < end; at++) if (bytes[at] === 0 || bytes[at] > 127) return false;
  return column.read(row, bytes, start, end);
};

/** The types whose common forms MySQL and Postgres write alike. */
const PACKERS: Partial<Record<TypeKind, CellPacker>> = {
  int2: packText,
  int4: packText,
  int8: packText,
  numeric: packText,
  date: packText,
  timestamp: packText,
  timestamptz: packText,
  text: packAscii,
  varchar: packAscii,
};

/** Reads MySQL's text for a column that was selected by `valueSql`. */
export function cellCodec(column: ReadColumn): CellCodec {
  const { source, type } = column;
  return { type, read: cellReader(column), pack: holdsExactly(source, type) ? PACKERS[type.kind] : undefined };
}

function cellReader(column: ReadColumn): CellReader {
  const { source, type, findings } = column;
  const parse = parsingReader(column);
  const string = stringReader(findings);
  if (type.kind === 'bytea') return (bytes, start, end) => Buffer.from(bytes.subarray(start, end));
  if (source.type.category === 'D' && type.category === 'D') return dateReader(column);
  if (source.type.kind === 'float4' && type.kind !== 'float4' && type.kind !== 'float8') return singleAsText(column);
  if (type.kind === 'text' && !type.base) return string;
  if (!holdsExactly(source, type)) return parse;
  switch (type.kind) {
    case 'int2':
    case 'int4':
      return (bytes, start, end) => {
        const value = integer(bytes, start, end);
        // The source's word for the size of a computed column is not always true.
        return Math.abs(value) < (type.kind === 'int2' ? 2 ** 15 : 2 ** 31) ? value : parse(bytes, start, end);
      };
    case 'int8':
      return (bytes, start, end) =>
        end - start <= EXACT_DIGITS ? BigInt(integer(bytes, start, end)) : parse(bytes, start, end);
    case 'float4':
    case 'float8':
      return (bytes, start, end) => Number(bytes.toString('latin1', start, end));
    case 'numeric':
      // ZEROFILL pads with zeros, and a negative zero keeps its sign.
      return (bytes, start, end) =>
        (bytes[start] === ZERO && bytes[start + 1] !== POINT) || (bytes[start] === MINUS && bytes[start + 1] === ZERO)
          ? parse(bytes, start, end)
          : bytes.toString('latin1', start, end);
    case 'varchar':
      return string;
    case 'array':
      return (bytes, start, end): Value => (start === end ? [] : (string(bytes, start, end)?.split(',') ?? null));
    default:
      return parse;
  }
}

/** A FLOAT arrives widened to a double. Other types want the shortest digits that name the FLOAT. */
function singleAsText(column: ReadColumn): CellReader {
  const parse = textParser(column);
  return (bytes, start, end) =>
    parse(formatText(T.float4, Number(bytes.toString('latin1', start, end)), DEFAULT_FORMAT));
}
