import { PgError } from '../../../types/pg-error.js';
import type { Subject } from './automaton.js';
import { Matcher, type Match, type Span } from './matcher.js';
import { checkFlags, parseRegex } from './parse-regex.js';

const CACHE_SIZE = 64;
const cache = new Map<string, Matcher>();

export function matcherFor(source: string, flags = ''): Matcher {
  checkFlags(flags);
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
  private readonly characters: string | string[];

  constructor(text: string) {
    const characters = [...text];
    this.subject = characters.map((character) => character.codePointAt(0)!);
    this.characters = characters.length === text.length ? text : characters;
  }

  slice(start: number, end?: number): string {
    const part = this.characters.slice(start, end);
    return typeof part === 'string' ? part : part.join('');
  }

  span(span: Span | undefined): string | null {
    return span ? this.slice(...span) : null;
  }

  /** The groups, or the whole match when the pattern has none. */
  groups(match: Match): (string | null)[] {
    return (match.length > 1 ? match.slice(1) : match).map((span) => this.span(span));
  }

  /** The `nth` match, counted from 1, or all of them for 0. */
  select(matcher: Matcher, from: number, nth: number): Match[] {
    if (nth !== 1) return matcher.findAll(this.subject, from).slice(Math.max(nth - 1, 0), nth || undefined);
    const match = matcher.find(this.subject, from);
    return match ? [match] : [];
  }

  replace(matches: readonly Match[], replacement: string): string {
    let [result, copied] = ['', 0];
    for (const match of matches) {
      result += this.slice(copied, match[0][0]);
      result += replacement.replace(/\\([1-9&\\])/g, (_, symbol: string) =>
        symbol === '\\' ? symbol : (this.span(match[symbol === '&' ? 0 : Number(symbol)]) ?? ''),
      );
      copied = match[0][1];
    }
    return result + this.slice(copied);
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
