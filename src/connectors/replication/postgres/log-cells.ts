import { holdsExactly, parsingReader, type CellReader } from '../../cell-reader.js';
import type { ReadColumn } from '../../connector.js';
import { cellCodec } from '../../postgres/postgres-cells.js';

const [ZERO, MINUS, TRUE] = [0x30, 0x2d, 0x74];
const EXACT_DIGITS = 15;

function integer(bytes: Buffer, start: number, end: number): number {
  const isNegative = bytes[start] === MINUS;
  let value = 0;
  for (let at = isNegative ? start + 1 : start; at < end; at++) value = value * 10 + bytes[at] - ZERO;
  return isNegative ? -value : value;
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
    default:
      return parse;
  }
}
