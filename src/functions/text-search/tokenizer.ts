import { checkInterrupt } from '../../types/interrupts.js';
import { checkShortEnough, unitsAt } from '../text/characters.js';
import { STATES, type TokenType } from './token-grammar.js';

interface Found {
  readonly type: TokenType;
  readonly end: number;
}

/** Most of any text: a word that nothing after it could make into another kind of token. */
const PLAIN_WORD = /[A-Za-z]+(?=[ ,;!?'")\n]|\.(?:\s|$)|$)/y;
const BLANKS = /[^\p{Alphabetic}\p{Nd}<\-+&/]*/uy;
const URL_PATH = /\/[!#-;=?-[\]_a-z~]+/y;
const HYPHEN_BEFORE_WORD = /-(?=[\p{Alphabetic}\p{Nd}\p{M}])/uy;
const TAG_NAME = String.raw`(?:/[A-Za-z]|[A-Za-z:_])[\p{Alphabetic}\p{Nd}:_.-]*`;
const ATTRIBUTES = String.raw`(?:[\w\s=#/:.&?%~-]|'(?:[^'\\]|\\[^])*'|"(?:[^"\\]|\\[^])*")*`;
const TAG = new RegExp(String.raw`<(?:${TAG_NAME}(?:/|\s${ATTRIBUTES})?|(?:\?x|![dD])${ATTRIBUTES}|!--[^]*?--)>`, 'uy');
/** The contents of these elements are not text. */
const HIDING_TAG = /<(\/?)(?:script|style)[\s>]/iy;

/** Where a sticky pattern's match at `at` ends, or -1. */
function endOf(pattern: RegExp, text: string, at: number): number {
  pattern.lastIndex = at;
  return pattern.test(text) ? pattern.lastIndex : -1;
}

/** The first token that the grammar reaches from a state. What follows the `@` of an address is never another address. */
function follow(name: string, text: string, from: number, isAfterAt = false): Found | undefined {
  checkInterrupt(20);
  if (name === 'email') {
    const host = isAfterAt ? undefined : follow('start', text, from, true);
    return host?.type === 'host' ? { type: 'email', end: host.end } : undefined;
  }
  const { run, ways, token } = STATES[name];
  const at = run ? endOf(run, text, from) : from;
  for (const [next, then] of ways) {
    const end = endOf(next, text, at);
    const found = end < 0 ? undefined : follow(then, text, end, isAfterAt);
    if (found) return found;
  }
  return token && { type: token, end: at };
}

function partType(part: string): TokenType {
  if (/[0-9]/.test(part)) return 'hword_numpart';
  return /^[A-Za-z]+$/.test(part) ? 'hword_asciipart' : 'hword_part';
}

class Tokenizer {
  private at = 0;
  private isHidden = false;

  constructor(
    private readonly text: string,
    private readonly visit: (type: TokenType, text: string) => void,
  ) {}

  run(): void {
    while (this.at < this.text.length) {
      checkInterrupt(20);
      const { type, end } = this.next();
      const token = this.text.slice(this.at, end);
      this.at = end;
      if (type === 'host') this.host(token);
      else this.visit(type, token);
      if (type.endsWith('hword')) this.parts(token);
    }
  }

  private next(): Found {
    const { text, at } = this;
    if (text[at] === '<') {
      HIDING_TAG.lastIndex = at;
      const hiding = HIDING_TAG.exec(text);
      if (hiding) this.isHidden = !hiding[1];
      const end = endOf(TAG, text, at);
      if (end >= 0) return { type: 'tag', end };
      checkInterrupt(text.length - at);
    }
    if (this.isHidden) return { type: 'blank', end: endOf(/[^<]*/y, text, at + 1) };
    if (text[at] !== ' ') {
      const end = endOf(PLAIN_WORD, text, at);
      const found = end < 0 ? follow('start', text, at) : { type: 'asciiword' as const, end };
      if (found) return found;
    }
    return { type: 'blank', end: endOf(BLANKS, text, at + unitsAt(text, at)) };
  }

  /** A URL comes whole, then in its two parts. */
  private host(host: string): void {
    const end = endOf(URL_PATH, this.text, this.at);
    if (end < 0) return this.visit('host', host);
    const path = this.text.slice(this.at, end);
    this.at = end;
    this.visit('url', host + path);
    this.visit('host', host);
    this.visit('url_path', path);
  }

  private parts(word: string): void {
    word.split('-').forEach((part, index) => {
      if (index > 0) this.visit('blank', '-');
      this.visit(partType(part), part);
    });
    // A further hyphen is no minus sign.
    if (endOf(HYPHEN_BEFORE_WORD, this.text, this.at) >= 0) this.visit('blank', this.text[this.at++]);
  }
}

/** Cuts a text up as Postgres's default parser does. A hyphenated word or a URL is followed by its parts. */
export function eachToken(text: string, visit: (type: TokenType, text: string) => void): void {
  checkShortEnough(text);
  new Tokenizer(text, visit).run();
}
