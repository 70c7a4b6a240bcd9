import { PgError } from '../../../types/pg-error.js';
import { checkShortEnough } from '../characters.js';
import { checkEscape } from '../like.js';

const OUTSIDE_BRACKETS: Record<string, string | undefined> = {
  '%': '.*',
  _: '.',
  '(': '(?:',
  '\\': '\\\\',
  '.': '\\.',
  '^': '\\^',
  $: '\\$',
};
/** What each escaped double quote becomes: the part before the first takes as little as it can. */
const SEPARATORS = ['){1,1}?(', '){1,1}(?:'];

/** The regular expression that a SIMILAR TO pattern stands for. */
export function similarToRegex(pattern: string, escape = '\\'): string {
  checkEscape(escape);
  checkShortEnough(pattern);
  let result = '';
  let escaped = false;
  let separators = 0;
  let depth = 0;
  /** The bracket expression so far, since a `]` that comes first in it is an ordinary character. */
  let bracket = '';
  for (const symbol of pattern) {
    if (!escaped && symbol === escape) {
      escaped = true;
      continue;
    }
    let piece = symbol;
    if (escaped) {
      piece = symbol === '"' && depth === 0 ? SEPARATORS[separators++] : `\\${symbol}`;
      if (separators > SEPARATORS.length) {
        throw new PgError(
          'invalid_use_of_escape_character',
          'SQL regular expression may not contain more than two escape-double-quote separators',
        );
      }
    } else if (symbol === '[') depth++;
    else if (depth === 0) piece = OUTSIDE_BRACKETS[symbol] ?? symbol;
    else if (symbol === '\\') piece = '\\\\';
    else if (symbol === ']' && bracket !== '[' && bracket !== '[^') depth--;
    bracket = depth > 0 ? bracket + piece : '';
    result += piece;
    escaped = false;
  }
  return `^(?:${result})$`;
}
