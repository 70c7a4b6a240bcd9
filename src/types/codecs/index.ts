/**
 * The types that are held as canonical text. To add one, give it a row of kind `opaque` in `builtin-types.ts` and a
 * codec here, and run `tools/catalog-facts.ts`. It can then be stored, cast to and from text, sent, sorted and dumped.
 */

import { baseType, type PgType } from '../pg-type.js';
import { TEXT_SEARCH_CODECS } from '../text-search/codecs.js';
import { BIT_CODECS } from './bits.js';
import type { Codec } from './codec.js';
import { GEOMETRY_CODECS } from './geometry.js';
import { MAC_ADDRESS_CODECS } from './mac-addresses.js';
import { money } from './money.js';
import { RANGE_CODECS } from './ranges.js';
import { SYSTEM_CODECS } from './system.js';
import { xml } from './xml.js';

/** Equal when `lower` makes them so, which maps each character to one character. */
const citext: Codec = {
  parse: (text) => text,
  sortKey: (held) => held.replaceAll('İ', 'i').replaceAll('Σ', 'σ').toLowerCase(),
  equalsBySortKey: true,
};

/** By the types' names. */
const CODECS = new Map<string, Codec>(
  Object.entries({
    ...SYSTEM_CODECS,
    ...TEXT_SEARCH_CODECS,
    ...BIT_CODECS,
    ...RANGE_CODECS,
    ...GEOMETRY_CODECS,
    ...MAC_ADDRESS_CODECS,
    citext,
    money,
    xml,
  }),
);

const AS_GIVEN: Codec = { parse: (text) => text };

/** For a type of kind `opaque`, or a domain over one. */
export function codecOf(type: PgType): Codec {
  return (type.kind === 'opaque' && CODECS.get(baseType(type).name)) || AS_GIVEN;
}

/** Whether the text that the engine holds is what every session is sent, with commas between an array's elements. */
export function isPrintedAsHeld(type: PgType): boolean {
  const { print, delimiter } = codecOf(type.element ?? type);
  return !print && !type.flat && !(type.element && delimiter);
}
