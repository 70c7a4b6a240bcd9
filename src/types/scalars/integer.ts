import { PgError } from '../pg-error.js';
import { invalidSyntax, trimSpace } from './input-text.js';

const INTEGER = /^[+-]?\d+$/;

/** `limit` is the magnitude of the type's lowest value. */
export function parseSmallInteger(text: string, limit: number, typeName: string): number {
  const value = Number(digitsOf(text, limit, typeName));
  if (value < -limit || value >= limit) throw outOfRange(text, typeName);
  return value | 0;
}

export function parseBigint(text: string): bigint {
  const digits = digitsOf(text, 2 ** 63, 'bigint');
  if (digits.length > 20 && Math.abs(Number(digits)) > 2 ** 63) throw outOfRange(text, 'bigint');
  const value = BigInt(digits);
  if (BigInt.asIntN(64, value) !== value) throw outOfRange(text, 'bigint');
  return value;
}

/** A negative number wraps round, as it does in Postgres. */
export function parseOid(text: string): number {
  const value = Number(digitsOf(text, Infinity, 'oid'));
  if (value < -(2 ** 31) || value >= 2 ** 32) throw outOfRange(text, 'oid');
  return value >>> 0;
}

export function parseBoolean(text: string): boolean {
  const word = trimSpace(text).toLowerCase();
  if (word === '1' || word === 'on' || (word && ('true'.startsWith(word) || 'yes'.startsWith(word)))) return true;
  if (['0', 'of', 'off'].includes(word) || (word && ('false'.startsWith(word) || 'no'.startsWith(word)))) return false;
  throw invalidSyntax('boolean', text);
}

function digitsOf(text: string, limit: number, typeName: string): string {
  const digits = trimSpace(text);
  if (INTEGER.test(digits)) return digits;
  // Postgres meets an overflow before it meets the stray character that follows.
  const leading = /^[+-]?(\d+)/.exec(digits);
  throw leading && Number(leading[1]) > limit ? outOfRange(text, typeName) : invalidSyntax(typeName, text);
}

function outOfRange(text: string, typeName: string): PgError {
  return new PgError('numeric_value_out_of_range', `value "${text}" is out of range for type ${typeName}`);
}
