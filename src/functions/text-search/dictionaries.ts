/** The text search configurations and dictionaries, under the OIDs that Postgres 15 gives them. */
import { createRequire } from 'node:module';
import type * as Snowball from 'snowball-stemmers';
import { PgError, unsupported } from '../../types/pg-error.js';
import { TEXT_SEARCH_CONFIGURATIONS } from '../../types/text-search/configurations.js';
import { unaccent } from '../text/accents.js';
import { lowerCase } from '../text/characters.js';
import type { TokenType } from './token-grammar.js';

export interface Dictionary {
  readonly oid: number;
  readonly name: string;
  /** No lexemes for a stop word; null for a word that it does not know. */
  lexize(word: string): string[] | null;
}

export interface Configuration {
  readonly oid: number;
  readonly name: string;
  /** For tokens of letters alone. The rest go to the simple dictionary. */
  readonly words: Dictionary;
}

const STOP_WORDS = new Set(
  `a about above after again against all am an and any are as at be because been before being below between both but by
  can did do does doing don down during each few for from further had has have having he her here hers herself him himself
  his how i if in into is it its itself just me more most my myself no nor not now of off on once only or other our ours
  ourselves out over own s same she should so some such t than that the their theirs them themselves then there these they
  this those through to too under until up very was we were what when where which while who whom why will with you your
  yours yourself yourselves`.split(/\s+/),
);

const LONGEST_STEMMED_BYTES = 1000;
const MOST_CACHED_STEMS = 50_000;
const stems = new Map<string, string[]>();
/** The library holds every language, so it is loaded on first use. */
let stemmer: Snowball.Stemmer | undefined;

function stemEnglish(word: string): string[] {
  const known = stems.get(word);
  if (known) return known;
  const lower = lowerCase(word);
  if (Buffer.byteLength(word) > LONGEST_STEMMED_BYTES) return [lower];
  stemmer ??= (createRequire(import.meta.url)('snowball-stemmers') as typeof Snowball).newStemmer('english');
  // A copy, since a slice would keep its whole document alive in the cache.
  const key = Buffer.from(word).toString();
  const lexemes = !lower || STOP_WORDS.has(lower) ? [] : [stemmer.stem(lowerCase(key))];
  if (stems.size >= MOST_CACHED_STEMS) stems.clear();
  stems.set(key, lexemes);
  return lexemes;
}

const SIMPLE: Dictionary = { oid: 3765, name: 'simple', lexize: (word) => (word ? [lowerCase(word)] : []) };
const ENGLISH: Dictionary = { oid: 13163, name: 'english_stem', lexize: stemEnglish };

/** The dictionary of the unaccent extension, which has a fixed OID here. */
const UNACCENT: Dictionary = {
  oid: 13300,
  name: 'unaccent',
  lexize: (word) => {
    const plain = unaccent(word);
    return plain === word ? null : [plain];
  },
};

export const DICTIONARIES: readonly Dictionary[] = [SIMPLE, ENGLISH, UNACCENT];

export const CONFIGURATIONS: readonly Configuration[] = TEXT_SEARCH_CONFIGURATIONS.map(({ oid, name, dictionary }) => ({
  oid,
  name,
  words: DICTIONARIES.find((each) => each.name === dictionary)!,
}));

function byOid<Entry extends { oid: number }>(entries: readonly Entry[], oid: number, noun: string): Entry {
  const found = entries.find((entry) => entry.oid === oid);
  if (!found) throw new PgError('undefined_object', `text search ${noun} with OID ${oid} does not exist`);
  return found;
}

export const configurationOf = (oid: number): Configuration => byOid(CONFIGURATIONS, oid, 'configuration');
export const dictionaryOf = (oid: number): Dictionary => byOid(DICTIONARIES, oid, 'dictionary');

/** Postgres has these too. Each needs its list of stop words. */
const OTHER_LANGUAGES =
  `arabic armenian basque catalan danish dutch finnish french german greek hindi hungarian indonesian
  irish italian lithuanian nepali norwegian portuguese romanian russian serbian spanish swedish tamil turkish yiddish`.split(
    /\s+/,
  );

/** `parts` are those of a name that may have a schema. */
function named<Entry extends { name: string }>(
  entries: readonly Entry[],
  parts: readonly string[],
  noun: string,
): Entry {
  const name = parts.at(-1) ?? '';
  const isBuiltIn = parts.length === 1 || parts.at(-2) === 'pg_catalog';
  const found = entries.find((entry) => entry.name === name);
  if (found && (isBuiltIn || name === UNACCENT.name)) return found;
  const subject = `text search ${noun} "${parts.join('.')}"`;
  if (isBuiltIn && OTHER_LANGUAGES.includes(name.replace(/_stem$/, ''))) {
    throw unsupported(subject, { hint: 'The configurations are "simple" and "english".' });
  }
  throw new PgError('undefined_object', `${subject} does not exist`);
}

export const configurationNamed = (parts: readonly string[]): Configuration =>
  named(CONFIGURATIONS, parts, 'configuration');
export const dictionaryNamed = (parts: readonly string[]): Dictionary => named(DICTIONARIES, parts, 'dictionary');

const WORD_TYPES = new Set<TokenType>(['asciiword', 'word', 'asciihword', 'hword', 'hword_asciipart', 'hword_part']);
const UNINDEXED_TYPES = new Set<TokenType>(['blank', 'tag', 'protocol', 'entity']);

/** Undefined for a token that is not indexed and takes up no position. */
export function dictionaryFor({ words }: Configuration, type: TokenType): Dictionary | undefined {
  if (WORD_TYPES.has(type)) return words;
  return UNINDEXED_TYPES.has(type) ? undefined : SIMPLE;
}
