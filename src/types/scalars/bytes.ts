import { PgError } from '../pg-error.js';
import { invalidSyntax } from './input-text.js';

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function parseBytea(text: string): Uint8Array {
  if (text.startsWith('\\x')) return parseHex(text.slice(2));
  const bytes = Buffer.from(text);
  let length = 0;
  for (let at = 0; at < bytes.length; at++) {
    if (bytes[at] !== 0x5c) bytes[length++] = bytes[at];
    else if (bytes[at + 1] === 0x5c) bytes[length++] = bytes[at++];
    else {
      const octal = bytes.toString('latin1', at + 1, at + 4);
      if (!/^[0-3][0-7][0-7]$/.test(octal)) {
        throw new PgError('invalid_text_representation', 'invalid input syntax for type bytea');
      }
      bytes[length++] = parseInt(octal, 8);
      at += 3;
    }
  }
  return bytes.subarray(0, length);
}

/** Pairs of hexadecimal digits, with any white space between pairs. */
export function parseHex(text: string): Uint8Array {
  const runs = text.split(/([ \t\r\n]+)/);
  for (let index = 0; index < runs.length; index += 2) {
    const odd = runs[index].length % 2 === 1;
    const stray = /[^\da-fA-F]/u.exec(runs[index])?.[0] ?? (odd ? runs[index + 1]?.[0] : undefined);
    if (stray) throw new PgError('invalid_parameter_value', `invalid hexadecimal digit: "${stray}"`);
    if (odd) throw new PgError('invalid_parameter_value', 'invalid hexadecimal data: odd number of digits');
  }
  return Buffer.from(text.replace(/[ \t\r\n]/g, ''), 'hex');
}

export function formatBytea(bytes: Uint8Array, style: 'hex' | 'escape'): string {
  if (style === 'hex') return `\\x${asBuffer(bytes).toString('hex')}`;
  return asBuffer(bytes)
    .toString('latin1')
    .replace(/[^ -[\]-~]/g, (byte) => (byte === '\\' ? '\\\\' : octalEscape(byte.charCodeAt(0))));
}

/** The text of a one-byte "char". */
export function formatCharByte(byte: number): string {
  return byte === 0 ? '' : byte > 0x7f ? octalEscape(byte) : String.fromCharCode(byte);
}

export function parseCharByte(text: string): number {
  if (/^\\[0-7]{3}$/.test(text)) return parseInt(text.slice(1), 8) & 0xff;
  return Buffer.from(text.slice(0, 2))[0] ?? 0;
}

function octalEscape(byte: number): string {
  return `\\${byte.toString(8).padStart(3, '0')}`;
}

export function parseUuid(text: string): string {
  const bare = text.startsWith('{') && text.endsWith('}') ? text.slice(1, -1) : text;
  if (!/^[\da-f]{4}(?:-?[\da-f]{4}){7}$/i.test(bare)) throw invalidSyntax('uuid', text);
  return uuidOfHex(bare.replaceAll('-', '').toLowerCase());
}

export function uuidOfHex(hex: string): string {
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-${hex.slice(12, 16)}-${hex.slice(16, 20)}-${hex.slice(20)}`;
}
