import { checkInterrupt } from '../../types/interrupts.js';
import { checkElementCount, MAX_ELEMENTS } from '../../types/limits.js';
import { PgError } from '../../types/pg-error.js';

const ASTRAL = /[\ud800-\udbff]/;
const PIECE_LENGTH = 65_536;

/** Postgres counts code points, where JavaScript counts UTF-16 units. */
export function characterCount(text: string): number {
  if (!ASTRAL.test(text)) return text.length;
  let count = 0;
  for (let at = 0; at < text.length; at += unitsAt(text, at)) count++;
  return count;
}

/** The UTF-16 units of the character at a position. */
export function unitsAt(text: string, at: number): number {
  return (text.charCodeAt(at) & 0xfc00) === 0xd800 ? 2 : 1;
}

/** `String.slice`, in code points. */
export function sliceCharacters(text: string, start: number, end?: number): string {
  if (!ASTRAL.test(text)) return text.slice(start, end);
  const offsetOf = (position: number): number => {
    let at = 0;
    let left = position < 0 ? characterCount(text) + position : position;
    for (; left > 0 && at < text.length; left--) at += unitsAt(text, at);
    return at;
  };
  return text.slice(offsetOf(start), end === undefined ? undefined : offsetOf(end));
}

/** Call it before work that keeps an array element, or a match, for each character or byte. */
export function checkShortEnough({ length }: { length: number }): void {
  if (length <= MAX_ELEMENTS) return;
  throw new PgError('program_limit_exceeded', 'value is too long for this function', {
    detail: `It takes at most ${MAX_ELEMENTS} characters or bytes.`,
  });
}

export function charactersOf(text: string): string[] {
  checkShortEnough(text);
  return [...text];
}

/** `convert` of each piece of a text, so that no array as long as the text is made. No piece splits a character. */
export function inPieces(text: string, convert: (piece: string) => string): string[] {
  const pieces: string[] = [];
  for (let start = 0, end; start < text.length; start = end) {
    end = start + PIECE_LENGTH - 1;
    end += unitsAt(text, end);
    checkInterrupt(Math.min(end, text.length) - start);
    pieces.push(convert(text.slice(start, end)));
  }
  return pieces;
}

/** How often a `part` that is not empty occurs, without overlaps. It stops counting past the most elements of an array. */
export function countOccurrences(text: string, part: string): number {
  let count = 0;
  for (let at = text.indexOf(part); at >= 0 && count <= MAX_ELEMENTS; at = text.indexOf(part, at + part.length)) {
    checkInterrupt();
    count++;
  }
  return count;
}

/** `String.split`, refused before it starts if there would be too many parts. */
export function splitChecked(text: string, delimiter: string): string[] {
  if (text.length >= MAX_ELEMENTS) checkElementCount(countOccurrences(text, delimiter) + 1);
  return text.split(delimiter);
}

/** The slice that SUBSTRING(FROM start FOR count) means. */
export function substringBounds(start: number, count?: number): [number, number | undefined] {
  if (count !== undefined && count < 0) throw new PgError('substring_error', 'negative substring length not allowed');
  return [Math.max(start - 1, 0), count === undefined ? undefined : Math.max(start + count - 1, 0)];
}

/** Where OVERLAY's head ends and its tail starts. */
export function overlayBounds(start: number, count: number): [number, number] {
  if (start <= 0) throw new PgError('substring_error', 'negative substring length not allowed');
  if (start + count >= 2 ** 31) throw new PgError('numeric_value_out_of_range', 'integer out of range');
  return [start - 1, Math.max(start + count - 1, 0)];
}

/** The C library maps one character to one, with no regard to its neighbours: ß has no upper case. */
export function upperCodePoint(code: number): number {
  const [first, second] = String.fromCodePoint(code).toUpperCase();
  if (second === undefined) return first.codePointAt(0)!;
  if (code >= 0x1f80 && code <= 0x1faf) return code | 8;
  return code === 0x1fb3 || code === 0x1fc3 || code === 0x1ff3 ? code + 9 : code;
}

export function lowerCodePoint(code: number): number {
  return String.fromCodePoint(code).toLowerCase().codePointAt(0)!;
}

export function upperCase(text: string): string {
  if (!/[^\0-\x7f]/.test(text)) return text.toUpperCase();
  const upperPiece = (piece: string): string =>
    piece.replace(/([ -~]+)|[^]/gu, (part, ascii?: string) =>
      ascii ? part.toUpperCase() : String.fromCodePoint(upperCodePoint(part.codePointAt(0)!)),
    );
  return inPieces(text, upperPiece).join('');
}

export function lowerCase(text: string): string {
  if (!/[İΣ]/.test(text)) return text.toLowerCase();
  return inPieces(text, (piece) => piece.replaceAll('İ', 'i').replaceAll('Σ', 'σ').toLowerCase()).join('');
}
