import { DEFAULT_FORMAT, type FormatContext } from '../format-context.js';
import { PgError } from '../pg-error.js';
import { trimSpace } from '../scalars/input-text.js';
import {
  includesLower,
  includesUpper,
  lowerCut,
  rangeBetween,
  unionOf,
  upperCut,
  type Cut,
  type Span,
  type Spans,
} from './range.js';
import type { Element, Subtype } from './subtypes.js';

/** One range inside a multirange's text, and the white space round it. */
const MEMBER = /\s*(empty|[[(](?:[^"\\\])]|\\.|"(?:[^"\\]|\\.)*")*[\])])\s*/isy;
/** One range in canonical text, where no bound has a bracket or a comma in it. */
const HELD_RANGE = /([[(])"?([^",]*)"?,"?([^"\])]*)"?([\])])/g;

export function parseRange(subtype: Subtype, literal: string, format: FormatContext): Spans {
  const malformed = (detail: string): PgError =>
    new PgError('invalid_text_representation', `malformed range literal: "${literal}"`, { detail });
  const text = trimSpace(literal);
  if (/^empty$/i.test(text)) return [];
  if (/^empty/i.test(text)) throw malformed('Junk after "empty" key word.');
  if (text[0] !== '[' && text[0] !== '(') throw malformed('Missing left parenthesis or bracket.');

  let at = 1;
  const bound = (): string | null => {
    const start = at;
    let value = '';
    for (let quoted = false; quoted || !',)]'.includes(text[at]); at++) {
      if (at >= text.length) throw malformed('Unexpected end of input.');
      if (text[at] === '\\' || (quoted && text.startsWith('""', at))) value += text[++at];
      else if (text[at] === '"') quoted = !quoted;
      else value += text[at];
    }
    return at === start ? null : value;
  };
  const lower = bound();
  if (text[at++] !== ',') throw malformed('Missing comma after lower bound.');
  const upper = bound();
  if (text[at] === ',') throw malformed('Too many commas.');
  if (at + 1 < text.length) throw malformed('Junk after right parenthesis or bracket.');

  const element = (given: string | null): Element | null => (given === null ? null : subtype.parse(given, format));
  return rangeBetween(subtype, lowerCut(element(lower), text[0] === '['), upperCut(element(upper), text[at] === ']'));
}

export function parseMultirange(subtype: Subtype, literal: string, format: FormatContext): Spans {
  const malformed = (detail: string): PgError =>
    new PgError('invalid_text_representation', `malformed multirange literal: "${literal}"`, { detail });
  const text = trimSpace(literal);
  if (text[0] !== '{') throw malformed('Missing left brace.');
  if (/^\{\s*\}$/.test(text)) return [];

  const spans: Span[] = [];
  let at = 0;
  do {
    MEMBER.lastIndex = ++at;
    const member = MEMBER.exec(text);
    if (!member) throw malformed('Expected range start.');
    at += member[0].length;
    spans.push(...parseRange(subtype, member[1], format));
  } while (text[at] === ',');
  if (text[at] !== '}') throw malformed('Expected comma or end of multirange.');
  if (at + 1 < text.length) throw malformed('Junk after closing right brace.');
  return unionOf(subtype, spans);
}

/** The spans of a range or a multirange as it is held. */
export function heldSpans(subtype: Subtype, held: string): Spans {
  const element = (text: string): Element | null => (text === '' ? null : subtype.parse(text, DEFAULT_FORMAT));
  return Array.from(held.matchAll(HELD_RANGE), ([, open, lower, upper, close]) => ({
    lower: lowerCut(element(lower), open === '['),
    upper: upperCut(element(upper), close === ']'),
  }));
}

function spanText(subtype: Subtype, span: Span, format: FormatContext): string {
  const bound = ({ value }: Cut): string => {
    const text = value === null ? '' : subtype.print(value, format);
    return text.includes(' ') ? `"${text}"` : text;
  };
  return `${includesLower(span) ? '[' : '('}${bound(span.lower)},${bound(span.upper)}${includesUpper(span) ? ']' : ')'}`;
}

export function rangeText(subtype: Subtype, spans: Spans, format = DEFAULT_FORMAT): string {
  return spans.length > 0 ? spanText(subtype, spans[0], format) : 'empty';
}

export function multirangeText(subtype: Subtype, spans: Spans, format = DEFAULT_FORMAT): string {
  return `{${spans.map((span) => spanText(subtype, span, format)).join()}}`;
}
