import { holdsExactly, parsingReader, type CellReader } from '../../cell-reader.js';
import type { ReadColumn } from '../../connector.js';
import { cellCodec } from '../../postgres/postgres-cells.js';

const [ZERO, PLUS, MINUS, POINT, TRUE] = [0x30, 0x2b, 0x2d, 0x2e, 0x74];
const EXACT_DIGITS = 15;

function integer(bytes: Buffer, start: number, end: number): number {
  const isNegative = bytes[start] === MINUS;
  let value = 0;
  for (let at = isNegative ? start + 1 : start; at < end; at++) value = value * 10 + bytes[at] - ZERO;
  return isNegative ? -value : value;
}

/** `YYYY-MM-DD HH:MM:SS`, then perhaps a fraction and an offset of whole hours. Undefined for any other form. */
function plainTimestamp(bytes: Buffer, start: number, end: number): bigint | undefined {
  const part = (from: number, to: number): number => integer(bytes, start + from, start + to);
  if (end - start < 19 || bytes[start + 4] !== MINUS || bytes[start] === ZERO) return undefined;
  let [at, micros] = [start + 19, 0];
  if (at < end && bytes[at] === POINT) {
    for (let unit = 100_000; ++at < end && bytes[at] >= ZERO; unit /= 10) micros += (bytes[at] - ZERO) * unit;
  }
  const hasOffset = end - at === 3 && (bytes[at] === PLUS || bytes[at] === MINUS);
  if (at < end && !hasOffset) return undefined;
  const hoursAhead = hasOffset ? integer(bytes, bytes[at] === PLUS ? at + 1 : at, end) : 0;
  const ms = Date.UTC(part(0, 4), part(5, 7) - 1, part(8, 10), part(11, 13) - hoursAhead, part(14, 16), part(17, 19));
  return BigInt(ms) * 1000n + BigInt(micros);
}

/** The log sends every value as text. It is read as a snapshot's is, or where that is binary, by its type's parser. */
export function logReader(column: ReadColumn): CellReader {
  const codec = cellCodec(column);
  if (!codec.binary) return codec.read;
  const parse = parsingReader(column);
  if (!holdsExactly(column.source, column.type)) return parse;
  switch (column.type.kind) {
    case 'bool':
      return (bytes, start) => bytes[start] === TRUE;
    case 'int2':
    case 'int4':
      return integer;
    case 'int8':
      return (bytes, start, end) =>
        end - start <= EXACT_DIGITS ? BigInt(integer(bytes, start, end)) : parse(bytes, start, end);
    case 'timestamp':
    case 'timestamptz':
      return (bytes, start, end) => plainTimestamp(bytes, start, end) ?? parse(bytes, start, end);
    default:
      return parse;
  }
}
