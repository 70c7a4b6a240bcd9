/** The range and multirange types. Their bounds are held in ISO style and in UTC. */

import { invalidBinary } from '../byte-reader.js';
import { heldSpans, multirangeText, parseMultirange, parseRange, rangeText } from '../ranges/range-text.js';
import {
  includesLower,
  includesUpper,
  lowerCut,
  rangeBetween,
  unionOf,
  upperCut,
  type Cut,
  type Span,
} from '../ranges/range.js';
import { SUBTYPES, type Element, type Subtype } from '../ranges/subtypes.js';
import type { Value } from '../value.js';
import type { Codec } from './codec.js';

/** The flags of the binary form. */
const [EMPTY, LOWER_INCLUSIVE, UPPER_INCLUSIVE, NO_LOWER, NO_UPPER] = [1, 2, 4, 8, 16];

function present(part: Value): Element {
  if (part === null) throw invalidBinary('a part of a range cannot be null');
  return part as Element;
}

/** Empty first, then by each lower and upper bound in turn. */
function ordering(subtype: Subtype): Pick<Codec, 'sortKey' | 'equalsBySortKey'> {
  const cutKey = ({ value, after }: Cut): string =>
    value === null ? (after ? 'c' : 'a') : `b${subtype.sortKey(value)}${Number(after)}`;
  const spanKey = ({ lower, upper }: Span): string => cutKey(lower) + cutKey(upper);
  return {
    sortKey: (held) => heldSpans(subtype, held).map(spanKey).join(''),
    equalsBySortKey: subtype.type.kind === 'numeric',
  };
}

function printer(subtype: Subtype, text: typeof rangeText): Codec['print'] {
  if (subtype.type.category !== 'D') return undefined;
  return (held, format) => {
    const inUtc = format.timeZone === 'UTC' || subtype.type.kind !== 'timestamptz';
    return inUtc && format.dateStyle === 'ISO' ? held : text(subtype, heldSpans(subtype, held), format);
  };
}

function rangeCodec(subtype: Subtype): Codec {
  return {
    ...ordering(subtype),
    parse: (text, format) => rangeText(subtype, parseRange(subtype, text, format)),
    print: printer(subtype, rangeText),
    receive(reader, readPart) {
      const [flags] = reader.take(1);
      if (flags & EMPTY) return rangeText(subtype, []);
      const bound = (absent: number): Element | null => (flags & absent ? null : present(readPart(subtype.type)));
      const lower = lowerCut(bound(NO_LOWER), (flags & LOWER_INCLUSIVE) !== 0);
      const upper = upperCut(bound(NO_UPPER), (flags & UPPER_INCLUSIVE) !== 0);
      return rangeText(subtype, rangeBetween(subtype, lower, upper));
    },
    send(held, out, writePart) {
      const span = heldSpans(subtype, held).at(0);
      if (!span) return out.byte(EMPTY);
      const lowerFlag = span.lower.value === null ? NO_LOWER : includesLower(span) ? LOWER_INCLUSIVE : 0;
      const upperFlag = span.upper.value === null ? NO_UPPER : includesUpper(span) ? UPPER_INCLUSIVE : 0;
      out.byte(lowerFlag | upperFlag);
      for (const { value } of [span.lower, span.upper]) if (value !== null) writePart(subtype.type, value);
    },
  };
}

function multirangeCodec(subtype: Subtype): Codec {
  return {
    ...ordering(subtype),
    parse: (text, format) => multirangeText(subtype, parseMultirange(subtype, text, format)),
    print: printer(subtype, multirangeText),
    receive(reader, readPart) {
      const spans: Span[] = [];
      for (let left = reader.int32(); left > 0; left--) {
        spans.push(...heldSpans(subtype, present(readPart(subtype.range)) as string));
      }
      return multirangeText(subtype, unionOf(subtype, spans));
    },
    send(held, out, writePart) {
      const spans = heldSpans(subtype, held);
      out.int32(spans.length);
      for (const span of spans) writePart(subtype.range, rangeText(subtype, [span]));
    },
  };
}

export const RANGE_CODECS: Readonly<Record<string, Codec>> = Object.fromEntries(
  SUBTYPES.flatMap((subtype) => [
    [subtype.range.name, rangeCodec(subtype)],
    [subtype.multirange.name, multirangeCodec(subtype)],
  ]),
);
