import { ByteWriter } from '../byte-writer.js';
import { checkInterrupt } from '../interrupts.js';
import { compareBytes } from '../json/json-value.js';
import { checkElementCount } from '../limits.js';
import { PgError } from '../pg-error.js';
import { LexemeScanner, MAX_LEXEME_BYTES, MAX_POSITION, quoteLexeme, SPACES, WEIGHT_LETTERS } from './lexemes.js';

export interface Occurrence {
  /** From 1. */
  readonly position: number;
  /** From 0 for D to 3 for A. */
  readonly weight: number;
}

export interface Entry {
  readonly lexeme: string;
  /** In order of position. A stripped entry has none. */
  readonly occurrences: readonly Occurrence[];
}

/** In order of lexeme, each once. */
export type Tsvector = readonly Entry[];

export const MAX_OCCURRENCES = 256;
const MAX_VECTOR_BYTES = 2 ** 20 - 1;
const PLAIN = /[^\t-\r \u1680\u2000-\u2006\u2008-\u200a\u2028\u2029\u205f\u3000:\\]*/y;

/** The entries of a text form, as they are written. It is enough for a value, which is in normal form. */
export function readTsvector(text: string): Entry[] {
  const scanner = new LexemeScanner(text, 'tsvector');
  const entries: Entry[] = [];
  for (scanner.take(SPACES); !scanner.isAtEnd; scanner.take(SPACES)) {
    checkInterrupt(20);
    const lexeme = scanner.lexeme(PLAIN);
    const occurrences = scanner.skip(':') ? readOccurrences(scanner) : [];
    checkElementCount(8 * entries.push({ lexeme, occurrences }));
  }
  return entries;
}

function readOccurrences(scanner: LexemeScanner): Occurrence[] {
  const occurrences: Occurrence[] = [];
  do {
    const digits = scanner.take(/\d+/y);
    if (!digits) throw scanner.error();
    const position = Math.min(Number(digits), MAX_POSITION);
    if (position === 0) throw scanner.error('wrong position info in tsvector');
    // Postgres passes over digits here, and over a D before the weight.
    const letter = scanner.take(/[dD\d]*(?:[a-cA-C*]\d*)?/y).replace(/[dD\d]/g, '');
    const weight = letter === '*' ? 3 : WEIGHT_LETTERS.indexOf(letter.toUpperCase());
    checkElementCount(8 * occurrences.push({ position, weight }));
  } while (scanner.skip(','));
  if (!scanner.isAtEnd && !scanner.take(SPACES)) throw scanner.error();
  return occurrences;
}

/** Sorts and merges entries. Of several at one position the heaviest counts. */
export function makeTsvector(entries: Iterable<Entry>): Tsvector {
  const merged = new Map<string, Occurrence[]>();
  for (const { lexeme, occurrences } of entries) {
    const known = merged.get(lexeme);
    if (known) for (const occurrence of occurrences) known.push(occurrence);
    else merged.set(lexeme, [...occurrences]);
  }
  const vector = [...merged.keys()]
    .sort(compareBytes)
    .map((lexeme) => ({ lexeme, occurrences: distinct(merged.get(lexeme)!) }));
  const bytes = storedBytes(vector);
  if (bytes > MAX_VECTOR_BYTES) {
    const message = `string is too long for tsvector (${bytes} bytes, max ${MAX_VECTOR_BYTES} bytes)`;
    throw new PgError('program_limit_exceeded', message);
  }
  return vector;
}

function distinct(occurrences: Occurrence[]): Occurrence[] {
  if (occurrences.length < 2) return occurrences;
  occurrences.sort((a, b) => a.position - b.position || b.weight - a.weight);
  return occurrences.filter(({ position }, at) => position !== occurrences[at - 1]?.position).slice(0, MAX_OCCURRENCES);
}

/** What Postgres would need for the lexemes and positions. Its limit and its order go by this. */
function storedBytes(vector: Tsvector): number {
  let bytes = 0;
  for (const { lexeme, occurrences } of vector) {
    bytes += Buffer.byteLength(lexeme);
    if (occurrences.length > 0) bytes += (bytes % 2) + 2 + 2 * occurrences.length;
  }
  return bytes;
}

export function printTsvector(vector: Tsvector): string {
  const printOccurrence = ({ position, weight }: Occurrence): string =>
    `${position}${weight ? WEIGHT_LETTERS[weight] : ''}`;
  const printEntry = ({ lexeme, occurrences }: Entry): string =>
    quoteLexeme(lexeme) + (occurrences.length > 0 ? `:${occurrences.map(printOccurrence).join(',')}` : '');
  return vector.map(printEntry).join(' ');
}

export function normalizeTsvector(text: string): string {
  const entries = readTsvector(text);
  for (const { lexeme } of entries) {
    const bytes = Buffer.byteLength(lexeme);
    if (bytes <= MAX_LEXEME_BYTES) continue;
    throw new PgError('program_limit_exceeded', `word is too long (${bytes} bytes, max ${MAX_LEXEME_BYTES} bytes)`);
  }
  return printTsvector(makeTsvector(entries));
}

/** Bytes that sort as Postgres sorts the value: by its size, then by its entries, with later positions first. */
export function tsvectorSortKey(text: string): Uint8Array {
  const vector = readTsvector(text);
  const key = new ByteWriter();
  key.int32(4 * vector.length + storedBytes(vector));
  key.int32(vector.length);
  for (const { lexeme, occurrences } of vector) {
    key.byte(occurrences.length > 0 ? 0 : 1);
    key.text(`${lexeme}\0`);
    key.int16(MAX_OCCURRENCES - occurrences.length);
    for (const { position, weight } of occurrences) key.int16(((MAX_POSITION - position) << 2) | (3 - weight));
  }
  return key.take();
}
