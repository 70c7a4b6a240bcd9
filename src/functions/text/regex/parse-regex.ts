import { stackDepthExceeded } from '../../../types/limits.js';
import { PgError, unsupported } from '../../../types/pg-error.js';
import { charactersOf } from '../characters.js';
import {
  complement,
  LAST_CODE_POINT,
  namedClass,
  union,
  withBothCases,
  type CharacterSet,
  type Range,
} from './character-set.js';
import { sequence, type Anchor, type Pattern, type Regex } from './pattern.js';

interface Options {
  syntax: 'advanced' | 'extended' | 'basic' | 'literal';
  ignoreCase: boolean;
  expanded: boolean;
  /** `.` and negated brackets stop at a newline. */
  newlineStops: boolean;
  /** `^` and `$` match at a newline. */
  newlineAnchors: boolean;
}

const FLAGS: Record<string, Partial<Options> | undefined> = {
  b: { syntax: 'basic' },
  c: { ignoreCase: false },
  e: { syntax: 'extended' },
  i: { ignoreCase: true },
  m: { newlineStops: true, newlineAnchors: true },
  n: { newlineStops: true, newlineAnchors: true },
  p: { newlineStops: true, newlineAnchors: false },
  q: { syntax: 'literal' },
  s: { newlineStops: false, newlineAnchors: false },
  t: { expanded: false },
  w: { newlineStops: false, newlineAnchors: true },
  x: { expanded: true },
};
const ANCHORS: Record<string, Anchor | undefined> = {
  A: 'start',
  Z: 'end',
  m: 'wordStart',
  M: 'wordEnd',
  y: 'wordEdge',
  Y: 'notWordEdge',
};
const CHARACTERS: Record<string, number | undefined> = { a: 7, b: 8, B: 92, e: 27, f: 12, n: 10, r: 13, t: 9, v: 11 };
const SHORTHANDS: Record<string, string | undefined> = { d: 'digit', s: 'space', w: 'word' };
const NEWLINE: Range = [10, 10];
const MAX_REPEAT = 255;
const MAX_NESTING = 200;

export function invalidRegex(reason: string): PgError {
  return new PgError('invalid_regular_expression', `invalid regular expression: ${reason}`);
}

export function checkFlags(flags: string): void {
  const stray = charactersOf(flags).find((flag) => flag !== 'g' && !FLAGS[flag]);
  if (stray) throw new PgError('invalid_parameter_value', `invalid regular expression option: "${stray}"`);
}

/** Reads Postgres's advanced regular expressions. */
export function parseRegex(source: string, flags: string): Regex {
  return new RegexParser(source).parse(flags);
}

class RegexParser {
  private at = 0;
  private groupCount = 0;
  private nesting = 0;
  private lookDepth = 0;
  private readonly closedGroups = new Set<number>();
  private readonly options: Options = {
    syntax: 'advanced',
    ignoreCase: false,
    expanded: false,
    newlineStops: false,
    newlineAnchors: false,
  };

  constructor(private readonly source: string) {}

  parse(flags: string): Regex {
    const { options } = this;
    for (const flag of flags) Object.assign(options, FLAGS[flag]);
    const director = options.syntax !== 'literal' && this.take(/\*\*\*[=:]/y);
    if (director) options.syntax = director[0].endsWith('=') ? 'literal' : 'advanced';
    const embedded = options.syntax === 'advanced' && this.take(/\(\?([a-zA-Z]+)(\)?)/y);
    for (const flag of embedded ? embedded[1] : '') {
      if (!FLAGS[flag] || (embedded && !embedded[2])) throw invalidRegex('invalid embedded option');
      Object.assign(options, FLAGS[flag]);
    }
    if (options.syntax === 'basic') throw unsupported('the basic syntax of regular expressions');
    const pattern = options.syntax === 'literal' ? this.literalText() : this.choice();
    if (this.at < this.source.length) throw invalidRegex('parentheses () not balanced');
    return { pattern, groupCount: this.groupCount, ignoreCase: options.ignoreCase };
  }

