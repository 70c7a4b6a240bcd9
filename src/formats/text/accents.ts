import { isAscii } from 'node:buffer';
import type { Notify } from '../messages.js';

/** How Latin accents, Hangul vowels and kana voicing marks start in UTF-8 when they are stored apart. */
const MARK_STARTS = [[0xcc], [0xe1, 0x85], [0xe3, 0x82, 0x99], [0xe3, 0x82, 0x9a]].map((bytes) => Buffer.from(bytes));
const APART = /\p{L}[\u0300-\u036f\u3099\u309a]+|[\u1100-\u11ff]{2,}/gu;

/** Joins accents to their letters, as a keyboard types them, so that a search for the word finds it. */
export function joinAccents(text: string, notify: Notify): string {
  const joined = text.replace(APART, (letter) => letter.normalize('NFC'));
  if (joined !== text) notify('accents stored apart from their letters were joined to them (--verbatim keeps them)');
  return joined;
}

export function joinAccentsInBytes(bytes: Buffer, notify: Notify): Buffer {
  if (isAscii(bytes) || !MARK_STARTS.some((start) => bytes.includes(start))) return bytes;
  return Buffer.from(joinAccents(bytes.toString(), notify));
}
