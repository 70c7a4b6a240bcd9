import { esql, joinSql, type EngineSql } from '../../../engine/engine-sql.js';
import { quoteString } from '../../../engine/literal.js';
import { PgError } from '../../../types/pg-error.js';
import { LONGEST_WORD, WordSplitter } from './word-splitter.js';

const MODES = ['all', 'any', 'phrase', 'prefix'];
const MOST_WORDS = 64;

interface Wanted {
  readonly word: string;
  readonly isPrefix: boolean;
}

/** What to look for: terms, each of them words that follow one another. */
export class Search {
  private readonly terms: Wanted[][];

  constructor(
    text: string,
    private readonly mode: string,
  ) {
    if (!MODES.includes(mode)) {
      throw new PgError('invalid_parameter_value', `invalid search mode "${mode}"`, {
        hint: `The modes are ${MODES.join(', ')}.`,
      });
    }
    this.terms = (mode === 'phrase' ? [text] : text.split(/\s+/))
      .map(wordsOf)
      .filter((words) => words.length > 0)
      .map((words) => words.map((word, at) => ({ word, isPrefix: mode === 'prefix' && at === words.length - 1 })));
    if (this.terms.flat().length > MOST_WORDS) {
      throw new PgError('program_limit_exceeded', `a search can have at most ${MOST_WORDS} words`);
    }
  }

  /** Whether a word of a document could be a part of a match. */
  readonly wants = (found: string): boolean =>
    this.terms.some((term) => term.some(({ word, isPrefix }) => (isPrefix ? found.startsWith(word) : found === word)));

  /** A query of each match's `document`, `position`, `word` and `number`, over a subquery of postings. */
  sql(postings: EngineSql): EngineSql {
    if (this.terms.length === 0) return esql`SELECT document, position, word, number FROM ${postings} WHERE false`;
    const terms = this.terms.map((term, at) => esql`SELECT ${at} AS term, * FROM (${termSql(term, postings)})`);
    const needed = this.mode === 'any' ? 1 : terms.length;
    const complete = `SELECT document FROM matches GROUP BY document HAVING count(DISTINCT term) >= ${needed}`;
    return esql`WITH matches AS MATERIALIZED (${joinSql(terms, ' UNION ALL ')})
      SELECT DISTINCT document, position, word, number FROM matches WHERE document IN (${complete})`;
  }
}

function wordsOf(text: string): string[] {
  const words: string[] = [];
  const splitter = new WordSplitter((word) => words.push(word));
  splitter.add(text, true);
  if (splitter.count === words.length) return words;
  throw new PgError('program_limit_exceeded', `words of more than ${LONGEST_WORD} letters are not indexed`);
}

function termSql(term: readonly Wanted[], postings: EngineSql): EngineSql {
  const parts = term.map(({ word, isPrefix }, at) => {
    // No word holds the last code point, so it is above all that start with the prefix.
    const test = isPrefix
      ? esql`BETWEEN ${quoteString(word)} AND ${quoteString(`${word}\u{10ffff}`)}`
      : esql`= ${quoteString(word)}`;
    return esql`(SELECT document, number - ${at} AS number, position, word FROM ${postings} WHERE word ${test}) w${at}`;
  });
  const words = term.map((_, at) => `w${at}.word`).join(`, ' ', `);
  const joined = parts.reduce((left, right) => esql`${left} JOIN ${right} USING (document, number)`);
  return esql`SELECT document, w0.position, concat(${words}) AS word, number FROM ${joined}`;
}