  private get advanced(): boolean {
    return this.options.syntax === 'advanced';
  }

  private take(token: RegExp): RegExpExecArray | null {
    token.lastIndex = this.at;
    const match = token.exec(this.source);
    if (match) this.at = token.lastIndex;
    return match;
  }

  private character(): number | undefined {
    return this.take(/[^]/uy)?.[0].codePointAt(0);
  }

  private skipIgnored(): void {
    do if (this.options.expanded) this.take(/(?:\s|#[^\n]*)*/y);
    while (this.advanced && this.take(/\(\?#[^)]*\)?/y));
  }

  private literalText(): Pattern {
    const items: Pattern[] = [];
    while (this.at < this.source.length) items.push({ kind: 'set', set: this.range(this.character()!) });
    return sequence(items);
  }

  private range(low: number, high = low): CharacterSet {
    return this.options.ignoreCase ? withBothCases(low, high) : [[low, high]];
  }

  private choice(): Pattern {
    const items = [this.branch()];
    while (this.take(/\|/y)) items.push(this.branch());
    return items.length > 1 ? { kind: 'choice', items } : items[0];
  }

  private branch(): Pattern {
    const items: Pattern[] = [];
    const closers = this.advanced || this.nesting > 0 ? '|)' : '|';
    for (this.skipIgnored(); !closers.includes(this.source[this.at] ?? '|'); this.skipIgnored()) {
      items.push(this.constraint() ?? this.quantified(this.atom()));
    }
    return sequence(items);
  }

  private constraint(): Pattern | undefined {
    const anchor = (name: Anchor): Pattern => ({ kind: 'anchor', anchor: name });
    if (this.take(/\^/y)) return anchor(this.options.newlineAnchors ? 'lineStart' : 'start');
    if (this.take(/\$/y)) return anchor(this.options.newlineAnchors ? 'lineEnd' : 'end');
    const edge = this.take(/\[\[:([<>]):\]\]/y);
    if (edge) return anchor(edge[1] === '<' ? 'wordStart' : 'wordEnd');
    if (!this.advanced) return undefined;
    const escape = this.take(/\\([AZmMyY])/y);
    if (escape) return anchor(ANCHORS[escape[1]]!);
    const look = this.take(/\(\?(<?)([=!])/y);
    if (!look) return undefined;
    this.lookDepth++;
    const body = this.parenthesized();
    this.lookDepth--;
    return { kind: 'look', body, behind: look[1] === '<', negated: look[2] === '!' };
  }

  private parenthesized(): Pattern {
    if (++this.nesting > MAX_NESTING) throw stackDepthExceeded();
    const body = this.choice();
    this.nesting--;
    if (!this.take(/\)/y)) throw invalidRegex('parentheses () not balanced');
    return body;
  }

  private atom(): Pattern {
    if (this.take(/[*+?]|\{\d/y)) throw invalidRegex('quantifier operand invalid');
    if (this.advanced && this.take(/\(\?:/y)) return this.parenthesized();
    if (this.take(/\(/y)) {
      if (this.lookDepth > 0) return this.parenthesized();
      const index = ++this.groupCount;
      const body = this.parenthesized();
      this.closedGroups.add(index);
      return { kind: 'group', body, index };
    }
    if (this.take(/\./y)) return { kind: 'set', set: this.allBut([]) };
    if (this.take(/\[/y)) return { kind: 'set', set: this.bracket() };
    if (!this.take(/\\/y)) return { kind: 'set', set: this.range(this.character()!) };
    const index = this.advanced ? this.backReference() : undefined;
    if (index === undefined) {
      const escaped = this.escape();
      return { kind: 'set', set: typeof escaped === 'number' ? this.range(escaped) : escaped };
    }
    if (this.lookDepth > 0 || !this.closedGroups.has(index)) throw invalidRegex('invalid backreference number');
    return { kind: 'backReference', index };
  }

  /** Several digits that name no group are an octal escape. */
  private backReference(): number | undefined {
    const digits = this.take(/[1-9]\d*/y)?.[0];
    if (digits && (digits.length === 1 || Number(digits) <= this.groupCount)) return Number(digits);
    this.at -= digits?.length ?? 0;
    return undefined;
  }

  private quantified(body: Pattern): Pattern {
    this.skipIgnored();
    const symbol = this.take(/[*+?]/y)?.[0];
    const bound = symbol ? null : this.take(/\{(\d+)(?:(,)(\d*))?([^]?)/y);
    if (!symbol && !bound) return body;
    let [min, max] = [symbol === '+' ? 1 : 0, symbol === '?' ? 1 : Infinity];
    if (bound) {
      [min, max] = [Number(bound[1]), Number(bound[2] ? bound[3] || Infinity : bound[1])];
      if (!bound[4]) throw invalidRegex('braces {} not balanced');
      if (bound[4] !== '}' || min > max || (max === Infinity ? min : max) > MAX_REPEAT) {
        throw invalidRegex('invalid repetition count(s)');
      }
    }
    const prefers = this.advanced && this.take(/\?/y) ? 'shortest' : 'longest';
    return { kind: 'repeat', body, min, max, prefers: bound && !bound[2] ? undefined : prefers };
  }

  /** What follows a backslash: a character or a class. */
  private escape(): number | CharacterSet {
    const bad = (): PgError => invalidRegex('invalid escape \\ sequence');
    const numeric =
      this.advanced && this.take(/x([\da-fA-F]+)|u([\da-fA-F]{4})|U([\da-fA-F]{8})|[0-3][0-7]{0,2}|[4-7][0-7]/y);
    if (numeric) {
      const hex = numeric[1] ?? numeric[2] ?? numeric[3];
      const code = hex ? parseInt(hex, 16) : parseInt(numeric[0], 8);
      if (code > 0x7ffffffe) throw bad();
      return code > LAST_CODE_POINT ? [] : code;
    }
    const letter = this.advanced ? this.take(/[a-zA-Z\d]/y)?.[0] : undefined;
    if (letter === undefined || letter === 'c') {
      const code = this.character();
      if (code === undefined) throw bad();
      return letter ? code & 0x1f : code;
    }
    const name = SHORTHANDS[letter.toLowerCase()];
    if (name) return SHORTHANDS[letter] ? namedClass(name)! : complement(namedClass(name)!);
    const code = CHARACTERS[letter];
    if (code === undefined) throw bad();
    return code;
  }

  private allBut(ranges: readonly Range[]): CharacterSet {
    return complement(union(this.options.newlineStops ? [...ranges, NEWLINE] : ranges));
  }

  private bracket(): CharacterSet {
    const negated = this.take(/\^/y);
    const ranges: Range[] = [];
    do {
      const low = this.bracketItem();
      const high = this.take(/-(?!\])/y) ? this.bracketItem() : undefined;
      if (high === undefined) ranges.push(...(typeof low === 'number' ? this.range(low) : low));
      else if (typeof low !== 'number' || typeof high !== 'number' || low > high || this.take(/-(?!\])/y)) {
        throw invalidRegex('invalid character range');
      } else ranges.push(...this.range(low, high));
    } while (!this.take(/\]/y));
    return negated ? this.allBut(ranges) : union(ranges);
  }

  private bracketItem(): number | CharacterSet {
    if (this.advanced && this.take(/\\/y)) return this.escape();
    const named = this.take(/\[([:.=])(?:([^]*?)\1\])?/y);
    const code = named ? named[2]?.codePointAt(0) : this.character();
    if (named?.[1] === ':' && named[2] !== undefined) {
      const set = namedClass(this.options.ignoreCase && /^(upper|lower)$/.test(named[2]) ? 'alpha' : named[2]);
      if (!set) throw invalidRegex('invalid character class');
      return set;
    }
    if (code === undefined) throw invalidRegex('brackets [] not balanced');
    if (named && [...named[2]].length > 1) throw unsupported('a named collating element in a regular expression');
    return code;
  }
}
