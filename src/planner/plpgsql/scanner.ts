import { truncateName } from '../../types/identifiers.js';
import { PgError } from '../../types/pg-error.js';
import { parseExpression } from '../parse/parse.js';
import { nodeAs } from '../parse/syntax.js';

export interface Token {
  readonly kind: 'word' | 'quoted' | 'string' | 'other' | 'end';
  /** A word in lower case, a quoted name without its quotes, and anything else as written. */
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

const LETTER = 'A-Za-z_\\u0080-\\uffff';
const TOKEN = new RegExp(
  [
    String.raw`(?<space>\s+|--[^\n]*)`,
    String.raw`(?<string>[eE]'(?:[^'\\]|\\[^]|'')*'|'[^']*(?:''[^']*)*'|(?<tag>\$(?:[${LETTER}][${LETTER}\d]*)?\$)[^]*?\k<tag>)`,
    String.raw`(?<word>[${LETTER}][${LETTER}\d$]*|\$\d+)`,
    String.raw`"(?<quoted>[^"]*(?:""[^"]*)*)"`,
    String.raw`\d+(?:\.(?!\.)\d*)?(?:[eE][-+]?\d+)?|:=|::|\.\.|<<|>>|=>|/\*|[^]`,
  ].join('|'),
  'y',
);

/** The end of a comment, which may hold others. */
function commentEnd(source: string, start: number): number {
  const marks = /\/\*|\*\//g;
  marks.lastIndex = start;
  for (let depth = 0, mark; (mark = marks.exec(source));) {
    depth += mark[0] === '/*' ? 1 : -1;
    if (depth === 0) return marks.lastIndex;
  }
  throw new PgError('syntax_error', 'unterminated /* comment');
}

function tokensOf(source: string): Token[] {
  const tokens: Token[] = [];
  for (let start = 0, end; start < source.length; start = end) {
    TOKEN.lastIndex = start;
    const match = TOKEN.exec(source)!;
    const { space, string, word, quoted } = match.groups as Record<string, string | undefined>;
    end = match[0] === '/*' ? commentEnd(source, start) : TOKEN.lastIndex;
    if (word !== undefined)
      tokens.push({ kind: 'word', text: truncateName(word.replace(/[A-Z]/g, lower)), start, end });
    else if (quoted !== undefined) tokens.push({ kind: 'quoted', text: quoted.replaceAll('""', '"'), start, end });
    else if (space === undefined && match[0] !== '/*')
      tokens.push({ kind: string ? 'string' : 'other', text: match[0], start, end });
  }
  return [...tokens, { kind: 'end', text: '', start: source.length, end: source.length }];
}

const lower = (letter: string): string => letter.toLowerCase();

/** Reads the tokens of a PL/pgSQL body in order. */
export class Scanner {
  private readonly tokens: readonly Token[];
  position = 0;

  constructor(private readonly source: string) {
    this.tokens = tokensOf(source);
  }

  peek(ahead = 0): Token {
    return this.tokens[Math.min(this.position + ahead, this.tokens.length - 1)];
  }

  next(): Token {
    const token = this.peek();
    if (token.kind === 'end') throw this.syntaxError();
    this.position++;
    return token;
  }

  get line(): number {
    return this.source.slice(0, this.peek().start).split('\n').length;
  }

  /** Whether the next token is one of these keywords or signs. */
  isAt(...texts: readonly string[]): boolean {
    const { kind, text } = this.peek();
    return kind !== 'quoted' && texts.includes(text);
  }

  /** Passes these keywords or signs if they come next, all and in order. */
  accept(...texts: readonly string[]): boolean {
    const matches = texts.every((text, at) => this.peek(at).kind !== 'quoted' && this.peek(at).text === text);
    if (matches) this.position += texts.length;
    return matches;
  }

  expect(...texts: readonly string[]): void {
    for (const text of texts) if (!this.accept(text)) throw this.syntaxError();
  }

  get isAtName(): boolean {
    return this.peek().kind === 'word' || this.peek().kind === 'quoted';
  }

  name(): string {
    if (!this.isAtName) throw this.syntaxError();
    return this.next().text;
  }

  dottedName(): string[] {
    const parts = [this.name()];
    while (this.accept('.')) parts.push(this.name());
    return parts;
  }

  /** The value of a string constant, which may go on in others on the next lines. */
  string(): string {
    const { kind, start } = this.peek();
    if (kind !== 'string') throw this.syntaxError();
    while (this.peek().kind === 'string') this.position++;
    const text = this.source.slice(start, this.peek(-1).end);
    return nodeAs(parseExpression(text), 'A_Const')?.sval?.sval ?? '';
  }

  /** The text up to the first of `stops` that stands outside all brackets. It is not passed. */
  textUntil(...stops: readonly string[]): string {
    const first = this.position;
    for (let depth = 0; depth > 0 || !this.isAt(...stops); this.next()) {
      if (this.isAt('(', '[')) depth++;
      if (this.isAt(')', ']')) depth--;
      if (depth < 0 || (depth === 0 && this.isAt(';'))) throw this.syntaxError();
    }
    return this.position === first ? '' : this.source.slice(this.tokens[first].start, this.peek(-1).end);
  }

  /** The text from the token at `first` up to the next one. */
  textFrom(first: number): string {
    return this.source.slice(this.tokens[first].start, this.peek().start);
  }

  syntaxError(message = 'syntax error'): PgError {
    const { kind, start, end } = this.peek();
    const place = kind === 'end' ? 'at end of input' : `at or near "${this.source.slice(start, end)}"`;
    return new PgError('syntax_error', `${message} ${place}`);
  }
}
