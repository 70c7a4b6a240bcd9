/** From text to lexemes, and from those to a tsvector or tsquery. */
import { decodeJsonString, JsonReader } from '../../types/json/json-reader.js';
import { checkElementCount } from '../../types/limits.js';
import { PgError } from '../../types/pg-error.js';
import { MAX_LEXEME_BYTES, MAX_POSITION } from '../../types/text-search/lexemes.js';
import {
  AND,
  connected,
  FOLLOWED_BY,
  parseTsquery,
  parseWebSearch,
  spaced,
  STOP_WORD,
  type Expand,
} from '../../types/text-search/parse-tsquery.js';
import type { Tsquery } from '../../types/text-search/tsquery.js';
import { makeTsvector, MAX_OCCURRENCES, type Occurrence, type Tsvector } from '../../types/text-search/tsvector.js';
import { dictionaryFor, type Configuration } from './dictionaries.js';
import type { TokenType } from './token-grammar.js';
import { eachToken } from './tokenizer.js';

export interface Word {
  readonly type: TokenType;
  readonly text: string;
  /** Undefined for a stop word, and for a token that is not indexed. */
  readonly lexeme: string | undefined;
  readonly position: number;
}

/** Visits each token that is not too long. Positions go on from `start`, and the last is given back. */
export function eachWord(
  configuration: Configuration,
  document: string,
  visit: (word: Word) => void,
  start = 0,
): number {
  let count = start;
  eachToken(document, (type, text) => {
    if (text.length * 3 > MAX_LEXEME_BYTES && Buffer.byteLength(text) > MAX_LEXEME_BYTES) return;
    const dictionary = dictionaryFor(configuration, type);
    if (dictionary) count++;
    visit({ type, text, lexeme: dictionary?.lexize(text)?.at(0), position: Math.min(count, MAX_POSITION) });
  });
  return count;
}

/** A phrase cannot run from one text into the next. */
export function toTsvector(configuration: Configuration, texts: readonly string[]): Tsvector {
  const found = new Map<string, Occurrence[]>();
  let [last, total] = [0, 0];
  const add = ({ lexeme, position }: Word): void => {
    if (lexeme === undefined) return;
    total++;
    const occurrences = found.get(lexeme);
    if (!occurrences) checkElementCount(16 * found.set(lexeme, [{ position, weight: 0 }]).size);
    else if (occurrences.length < MAX_OCCURRENCES - 1) occurrences.push({ position, weight: 0 });
  };
  for (const text of texts) {
    const before = total;
    last = eachWord(configuration, text, add, last);
    if (total > before) last++;
  }
  return makeTsvector(Array.from(found, ([lexeme, occurrences]) => ({ lexeme, occurrences })));
}

/** A term becomes its words, joined by `operator`. */
function expansion(configuration: Configuration, operator: typeof AND): Expand {
  return (term) => {
    let result = STOP_WORD;
    let last = 0;
    eachWord(configuration, term.lexeme, ({ lexeme, position }) => {
      if (lexeme === undefined) return;
      const word = spaced({ ...term, lexeme });
      result = result.query ? connected({ ...operator, distance: position - last }, result, word) : word;
      last = position;
    });
    return result;
  };
}

function ofWholeText(operator: typeof AND): (configuration: Configuration, text: string) => Tsquery {
  return (configuration, lexeme) =>
    expansion(configuration, operator)({ kind: 'term', lexeme, weights: 0, isPrefix: false }).query;
}

export const QUERY_READERS = {
  to_tsquery: (configuration: Configuration, text: string): Tsquery =>
    parseTsquery(text, expansion(configuration, FOLLOWED_BY)),
  plainto_tsquery: ofWholeText(AND),
  phraseto_tsquery: ofWholeText(FOLLOWED_BY),
  websearch_to_tsquery: (configuration: Configuration, text: string): Tsquery =>
    parseWebSearch(text, expansion(configuration, FOLLOWED_BY)),
};

const JSON_PARTS = ['string', 'numeric', 'boolean', 'key', 'all'];

/** `filter` is a jsonb: the name of a kind of part, or an array of them. */
function wantedParts(filter: string): Set<unknown> {
  const refuse = (message: string): never => {
    const hint = 'Possible values are: "string", "numeric", "boolean", "key", and "all".';
    throw new PgError('invalid_parameter_value', message, { hint });
  };
  if (filter.startsWith('{')) refuse('wrong flag type, only arrays and scalars are allowed');
  const names = [JSON.parse(filter) as unknown].flat().map((name) => {
    if (typeof name !== 'string') return refuse('flag array element is not a string');
    return JSON_PARTS.includes(name.toLowerCase()) ? name.toLowerCase() : refuse(`wrong flag in flag array: "${name}"`);
  });
  return new Set(names.includes('all') ? JSON_PARTS : names);
}

/** The chosen keys and scalars of a JSON document, in the order of its text. */
export function textsOfJson(document: string, filter = '"string"'): string[] {
  const wanted = wantedParts(filter);
  const reader = new JsonReader(document);
  const texts: string[] = [];
  const keep = (part: string, text: string): void => {
    if (wanted.has(part)) checkElementCount(texts.push(text));
  };
  const member = (key: string): void => {
    keep('key', decodeJsonString(key));
    value();
  };
  const value = (): void => {
    const first = reader.peek();
    if (first === '{') reader.members(member);
    else if (first === '[') reader.elements(value);
    else if (first === '"') keep('string', decodeJsonString(reader.slice()));
    else keep({ t: 'boolean', f: 'boolean', n: 'null' }[first ?? ''] ?? 'numeric', reader.slice());
  };
  value();
  return texts;
}
