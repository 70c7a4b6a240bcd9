import { checkInterrupt } from '../../../types/interrupts.js';
import { checkResultLength, joinChecked } from '../../../types/limits.js';
import { PgError } from '../../../types/pg-error.js';
import { characterCount, checkShortEnough, unitsAt } from '../characters.js';
import type { Subject } from './automaton.js';
import { Matcher, type Match, type Span } from './matcher.js';
import { checkFlags, invalidRegex, parseRegex } from './parse-regex.js';

const CACHE_SIZE = 64;
const MAX_PATTERN_LENGTH = 100_000;
const cache = new Map<string, Matcher>();

export function matcherFor(source: string, flags = ''): Matcher {
  checkFlags(flags);
  if (source.length > MAX_PATTERN_LENGTH) throw invalidRegex('regular expression is too complex');
  const key = `${flags}/${source}`;
  let matcher = cache.get(key);
  if (!matcher) {
    if (cache.size >= CACHE_SIZE) cache.delete(cache.keys().next().value!);
    cache.set(key, (matcher = new Matcher(parseRegex(source, flags))));
  }
  return matcher;
}

/** For the functions that decide themselves how many matches they want. */
export function matcherWithoutGlobal(name: string, source: string, flags: string): Matcher {
  checkFlags(flags);
  if (flags.includes('g')) {
    throw new PgError('invalid_parameter_value', `${name}() does not support the "global" option`);
  }
  return matcherFor(source, flags);
}

export function checkParameter(name: string, value: number, min: number, max = Infinity): void {
  if (value < min || value > max) {
    throw new PgError('invalid_parameter_value', `invalid value for parameter "${name}": ${value}`);
  }
}

/** A text being searched. Positions count characters from 0. */
export class SearchedText {
  readonly subject: Subject;
  /** Where each character starts in the text, if any takes two UTF-16 units. */
  private readonly offsets?: Uint32Array;

  constructor(private readonly text: string) {
    checkShortEnough(text);
    const count = characterCount(text);
    this.subject = new Uint32Array(count);
    if (count < text.length) this.offsets = new Uint32Array(count + 1).fill(text.length);
    for (let index = 0, at = 0; index < count; index++, at += unitsAt(text, at)) {
      this.subject[index] = text.codePointAt(at)!;
      if (this.offsets) this.offsets[index] = at;
    }
  }

  slice(start: number, end = this.subject.length): string {
    return this.offsets ? this.text.slice(this.offsets[start], this.offsets[end]) : this.text.slice(start, end);
  }

  span(span: Span | undefined): string | null {
    return span ? this.slice(...span) : null;
  }

  /** The groups, or the whole match when the pattern has none. */
  groups(match: Match): (string | null)[] {
    return (match.length > 1 ? match.slice(1) : match).map((span) => this.span(span));
  }

  /** The `nth` match, counted from 1, or all of them for 0. */
  *select(matcher: Matcher, from: number, nth: number): Iterable<Match> {
    let count = 0;
    for (const match of matcher.findAll(this.subject, from)) {
      if (nth === 0) yield match;
      else if (++count === nth) return yield match;
    }
  }

  replace(matches: Iterable<Match>, replacement: string): string {
    checkShortEnough(replacement);
    // The pieces at odd positions are what followed a backslash.
    const pieces = replacement.split(/\\([1-9&\\])/);
    const parts: string[] = [];
    let [length, copied] = [0, 0];
    for (const match of matches) {
      checkInterrupt(pieces.length);
      const filled = pieces.map((piece, at) =>
        at % 2 === 0 || piece === '\\' ? piece : (this.span(match[piece === '&' ? 0 : Number(piece)]) ?? ''),
      );
      const part = joinChecked([this.slice(copied, match[0][0]), ...filled]);
      checkResultLength((length += part.length));
      parts.push(part);
      copied = match[0][1];
    }
    return parts.join('') + this.slice(copied);
  }

  /** An empty match splits nothing at either end of the text, or straight after another match. */
  split(matcher: Matcher): string[] {
    const parts: string[] = [];
    let copied = 0;
    for (const [[start, end]] of matcher.findAll(this.subject)) {
      if (start >= this.subject.length || end <= copied) continue;
      parts.push(this.slice(copied, start));
      copied = end;
    }
    return [...parts, this.slice(copied)];
  }
}
