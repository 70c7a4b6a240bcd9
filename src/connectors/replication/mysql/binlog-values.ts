/**
 * Turns a value of a row event into what a snapshot's SELECT would have sent for it. Both then go through one reader,
 * so the log and the snapshot cannot map a type differently.
 */
import { isAscii } from 'node:buffer';
import { typeWord } from '../../mysql/mysql-types.js';
import { jsonText } from './binlog-json.js';
import * as packed from './binlog-numbers.js';
import type { BinlogColumn } from './mysql-shapes.js';

/** A literal for the source to print, where only it knows how. */
export class Deferred {
  constructor(readonly sql: string) {}
}

export type Printed = string | Buffer | Deferred;
type Printer = (bytes: Buffer, start: number, end: number) => Printed;

/** A value takes `width` bytes, or with `isCounted`, as many as a length of that width says. */
export interface CellFormat {
  readonly width: number;
  readonly isCounted?: boolean;
  /** Absent when the column is not of this type in the definition that we have. */
  readonly print?: Printer;
}

const TYPES = {
  tinyint: 1,
  smallint: 2,
  int: 3,
  float: 4,
  double: 5,
  oldTimestamp: 7,
  bigint: 8,
  mediumint: 9,
  date: 10,
  oldTime: 11,
  oldDatetime: 12,
  year: 13,
  varchar: 15,
  bit: 16,
  timestamp: 17,
  datetime: 18,
  time: 19,
  vector: 242,
  json: 245,
  decimal: 246,
  enum: 247,
  set: 248,
  blob: 252,
  string: 254,
  geometry: 255,
} as const;

const ONE_BYTE: readonly number[] = [
  TYPES.float,
  TYPES.double,
  TYPES.timestamp,
  TYPES.datetime,
  TYPES.time,
  TYPES.vector,
  TYPES.json,
  TYPES.blob,
  TYPES.geometry,
];
const TWO_BYTES: readonly number[] = [TYPES.varchar, TYPES.bit, TYPES.decimal, TYPES.string];

/** How many bytes of a table map describe a column of this type. */
export function metadataBytes(type: number): number {
  if (TWO_BYTES.includes(type)) return 2;
  return ONE_BYTE.includes(type) ? 1 : 0;
}

/** `column` is absent for a hidden one, which is only skipped. Undefined for a type that is not known. */
export function cellFormat(type: number, [first, second]: Buffer, column?: BinlogColumn): CellFormat | undefined {
  const word = column ? typeWord(column) : '';
  const fixed = (words: RegExp, width: number, print: Printer): CellFormat => ({
    width,
    print: words.test(word) ? print : undefined,
  });
  const counted = (words: RegExp, width: number, print: Printer): CellFormat => ({
    ...fixed(words, width, print),
    isCounted: true,
  });
  const integer = (name: RegExp, width: number): CellFormat =>
    fixed(name, width, integerPrinter(width, column?.declared.includes('unsigned') ?? false));
  const fraction = packed.fractionBytes(first);
  switch (type) {
    case TYPES.tinyint:
      return integer(/^tinyint/, 1);
    case TYPES.smallint:
      return integer(/^smallint/, 2);
    case TYPES.mediumint:
      return integer(/^mediumint/, 3);
    case TYPES.int:
      return integer(/^int/, 4);
    case TYPES.bigint:
      return integer(/^bigint/, 8);
    case TYPES.float:
      return fixed(/^float/, 4, (bytes, at) => String(bytes.readFloatLE(at)));
    case TYPES.double:
      return fixed(/^double/, 8, (bytes, at) => String(bytes.readDoubleLE(at)));
    case TYPES.decimal:
      return fixed(/^decimal/, packed.decimalBytes(first, second), (bytes, at) =>
        packed.decimalText(bytes, at, first, second),
      );
    case TYPES.bit:
      return fixed(/^bit/, second + Number(first > 0), (bytes, at, end) =>
        String(BigInt(`0x${bytes.toString('hex', at, end)}`)),
      );
    case TYPES.year:
      return fixed(/^year/, 1, (bytes, at) => String(bytes[at] && 1900 + bytes[at]));
    case TYPES.date:
      return fixed(/^date$/, 3, packed.dateText);
    case TYPES.datetime:
      return fixed(/^datetime/, 5 + fraction, (bytes, at) => packed.datetimeText(bytes, at, first));
    case TYPES.timestamp:
      return fixed(/^timestamp/, 4 + fraction, (bytes, at) => packed.timestampText(bytes, at, first));
    case TYPES.time:
      return fixed(/^time$/, 3 + fraction, (bytes, at) => packed.timeText(bytes, at, first));
    case TYPES.oldDatetime:
      return fixed(/^datetime/, 8, packed.oldDatetimeText);
    case TYPES.oldTimestamp:
      return fixed(/^timestamp/, 4, (bytes, at) => packed.secondsText(bytes.readUInt32LE(at)));
    case TYPES.oldTime:
      return fixed(/^time$/, 3, packed.oldTimeText);
    case TYPES.varchar:
      return counted(/^(var|vector)/, first + 256 * second > 255 ? 2 : 1, stringPrinter(column?.charset));
    case TYPES.blob:
    case TYPES.vector:
      return counted(/(blob|text|vector)$/, first, stringPrinter(column?.charset));
    case TYPES.json:
      return counted(/^json/, first, (bytes, at, end) =>
        jsonText(bytes.subarray(at, end), column?.keepsPoint === true),
      );
    case TYPES.geometry:
      return counted(/^geom|point|linestring|polygon/, first, printGeometry);
    case TYPES.string: {
      // Its first byte is the real type, into which two more bits of the length are folded.
      if (first === TYPES.enum) return fixed(/^enum/, second, enumPrinter(labelsOf(column)));
      if (first === TYPES.set) return fixed(/^set/, second, setPrinter(labelsOf(column)));
      const length = second + (((first & 0x30) ^ 0x30) << 4);
      const print = column?.charset ? stringPrinter(column.charset) : paddedPrinter(word, length);
      return counted(/^(char|binary|uuid|inet)/, length > 255 ? 2 : 1, print);
    }
    default:
      return undefined;
  }
}

