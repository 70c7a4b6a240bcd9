import { PgError } from '../../types/pg-error.js';

/** Quoted text, and comments that MySQL does not run. */
const INERT = /'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|`[^`]*`|\/\*(?!M?!).*?\*\/|(?:#|--(?=\s))[^\n]*/gs;

/** What a read-only transaction would not stop: a second statement, hidden code, files, variables and row locks. */
const EFFECTS = /;|\/\*M?!|:=|(?<![.\w$])(INTO|FOR\s+(UPDATE|SHARE)|LOCK\s+IN\s+SHARE)(?![\w$])/i;

/**
 * Gives the text of one SELECT without its semicolon, and makes sure that it stays inside the parentheses that it is
 * sent in. The source judges its syntax, in a read-only transaction.
 */
export function checkMysqlQuery(text: string): string {
  const code = text
    .replace(INERT, (inert) => (/^['"`]/.test(inert) ? '?' : ' ').repeat(inert.length))
    .replace(/[\s;]+$/, '');
  if (!/^[\s(]*(SELECT|WITH|VALUES|TABLE)\b/i.test(code) || EFFECTS.test(code)) {
    throw new PgError('fdw_invalid_attribute_value', 'the query of a foreign table must be one read-only SELECT');
  }
  if (/['"`]|\/\*/.test(code) || !isBalanced(code)) {
    throw new PgError(
      'syntax_error',
      'syntax error in the MySQL query: a quote, comment or parenthesis has no partner',
    );
  }
  return text.slice(0, code.length);
}

function isBalanced(code: string): boolean {
  let depth = 0;
  for (const character of code) {
    if (character === '(') depth++;
    if (character === ')' && --depth < 0) return false;
  }
  return depth === 0;
}
