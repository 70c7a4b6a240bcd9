import { PgError } from '../../types/pg-error.js';

const ASTRAL = /[\ud800-\udbff]/;
/** The longest string that JavaScript holds is about half of Postgres's gigabyte. */
const MAX_RESULT_LENGTH = 2 ** 28 - 1;

/** Postgres counts code points, where JavaScript counts UTF-16 units. */
export function characterCount(text: string): number {
  return ASTRAL.test(text) ? [...text].length : text.length;
}

/** `String.slice`, in code points. */
export function sliceCharacters(text: string, start: number, end?: number): string {
  return ASTRAL.test(text) ? [...text].slice(start, end).join('') : text.slice(start, end);
}

export function checkResultLength(length: number): void {
  if (length > MAX_RESULT_LENGTH) throw new PgError('program_limit_exceeded', 'requested length too large');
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
  return text.replace(/([ -~]+)|[^]/gu, (part, ascii?: string) =>
    ascii ? part.toUpperCase() : String.fromCodePoint(upperCodePoint(part.codePointAt(0)!)),
  );
}

export function lowerCase(text: string): string {
  return text.replaceAll('İ', 'i').replaceAll('Σ', 'σ').toLowerCase();
}