function integerPrinter(width: number, unsigned: boolean): Printer {
  if (width === 8) return (bytes, at) => String(unsigned ? bytes.readBigUInt64LE(at) : bytes.readBigInt64LE(at));
  return (bytes, at) => String(unsigned ? bytes.readUIntLE(at, width) : bytes.readIntLE(at, width));
}

/** Bytes 80 to 9F of MySQL's latin1, which is Windows-1252 with its five gaps kept. */
const LATIN1_CONTROLS = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';
const NOT_ASCII = /^(ucs2|utf16|utf16le|utf32|swe7)$/;

function stringPrinter(charset: string | undefined): Printer {
  if (charset === undefined || charset.startsWith('utf8')) return (bytes, at, end) => bytes.subarray(at, end);
  const extendsAscii = !NOT_ASCII.test(charset);
  return (bytes, at, end) => {
    const value = bytes.subarray(at, end);
    if (at === end || (extendsAscii && isAscii(value))) return value;
    // An ascii column stores any byte, and a snapshot reads those as Latin-1.
    if (charset !== 'latin1' && charset !== 'ascii') return new Deferred(`_${charset} x'${value.toString('hex')}'`);
    return value.toString('latin1').replace(/[\x80-\x9f]/g, (control) => LATIN1_CONTROLS[control.charCodeAt(0) - 0x80]);
  };
}

/** The log leaves off the zeros at the end of a value of fixed length. */
function paddedPrinter(word: string, length: number): Printer {
  return (bytes, at, end) => {
    const value = Buffer.alloc(length);
    bytes.copy(value, 0, at, end);
    if (word === 'uuid') return value.toString('hex').replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
    if (word === 'inet6') return value.toString('hex').replace(/.{4}(?=.)/g, '$&:');
    return word === 'inet4' ? value.join('.') : value;
  };
}

/** Well-known binary, after four bytes of SRID. */
const printGeometry: Printer = (bytes, at, end) => {
  if (at === end) return new Deferred('NULL');
  return new Deferred(`x'${bytes.toString('hex', at, end)}'`);
};

const ESCAPES: Record<string, string | undefined> = { '0': '\0', n: '\n', r: '\r' };

function labelsOf(column?: BinlogColumn): string[] {
  const quoted = [...(column?.declared ?? '').matchAll(/'((?:[^'\\]|''|\\.)*)'/gs)];
  return quoted.map(([, label]) =>
    label.replace(
      /'(')|\\(.)/gs,
      (_, quote?: string, escaped = '') => quote ?? ESCAPES[escaped as string] ?? (escaped as string),
    ),
  );
}

/** Number 0 is the blank that stands for an invalid value. */
function enumPrinter(labels: readonly string[]): Printer {
  return (bytes, at, end) => {
    const number = bytes.readUIntLE(at, end - at);
    if (number > labels.length) throw new RangeError('an enum has a label that is not known');
    return number === 0 ? '' : labels[number - 1];
  };
}

function setPrinter(labels: readonly string[]): Printer {
  return (bytes, at) => labels.filter((_, bit) => bytes[at + (bit >> 3)] & (1 << (bit & 7))).join(',');
}
