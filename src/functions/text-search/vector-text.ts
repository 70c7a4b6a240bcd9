/**
 * `to_tsvector` of an ordinary text, straight to the vector's text. No token but a tag has a space in it. So the text is
 * cut at its spaces, and each piece is parsed only the first time that it is seen.
 */

import type { Kernel } from '../../engine/kernel.js';
import { isSliceOver } from '../../scheduling/time-slice.js';
import { ByteMap } from '../../types/byte-map.js';
import { ByteWriter } from '../../types/byte-writer.js';
import { sortStably } from '../../types/short-sort.js';
import { MAX_OCCURRENCES, printTsvector } from '../../types/text-search/tsvector.js';
import { dictionaryFor, type Configuration } from './dictionaries.js';
import { eachWord, toTsvector } from './documents.js';

/** No limit on a vector's size or positions can be reached in a text of this many bytes. */
const LONGEST_TEXT = 8000;
/** A chunk of longer ones would take a kernel more than a few time slices. */
const LONGEST_IN_KERNEL = 256;
const LONGEST_KEPT_PIECE = 64;
const MOST_KEPT_PIECES = 50_000;
/** A double holds this many bytes. */
const PREFIX_BYTES = 6;
const [SPACE, QUOTE, COMMA, POINT, ZERO, NINE, COLON, LESS, BACKSLASH, LETTER_A, LETTER_Z, TILDE] =
  Buffer.from(" ',.09:<\\az~");

interface Lexeme {
  readonly bytes: Uint8Array;
  readonly start: number;
  readonly end: number;
  /** Its first bytes as a number, which mostly settles the order. */
  readonly prefix: number;
}

/** For each position that a piece takes up: its lexeme, or undefined for a stop word. */
type Piece = readonly (Lexeme | undefined)[];

interface Occurrence {
  readonly lexeme: Lexeme;
  readonly position: number;
}

export class VectorPrinter {
  private pieces = new ByteMap<Piece>();
  private readonly out = new ByteWriter();

  constructor(private readonly configuration: Configuration) {}

  print(text: string): string {
    const bytes = text.length <= LONGEST_TEXT ? Buffer.from(text) : undefined;
    const found = bytes && bytes.length <= LONGEST_TEXT && this.occurrences(bytes, 0, bytes.length, false);
    if (!found) return printTsvector(toTsvector(this.configuration, [text]));
    const length = printOccurrences(found, this.out);
    return this.out.buffer.toString('utf8', 0, length);
  }

  readonly kernel: Kernel = (bytes, start, end, results) => {
    const found = end - start <= LONGEST_IN_KERNEL && this.occurrences(bytes, start, end, true);
    if (!found) return false;
    const length = printOccurrences(found, this.out);
    results.add(this.out.buffer, 0, length);
    return true;
  };

  /** Undefined for a text that must be parsed whole, and where a kernel has no time to parse a new piece. */
  private occurrences(bytes: Buffer, start: number, end: number, isInKernel: boolean): Occurrence[] | undefined {
    // A path can begin with one of these only at the very start.
    if (start < end && (bytes[start] === POINT || bytes[start] === TILDE)) return undefined;
    const found: Occurrence[] = [];
    let position = 0;
    for (let from = start, to = start; from < end; from = ++to) {
      for (; to < end && bytes[to] !== SPACE; to++) if (bytes[to] === LESS) return undefined;
      if (isCode(bytes, from, to)) {
        found.push({ lexeme: lexemeAt(bytes, from, to), position: ++position });
        continue;
      }
      let piece = this.pieces.get(bytes, from, to);
      if (!piece && isInKernel && isSliceOver()) return undefined;
      piece ??= this.parse(bytes, from, to);
      for (const lexeme of piece) {
        position++;
        if (lexeme) found.push({ lexeme, position });
      }
    }
    return found;
  }

  private parse(bytes: Buffer, start: number, end: number): Piece {
    const piece: (Lexeme | undefined)[] = [];
    eachWord(this.configuration, ` ${bytes.toString('utf8', start, end)}`, ({ type, lexeme }) => {
      if (!dictionaryFor(this.configuration, type)) return;
      const own = lexeme === undefined ? undefined : new Uint8Array(Buffer.from(lexeme));
      piece.push(own && lexemeAt(own, 0, own.length));
    });
    if (this.pieces.size === MOST_KEPT_PIECES) this.pieces = new ByteMap();
    return end - start <= LONGEST_KEPT_PIECE ? this.pieces.add(bytes, start, end, piece) : piece;
  }
}

/** A number, or a word in lower case with a digit in it. It is one token and its own lexeme, and is unlikely to come again. */
function isCode(bytes: Buffer, start: number, end: number): boolean {
  let digits = 0;
  for (let at = start; at < end; at++) {
    if (bytes[at] >= ZERO && bytes[at] <= NINE) digits++;
    else if (bytes[at] < LETTER_A || bytes[at] > LETTER_Z) return false;
  }
  return digits > 0 && end - start <= LONGEST_KEPT_PIECE && (bytes[start] > NINE || digits === end - start);
}

function lexemeAt(bytes: Uint8Array, start: number, end: number): Lexeme {
  let prefix = 0;
  for (let at = start; at < start + PREFIX_BYTES; at++) prefix = prefix * 256 + (at < end ? bytes[at] : 0);
  return { bytes, start, end, prefix };
}

function compareLexemes(a: Lexeme, b: Lexeme): number {
  if (a === b || a.prefix !== b.prefix) return a.prefix - b.prefix;
  const common = Math.min(a.end - a.start, b.end - b.start);
  for (let at = PREFIX_BYTES; at < common; at++) {
    const order = a.bytes[a.start + at] - b.bytes[b.start + at];
    if (order !== 0) return order;
  }
  return a.end - a.start - (b.end - b.start);
}

/** Writes the vector from the start of `out`, and gives its length. */
function printOccurrences(found: Occurrence[], out: ByteWriter): number {
  sortStably(found, (a, b) => compareLexemes(a.lexeme, b.lexeme));
  out.length = 0;
  for (let at = 0, count = 0; at < found.length; at++) {
    const { lexeme, position } = found[at];
    count = at > 0 && compareLexemes(found[at - 1].lexeme, lexeme) === 0 ? count + 1 : 1;
    if (count >= MAX_OCCURRENCES) continue;
    if (count > 1) out.byte(COMMA);
    else putLabel(lexeme, out);
    putPosition(position, out);
  }
  return out.length;
}

function putLabel({ bytes, start, end }: Lexeme, out: ByteWriter): void {
  out.reserve(2 * (end - start) + 4);
  const { buffer } = out;
  let to = out.length;
  if (to > 0) buffer[to++] = SPACE;
  buffer[to++] = QUOTE;
  for (let at = start; at < end; at++) {
    if (bytes[at] === QUOTE || bytes[at] === BACKSLASH) buffer[to++] = bytes[at];
    buffer[to++] = bytes[at];
  }
  buffer[to++] = QUOTE;
  buffer[to++] = COLON;
  out.length = to;
}

function putPosition(position: number, out: ByteWriter): void {
  if (position > 9) putPosition(Math.floor(position / 10), out);
  out.byte(ZERO + (position % 10));
}
