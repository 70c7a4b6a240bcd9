import { checkInterrupt } from '../interrupts.js';
import { checkResultLength } from '../limits.js';
import { PgError } from '../pg-error.js';

/** An exact number, as the text that Postgres prints for a numeric. */
export class JsonNumber {
  constructor(readonly text: string) {}
}

export type JsonObject = Map<string, Json>;
export type Json = null | boolean | string | JsonNumber | Json[] | JsonObject;
export type JsonKind = 'null' | 'string' | 'number' | 'boolean' | 'array' | 'object';

const MAX_INTEGER_DIGITS = 131072;
const MAX_SCALE = 16383;

export function kindOf(value: Json): JsonKind {
  if (value === null) return 'null';
  if (typeof value === 'string') return 'string';
  if (typeof value === 'boolean') return 'boolean';
  if (value instanceof JsonNumber) return 'number';
  return Array.isArray(value) ? 'array' : 'object';
}

export function isContainer(value: Json | undefined): value is Json[] | JsonObject {
  return Array.isArray(value) || value instanceof Map;
}

/** Reads a JSON number: the exponent is worked in, and trailing zeros stay. */
export function jsonNumber(literal: string): JsonNumber {
  if (!/[eE]|^-0/.test(literal) && literal.length <= MAX_SCALE) return new JsonNumber(literal);
  const [mantissa, exponent = '0'] = literal.replace(/^-/, '').split(/[eE]/);
  const [whole, fraction = ''] = mantissa.split('.');
  const scale = fraction.length - Number(exponent);
  const digits = (whole + fraction).replace(/^0+/, '');
  if (scale > MAX_SCALE || (digits ? digits.length - scale > MAX_INTEGER_DIGITS : -scale >= 2 ** 30)) {
    throw new PgError('numeric_value_out_of_range', 'value overflows numeric format');
  }
  const sign = digits && literal.startsWith('-') ? '-' : '';
  if (scale <= 0) return new JsonNumber(digits ? sign + digits + '0'.repeat(-scale) : '0');
  const padded = digits.padStart(scale + 1, '0');
  return new JsonNumber(`${sign}${padded.slice(0, -scale)}.${padded.slice(-scale)}`);
}

/** jsonb's order of keys: shorter ones first, by their UTF-8 bytes. */
export function compareKeys(a: string, b: string): number {
  const difference = isAscii(a) && isAscii(b) ? a.length - b.length : Buffer.byteLength(a) - Buffer.byteLength(b);
  return difference || compareBytes(a, b);
}

export function sortedMembers(object: JsonObject): [string, Json][] {
  return [...object].sort(([a], [b]) => compareKeys(a, b));
}

export function compareBytes(a: string, b: string): number {
  if (a === b) return 0;
  if (isAscii(a) || isAscii(b)) return a < b ? -1 : 1;
  return Buffer.compare(Buffer.from(a), Buffer.from(b));
}

function isAscii(text: string): boolean {
  for (let at = 0; at < text.length; at++) if (text.charCodeAt(at) > 0x7f) return false;
  return true;
}

/** jsonb's normal form. */
export function printJsonb(value: Json): string {
  // A tree may hold one part many times over, so the text is measured as it grows.
  let length = 0;
  const counted = (text: string): string => {
    checkInterrupt(10);
    checkResultLength((length += text.length + 2));
    return text;
  };
  const print = (part: Json): string => {
    if (part instanceof JsonNumber) return counted(part.text);
    if (Array.isArray(part)) return `${counted('[')}${part.map(print).join(', ')}]`;
    if (!(part instanceof Map)) return counted(JSON.stringify(part));
    const members = sortedMembers(part).map(([key, member]) => `${counted(JSON.stringify(key))}: ${print(member)}`);
    return `${counted('{')}${members.join(', ')}}`;
  };
  return print(value);
}
