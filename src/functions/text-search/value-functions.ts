/** The functions and operators that edit a tsvector or tsquery, or take one apart. */
import { PgError } from '../../types/pg-error.js';
import { tsqueryToBinary, tsvectorToBinary } from '../../types/text-search/binary.js';
import { MAX_POSITION, WEIGHT_LETTERS } from '../../types/text-search/lexemes.js';
import { checkDistance, connected, negated, parseTsquery, spaced } from '../../types/text-search/parse-tsquery.js';
import { nodesOf, printTsquery, termsOf, type QueryNode, type Tsquery } from '../../types/text-search/tsquery.js';
import { makeTsvector, printTsvector, readTsvector, type Entry } from '../../types/text-search/tsvector.js';
import { fn, operator } from '../registry/define.js';
import { type Computation, type Evaluate, type Routine } from '../registry/routine.js';
import { concatenationKernel, countingKernel, setWeightKernel, stripKernel } from './vector-kernels.js';

type Texts = readonly (string | null)[];

function weightOf(letter: string): number {
  const weight = letter.length === 1 ? WEIGHT_LETTERS.indexOf(letter.toUpperCase()) : -1;
  if (weight < 0) throw new PgError('invalid_parameter_value', `unrecognized weight: "${letter}"`);
  return weight;
}

function edited(text: string, edit: (entry: Entry) => Entry | []): string {
  return printTsvector(readTsvector(text).flatMap(edit));
}

function setWeight(text: string, letter: string, lexemes?: Texts): string {
  const [weight, chosen] = [weightOf(letter), lexemes && new Set(lexemes)];
  return edited(text, (entry) => {
    if (chosen && !chosen.has(entry.lexeme)) return entry;
    return { ...entry, occurrences: entry.occurrences.map(({ position }) => ({ position, weight })) };
  });
}

function without(text: string, lexemes: Texts): string {
  const unwanted = new Set(lexemes);
  return edited(text, (entry) => (unwanted.has(entry.lexeme) ? [] : entry));
}

function filter(text: string, letters: Texts): string {
  if (letters.includes(null)) throw new PgError('null_value_not_allowed', 'weight array may not contain nulls');
  const kept = new Set(letters.map((letter) => weightOf(letter!)));
  return edited(text, (entry) => {
    const occurrences = entry.occurrences.filter(({ weight }) => kept.has(weight));
    return occurrences.length > 0 ? { ...entry, occurrences } : [];
  });
}

/** The positions of the second go on from the last of the first. */
function concatenate(a: string, b: string): string {
  const first = readTsvector(a);
  const offset = first.reduce((most, { occurrences }) => Math.max(most, occurrences.at(-1)?.position ?? 0), 0);
  const second = readTsvector(b).map(({ lexeme, occurrences }) => ({
    lexeme,
    occurrences: occurrences.map(({ position, weight }) => ({
      position: Math.min(position + offset, MAX_POSITION),
      weight,
    })),
  }));
  return printTsvector(makeTsvector([...first, ...second]));
}

function ofArray(lexemes: Texts): string {
  const bad = lexemes.find((lexeme) => !lexeme);
  if (bad === null) throw new PgError('null_value_not_allowed', 'lexeme array may not contain nulls');
  if (bad === '') throw new PgError('zero_length_character_string', 'lexeme array may not contain empty strings');
  return printTsvector(makeTsvector(lexemes.map((lexeme) => ({ lexeme: lexeme!, occurrences: [] }))));
}

function entryRow({ lexeme, occurrences }: Entry): [string, number[] | null, string[] | null] {
  if (occurrences.length === 0) return [lexeme, null, null];
  return [lexeme, occurrences.map(({ position }) => position), occurrences.map(({ weight }) => WEIGHT_LETTERS[weight])];
}

function joining(kind: 'and' | 'or' | 'phrase'): Evaluate {
  return (a: string, b: string, distance: number = 1) => {
    const [left, right] = [a, b].map((text) => spaced(parseTsquery(text)));
    return printTsquery(connected({ kind, distance: checkDistance(distance) }, left, right).query);
  };
}

