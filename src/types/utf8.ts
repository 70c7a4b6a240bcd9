import { isUtf8 } from 'node:buffer';
import { PgError } from './pg-error.js';

/** Text from a client's bytes. Invalid UTF-8 and NUL get 22021. */
export function decodeUtf8(bytes: Buffer): string {
  // A short value is mostly valid, and each further native call would cost as much as decoding it.
  const text = bytes.toString();
  if (!text.includes('\0') && (!text.includes('\ufffd') || isUtf8(bytes))) return text;
  for (let at = 0; ;) {
    const lead = bytes[at];
    const size = lead >= 0xf8 || lead < 0xc0 ? 1 : lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
    const character = bytes.subarray(at, at + size);
    if (lead === 0 || (lead > 0x7f && !isUtf8(character))) throw invalidBytes(character);
    at += size;
  }
}

export function rejectNul(text: string): void {
  if (text.includes('\0')) throw invalidBytes([0]);
}

function invalidBytes(bytes: Iterable<number>): PgError {
  const shown = [...bytes].map((byte) => `0x${byte.toString(16).padStart(2, '0')}`).join(' ');
  return new PgError('character_not_in_repertoire', `invalid byte sequence for encoding "UTF8": ${shown}`);
}
