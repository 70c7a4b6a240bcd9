import { PgError } from '../../types/pg-error.js';

const LETTER = String.raw`A-Za-z_\u0080-\uffff`;
const SUSPECT = new RegExp(String.raw`(?<![${LETTER}\d])\d+\.?[${LETTER}]`);
const TOKEN = new RegExp(
  String.raw`--.*|/\*|[eE]'(?:[^'\\]+|\\[^]|'')*'|'[^']*'|"[^"]*"|(\$(?:[${LETTER}][${LETTER}\d]*)?\$)[^]*?\1|[${LETTER}][${LETTER}\d$]*` +
    String.raw`|(?:\$\d+|(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)([${LETTER}][${LETTER}\d$]*)?`,
  'g',
);

/**
 * Postgres 15 refuses letters straight after a number. The library's scanner takes them as an alias, which would make
 * `1_000` and `0x1F` quietly mean 1 and 0. The text has already been parsed.
 */
export function rejectNumberJunk(text: string): void {
  if (!SUSPECT.test(text)) return;
  TOKEN.lastIndex = 0;
  for (let match = TOKEN.exec(text); match; match = TOKEN.exec(text)) {
    if (match[0] === '/*') TOKEN.lastIndex = endOfComment(text, match.index);
    if (!match[2]) continue;
    const kind = match[0].startsWith('$') ? 'parameter' : 'numeric literal';
    throw new PgError('syntax_error', `trailing junk after ${kind} at or near "${match[0]}"`, {
      position: [...text.slice(0, match.index)].length + 1,
    });
  }
}

/** Comments nest. */
export function endOfComment(text: string, start: number): number {
  const marks = /\/\*|\*\//g;
  marks.lastIndex = start;
  let depth = 0;
  for (let mark = marks.exec(text); mark; mark = marks.exec(text)) {
    depth += mark[0] === '/*' ? 1 : -1;
    if (depth === 0) return marks.lastIndex;
  }
  return text.length;
}
