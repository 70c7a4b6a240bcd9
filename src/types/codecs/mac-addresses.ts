/** `macaddr` and `macaddr8`, held as pairs of hexadecimal digits between colons. That text is also in order. */

import { PgError } from '../pg-error.js';
import { invalidSyntax, trimSpace } from '../scalars/input-text.js';
import type { Codec } from './codec.js';

/** Six groups of any width, between colons or between hyphens. */
const OCTETS = /^[\da-f]+([:-])(?:[\da-f]+\1){4}[\da-f]+$/;
const GROUPED = /^(?:[\da-f]{6}[:-]?[\da-f]{6}|[\da-f]{4}([.-])[\da-f]{4}\1[\da-f]{4})$/;
/** Six or eight octets. One kind of separator may follow any of them. */
const LONG_FORM = /^(?:[\da-f]{2}[:.-]?){6}(?:(?:[\da-f]{2}[:.-]?){2})?$/;

export function macAddressOf(hex: string): string {
  return hex.replace(/..(?!$)/g, '$&:');
}

export function macDigits(held: string): string {
  return held.replaceAll(':', '');
}

/** Six octets become eight with FF and FE in their middle. */
export function widenedMacAddress(hex: string): string {
  return macAddressOf(hex.length === 12 ? `${hex.slice(0, 6)}fffe${hex.slice(6)}` : hex);
}

function parseShort(text: string): string {
  const given = trimSpace(text).toLowerCase();
  if (GROUPED.test(given)) return macAddressOf(given.replace(/[:.-]/g, ''));
  if (!OCTETS.test(given)) throw invalidSyntax('macaddr', text);
  const octets = given.split(/[:-]/).map((octet) => parseInt(octet, 16));
  if (octets.every((octet) => octet < 256)) return macAddressOf(Buffer.from(octets).toString('hex'));
  throw new PgError('numeric_value_out_of_range', `invalid octet value in "macaddr" value: "${text}"`);
}

function parseLong(text: string): string {
  const given = trimSpace(text).toLowerCase();
  if (!LONG_FORM.test(given) || new Set(given.match(/[:.-]/g)).size > 1) throw invalidSyntax('macaddr8', text);
  return widenedMacAddress(given.replace(/[:.-]/g, ''));
}

const send: Codec['send'] = (held, out) => out.bytes(Buffer.from(macDigits(held), 'hex'));

export const MAC_ADDRESS_CODECS: Readonly<Record<string, Codec>> = {
  macaddr: { parse: parseShort, send, receive: (reader) => macAddressOf(reader.take(6).toString('hex')) },
  macaddr8: {
    parse: parseLong,
    send,
    receive: (reader) => widenedMacAddress(reader.take(reader.remaining === 6 ? 6 : 8).toString('hex')),
  },
};
