/** What the text forms of tsvector and tsquery share. */
import { PgError } from '../pg-error.js';

export const MAX_LEXEME_BYTES = 2046;
export const MAX_POSITION = 16383;
/** A weight is its index here. */
export const WEIGHT_LETTERS = 'DCBA';

export const SPACES = /[\t-\r \u1680\u2000-\u2006\u2008-\u200a\u2028\u2029\u205f\u3000]*/y;

export function quoteLexeme(lexeme: string): string {
  return `'${/['\\]/.test(lexeme) ? lexeme.replace(/['\\]/g, '$&$&') : lexeme}'`;
}

/** A place in the text of a tsvector or tsquery. */
export class LexemeScanner {
  at = 0;

  constructor(
    readonly text: string,
    private readonly type: 'tsvector' | 'tsquery',
  ) {}

  get isAtEnd(): boolean {
    return this.at >= this.text.length;
  }

  /** Passes over what a sticky pattern matches here, and gives it. */
  take(pattern: RegExp): string {
    pattern.lastIndex = this.at;
    if (!pattern.test(this.text)) return '';
    return this.text.slice(this.at, (this.at = pattern.lastIndex));
  }

  skip(symbol: string): boolean {
    const isHere = this.text[this.at] === symbol;
    if (isHere) this.at++;
    return isHere;
  }

  error(fault = `syntax error in ${this.type}`): PgError {
    return new PgError('syntax_error', `${fault}: "${this.text}"`);
  }

  /** A quoted lexeme, or its first character and the run of `plain` characters and escapes after it. */
  lexeme(plain: RegExp): string {
    if (!this.skip("'")) {
      let lexeme = this.skip('\\') ? this.escaped() : this.text[this.at++];
      for (lexeme += this.take(plain); this.skip('\\'); lexeme += this.take(plain)) lexeme += this.escaped();
      return lexeme;
    }
    for (let lexeme = ''; ;) {
      lexeme += this.take(/[^'\\]*/y);
      if (this.skip('\\')) lexeme += this.escaped();
      else if (!this.skip("'")) throw this.error();
      else if (this.skip("'")) lexeme += "'";
      else if (lexeme) return lexeme;
      else throw this.error();
    }
  }

  private escaped(): string {
    if (this.isAtEnd) throw this.error('there is no escaped character');
    return this.text[this.at++];
  }
}
