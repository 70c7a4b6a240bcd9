/**
 * `to_tsvector` of an ordinary text, straight to the vector's text. No token but a tag has a space in it. So the text is
 * cut at its spaces, and each piece is parsed only the first time that it is seen.
 */

import { compareBytes } from '../../types/json/json-value.js';
import { sortStably } from '../../types/short-sort.js';
import { quoteLexeme } from '../../types/text-search/lexemes.js';
import { MAX_OCCURRENCES, printTsvector } from '../../types/text-search/tsvector.js';
import { dictionaryFor, type Configuration } from './dictionaries.js';
import { eachWord, toTsvector } from './documents.js';

/** No limit on a vector's size or positions can be reached in a text of this length. */
const LONGEST_TEXT = 8000;
const LONGEST_KEPT_PIECE = 64;
const MOST_KEPT_PIECES = 50_000;
/** A number, or a word with a digit in it. It is one token and its own lexeme, and is unlikely to come again. */
const CODE = /^(?:\d+|[a-z]+\d[a-z\d]*)$/;
/** A path can begin with one of these only at the very start. */
const NEEDS_WHOLE_TEXT = /^[.~]|</;

interface Lexeme {
  readonly text: string;
  /** As the vector prints it, with the colon. */
  readonly label: string;
  /** Those of the text that is being read. */
  positions: string;
  count: number;
}

/** For each position that a piece takes up: its lexeme, or undefined for a stop word. */
type Piece = readonly (Lexeme | undefined)[];

export function vectorPrinter(configuration: Configuration): (text: string) => string {
  const pieces = new Map<string, Piece>();
  const lexemes = new Map<string, Lexeme>();

  const printWhole = (text: string): string => printTsvector(toTsvector(configuration, [text]));

  function lexemeOf(text: string): Lexeme {
    const known = lexemes.get(text);
    if (known) return known;
    const lexeme = { text, label: `${quoteLexeme(text)}:`, positions: '', count: 0 };
    lexemes.set(text, lexeme);
    return lexeme;
  }

  function parse(given: string): Piece {
    if (given.length <= LONGEST_KEPT_PIECE && CODE.test(given))
      return [{ text: given, label: `'${given}':`, positions: '', count: 0 }];
    const piece: (Lexeme | undefined)[] = [];
    // The copy keeps no document alive.
    const spaced = ` ${given}`;
    eachWord(configuration, spaced, ({ type, lexeme }) => {
      if (dictionaryFor(configuration, type)) piece.push(lexeme === undefined ? undefined : lexemeOf(lexeme));
    });
    if (given.length <= LONGEST_KEPT_PIECE) pieces.set(spaced.slice(1), piece);
    return piece;
  }

  return (text) => {
    if (text.length > LONGEST_TEXT || NEEDS_WHOLE_TEXT.test(text)) return printWhole(text);
    if (Math.max(pieces.size, lexemes.size) > MOST_KEPT_PIECES) {
      pieces.clear();
      lexemes.clear();
    }
    // Parsing may be interrupted, so it is over before any lexeme is changed.
    const parsed = text.split(' ').map((piece) => pieces.get(piece) ?? parse(piece));
    return printPieces(parsed) ?? printWhole(text);
  };
}

/** Undefined when a code comes twice, since codes are not shared. */
function printPieces(pieces: readonly Piece[]): string | undefined {
  const found: Lexeme[] = [];
  let position = 0;
  for (const piece of pieces) {
    for (const lexeme of piece) {
      position++;
      if (!lexeme || lexeme.count === MAX_OCCURRENCES - 1) continue;
      if (lexeme.count++ === 0) found.push(lexeme);
      lexeme.positions = lexeme.count === 1 ? `${position}` : `${lexeme.positions},${position}`;
    }
  }
  let printed = '';
  let isRepeated = false;
  sortStably(found, (a, b) => compareBytes(a.text, b.text)).forEach((lexeme, at) => {
    printed += (printed && ' ') + lexeme.label + lexeme.positions;
    isRepeated ||= at > 0 && found[at - 1].text === lexeme.text;
    lexeme.count = 0;
  });
  return isRepeated ? undefined : printed;
}
