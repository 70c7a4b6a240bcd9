import { checkInterrupt } from '../../interrupts.js';
import { stackDepthExceeded } from '../../limits.js';
import { PgError } from '../../pg-error.js';
import { decodeJsonString } from '../json-reader.js';

export interface Token {
  readonly kind: 'symbol' | 'word' | 'number' | 'string' | 'variable';
  /** With escapes worked out, and without the quotes or the `$`. */
  readonly text: string;
}

const LETTER = String.raw`[^?%$.[\]{}()|&!=<>@#,*:\-+/\\" \t\n\r\f]`;
const ESCAPE = /\\(?:u\{([\da-f]{1,6})\}|u([\da-f]{4})|x([\da-f]{2})|([^ux]))/gi;
const STRING = String.raw`"(?:[^"\\]|\\.)*"`;
const TOKEN = new RegExp(
  String.raw`[ \t\n\r\f]+|/\*.*?\*/|(?<number>(?:(?:0|[1-9]\d*)(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)(?<junk>${LETTER})?` +
    String.raw`|\$(?<variable>${STRING}|${LETTER}+)|(?<string>${STRING})|(?<word>(?:${LETTER}|\\u\{\w*\}|\\.)+)` +
    String.raw`|(?<symbol>&&|\|\||\*\*|<=|>=|==|!=|<>|.)`,
  'gsy',
);
const CONTROLS: Record<string, string | undefined> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };

export function syntaxError(token: Token | undefined): PgError {
  return new PgError(
    'syntax_error',
    `syntax error ${token ? `at or near "${token.text}"` : 'at end'} of jsonpath input`,
  );
}

function unescaped(source: string): string {
  const text = source.startsWith('"') ? source.slice(1, -1) : source;
  if (text.replace(ESCAPE, '').includes('\\')) throw syntaxError({ kind: 'string', text });
  const value = text.replace(ESCAPE, (_, braced?: string, unit?: string, byte?: string, letter?: string) =>
    letter === undefined
      ? String.fromCodePoint(Math.min(parseInt(braced ?? unit ?? byte ?? '', 16), 0x10ffff))
      : (CONTROLS[letter] ?? letter),
  );
  return decodeJsonString(JSON.stringify(value));
}

/** Keeps the parser and everything that walks its tree inside the JavaScript stack. */
const MAX_TOKENS = 1000;

export function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  for (const { 0: whole, groups } of source.matchAll(TOKEN)) {
    checkInterrupt(100);
    const [kind, text] =
      Object.entries<string | undefined>(groups ?? {}).findLast(([, part]) => part !== undefined) ?? [];
    if (kind === 'junk') throw syntaxError({ kind: 'number', text: whole });
    if (text === undefined) continue;
    tokens.push({ kind: kind as Token['kind'], text: kind === 'symbol' ? text : unescaped(text) });
    if (tokens.length > MAX_TOKENS) throw stackDepthExceeded();
  }
  return tokens;
}