function hasLexemesOf(whole: string, part: string): boolean {
  const held = new Set(termsOf(parseTsquery(whole)).map(({ lexeme }) => lexeme));
  return termsOf(parseTsquery(part)).every(({ lexeme }) => held.has(lexeme));
}

/** The part of a query that an index could search for. */
function withoutNegations(node: QueryNode): Tsquery {
  if (node.kind === 'term') return node;
  if (node.kind === 'not') return undefined;
  const [left, right] = [withoutNegations(node.left), withoutNegations(node.right)];
  if (left && right) return { ...node, left, right };
  return node.kind === 'or' ? undefined : (left ?? right);
}

function queryTree(text: string): string {
  const query = parseTsquery(text);
  return query ? printTsquery(withoutNegations(query)) || 'T' : '';
}

export function valueEntries(): Routine[] {
  const both = (
    symbol: string,
    name: string,
    type: string,
    returns: string,
    evaluate: Evaluate,
    rowKernel?: Computation['rowKernel'],
  ): Routine[] => [
    operator(`${type} ${symbol} ${type} -> ${returns}`, { evaluate, rowKernel }),
    fn(`${name}(${type}, ${type}) -> ${returns}`, { evaluate, rowKernel }),
  ];
  const not = { evaluate: (text: string) => printTsquery(negated(spaced(parseTsquery(text))).query) };
  return [
    ...both('||', 'tsvector_concat', 'tsvector', 'tsvector', concatenate, concatenationKernel),
    fn('length(tsvector) -> int4', {
      evaluate: (text: string) => readTsvector(text).length,
      kernel: () => countingKernel(() => 1),
    }),
    fn('strip(tsvector) -> tsvector', {
      evaluate: (text: string) => edited(text, (entry) => ({ ...entry, occurrences: [] })),
      kernel: stripKernel,
    }),
    fn('setweight(tsvector, char) -> tsvector', { evaluate: setWeight, kernel: setWeightKernel }),
    fn('setweight(tsvector, char, text[]) -> tsvector', { evaluate: setWeight }),
    fn('ts_delete(tsvector, text) -> tsvector', {
      evaluate: (text: string, lexeme: string) => without(text, [lexeme]),
    }),
    fn('ts_delete(tsvector, text[]) -> tsvector', { evaluate: without }),
    fn('ts_filter(tsvector, char[]) -> tsvector', { evaluate: filter }),
    fn('array_to_tsvector(text[]) -> tsvector', { evaluate: ofArray }),
    fn('tsvector_to_array(tsvector) -> text[]', {
      evaluate: (text: string) => readTsvector(text).map(({ lexeme }) => lexeme),
    }),
    fn('unnest(tsvector tsvector) -> setof (lexeme text, positions int2[], weights text[])', {
      evaluate: (text: string) => readTsvector(text).map(entryRow),
    }),
    fn('tsvectorsend(tsvector) -> bytea', { evaluate: tsvectorToBinary }),

    ...both('&&', 'tsquery_and', 'tsquery', 'tsquery', joining('and')),
    ...both('||', 'tsquery_or', 'tsquery', 'tsquery', joining('or')),
    ...both('<->', 'tsquery_phrase', 'tsquery', 'tsquery', joining('phrase')),
    fn('tsquery_phrase(tsquery, tsquery, int4) -> tsquery', { evaluate: joining('phrase') }),
    operator('!! tsquery -> tsquery', not),
    fn('tsquery_not(tsquery) -> tsquery', not),
    ...both('@>', 'tsq_mcontains', 'tsquery', 'bool', hasLexemesOf),
    ...both('<@', 'tsq_mcontained', 'tsquery', 'bool', (part: string, whole: string) => hasLexemesOf(whole, part)),
    fn('numnode(tsquery) -> int4', { evaluate: (text: string) => nodesOf(parseTsquery(text)).length }),
    fn('querytree(tsquery) -> text', { evaluate: queryTree }),
    fn('tsquerysend(tsquery) -> bytea', { evaluate: tsqueryToBinary }),
  ];
}
