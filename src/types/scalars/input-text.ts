import { PgError } from '../pg-error.js';

/** White space as input functions see it: ASCII only. */
export function isSpace(code: number): boolean {
  return code === 32 || (code >= 9 && code <= 13);
}

export function trimSpace(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && isSpace(text.charCodeAt(start))) start++;
  while (end > start && isSpace(text.charCodeAt(end - 1))) end--;
  return text.slice(start, end);
}

export function invalidSyntax(typeName: string, text: string): PgError {
  return new PgError('invalid_text_representation', `invalid input syntax for type ${typeName}: "${text}"`);
}
