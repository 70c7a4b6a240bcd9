/** `ts_rank` and `ts_rank_cd`. Sums are rounded to float4 where Postgres rounds them, so that ties fall alike. */
import { checkInterrupt } from '../../types/interrupts.js';
import { compareBytes } from '../../types/json/json-value.js';
import { PgError } from '../../types/pg-error.js';
import { MAX_POSITION } from '../../types/text-search/lexemes.js';
import { termsOf, type QueryNode, type Term } from '../../types/text-search/tsquery.js';
import type { Occurrence, Tsvector } from '../../types/text-search/tsvector.js';
import { acceptsWeight, entriesFor, satisfies } from './matching.js';

const { fround } = Math;

/** For D, C, B and A. */
type Weights = readonly number[];
/** Of a whole document. A stripped entry counts as one word. */
export interface DocumentSize {
  readonly lexemes: number;
  readonly words: number;
}
/** `vector` may leave out the entries that the query does not name. */
export type Rank = (
  weights: Weights,
  vector: Tsvector,
  size: DocumentSize,
  query: QueryNode,
  normalization: number,
) => number;

export const DEFAULT_WEIGHTS: Weights = [0.1, 0.2, 0.4, 1].map(fround);
/** The bits of the `normalization` argument. */
const DIVIDE_BY = { logLength: 1, length: 2, coverDistance: 4, lexemes: 8, logLexemes: 16, itselfPlusOne: 32 };
/** The sum of 1/n², to the digits that Postgres has. */
const SERIES_SUM = 1.64493406685;
const FAR_APART = 100;

export function readWeights(given: readonly (number | null)[]): Weights {
  if (given.length < DEFAULT_WEIGHTS.length) throw new PgError('array_subscript_error', 'array of weight is too short');
  if (given.includes(null)) throw new PgError('null_value_not_allowed', 'array of weight must not contain nulls');
  return DEFAULT_WEIGHTS.map((fallback, at) => {
    if (given[at]! > 1) throw new PgError('invalid_parameter_value', 'weight out of range');
    return given[at]! >= 0 ? given[at]! : fallback;
  });
}

function distinctTerms(query: QueryNode): Term[] {
  const sorted = termsOf(query).sort((a, b) => compareBytes(a.lexeme, b.lexeme));
  return sorted.filter(({ lexeme }, at) => lexeme !== sorted[at - 1]?.lexeme);
}

/** What a stripped entry counts as. */
const UNPLACED: readonly Occurrence[] = [{ position: MAX_POSITION, weight: 0 }];

function occurrencesFor(vector: Tsvector, term: Term): (readonly Occurrence[])[] {
  return entriesFor(vector, term).map(({ occurrences }) => (occurrences.length > 0 ? occurrences : UNPLACED));
}

/** The nth occurrence counts 1/n² of its weight, but the heaviest counts in full. */
function byFrequency(weights: Weights, vector: Tsvector, terms: readonly Term[]): number {
  let rank = 0;
  for (const occurrences of terms.flatMap((term) => occurrencesFor(vector, term))) {
    const values = occurrences.map(({ weight }) => weights[weight]);
    const shares = values.map((value, at) => fround(value / (at + 1) ** 2));
    const heaviest = values.indexOf(Math.max(...values));
    const sum = shares.reduce((total, share) => fround(total + share), 0);
    rank = fround(rank + fround(fround(values[heaviest] + sum) - shares[heaviest]) / SERIES_SUM);
  }
  return fround(rank / terms.length);
}

function closeness(distance: number): number {
  return fround(distance > FAR_APART ? 1e-30 : 1 / (1.005 + 0.05 * Math.exp(distance / 1.5 - 2)));
}

/** Each pair of occurrences of different terms takes its share of what the rank still lacks of 1. */
function byProximity(weights: Weights, vector: Tsvector, terms: readonly Term[]): number {
  let rank: number | undefined;
  const addPairs = (these: readonly Occurrence[], those: readonly Occurrence[]): void => {
    checkInterrupt(10 * these.length * those.length);
    const whenTogether = these === UNPLACED || those === UNPLACED ? MAX_POSITION + 1 : 0;
    for (const a of these) {
      for (const b of those) {
        const distance = Math.abs(a.position - b.position) || whenTogether;
        if (distance === 0) continue;
        const share = fround(Math.sqrt(fround(fround(weights[a.weight] * weights[b.weight]) * closeness(distance))));
        rank = rank === undefined ? share : fround(1 - (1 - rank) * (1 - share));
      }
    }
  };
  const earlier: (readonly Occurrence[])[] = [];
  for (const term of terms) {
    const found = occurrencesFor(vector, term);
    for (const these of found) for (const those of earlier) addPairs(these, those);
    // Of a prefix's entries only the last meets later terms.
    earlier.push(...found.slice(-1));
  }
  return rank ?? fround(1e-20);
}

export function sizeOfVector(vector: Tsvector): DocumentSize {
  return {
    lexemes: vector.length,
    words: vector.reduce((total, { occurrences }) => total + (occurrences.length || 1), 0),
  };
}

export function needsSize(normalization: number): boolean {
  return (normalization & (DIVIDE_BY.logLength | DIVIDE_BY.length | DIVIDE_BY.lexemes | DIVIDE_BY.logLexemes)) !== 0;
}

/** The divisors that `normalization` asks for, in Postgres's order. */
function divisors(
  { lexemes, words }: DocumentSize,
  normalization: number,
  log: (length: number) => number,
  coverDistance = 1,
): number[] {
  const all = [
    [DIVIDE_BY.logLength, log(words + 1)],
    [DIVIDE_BY.length, words],
    [DIVIDE_BY.coverDistance, coverDistance],
    [DIVIDE_BY.lexemes, lexemes],
    [DIVIDE_BY.logLexemes, log2(lexemes + 1)],
  ];
  return all.filter(([bit]) => normalization & bit).map(([, divisor]) => divisor);
}

const log2 = (value: number): number => Math.log(value) / Math.LN2;

export const rank: Rank = (weights, vector, size, query, normalization) => {
  const terms = distinctTerms(query);
  const needsAll = (query.kind === 'and' || query.kind === 'phrase') && terms.length > 1;
  const plain = (needsAll ? byProximity : byFrequency)(weights, vector, terms);
  const divided = divisors(size, normalization, log2).reduce((value, divisor) => fround(value / divisor), plain);
  return normalization & DIVIDE_BY.itselfPlusOne ? fround(divided / fround(divided + 1)) : divided;
};

/** An occurrence of one lexeme, and the terms that accept it. */
interface Hit extends Occurrence {
  readonly lexeme: string;
  readonly terms: Term[];
}

function hitsOf(vector: Tsvector, query: QueryNode): Hit[] {
  const hits = new Map<Occurrence, Hit>();
  for (const term of termsOf(query)) {
    for (const { lexeme, occurrences } of entriesFor(vector, term)) {
      for (const occurrence of occurrences.filter((each) => acceptsWeight(term, each))) {
        if (!hits.has(occurrence)) hits.set(occurrence, { ...occurrence, lexeme, terms: [] });
        hits.get(occurrence)!.terms.push(term);
      }
    }
  }
  return [...hits.values()].sort(
    (a, b) => a.position - b.position || a.weight - b.weight || compareBytes(a.lexeme, b.lexeme),
  );
}

/** The first index, going from `from` to `to`, by which the hits passed satisfy the query. */
function reach(hits: readonly Hit[], query: QueryNode, from: number, to: number): number | undefined {
  const seen = new Map<Term, number[]>();
  const step = to < from ? -1 : 1;
  for (let at = from; at !== to + step; at += step) {
    for (const term of hits[at].terms) {
      if (!seen.has(term)) seen.set(term, []);
      seen.get(term)!.push(hits[at].position);
    }
    if (satisfies(query, (term) => seen.get(term) ?? [])) return at;
  }
  return undefined;
}

/** The shortest runs of hits that satisfy the query. */
function* coversOf(hits: readonly Hit[], query: QueryNode): Iterable<Hit[]> {
  for (let from = 0; from < hits.length; from++) {
    const last = reach(hits, query, from, hits.length - 1);
    if (last === undefined) return;
    const first = reach(hits, query, last, from);
    if (first === undefined) continue;
    yield hits.slice(first, last + 1);
    from = first;
  }
}

export const coverDensityRank: Rank = (weights, vector, size, query, normalization) => {
  let [total, count, nearness, lastCentre] = [0, 0, 0, Infinity];
  for (const cover of coversOf(hitsOf(vector, query), query)) {
    const [start, end] = [cover[0].position, cover[cover.length - 1].position];
    const meanWeight = cover.length / cover.reduce((sum, { weight }) => sum + 1 / weights[weight], 0);
    const otherWords = end - start - (cover.length - 1);
    total += meanWeight / (1 + (otherWords < 0 ? (cover.length - 1) >> 1 : otherWords));
    const centre = (start + end) / 2;
    if (centre > lastCentre) nearness += 1 / (centre - lastCentre);
    lastCentre = centre;
    count++;
  }
  const coverDistance = nearness > 0 ? count / nearness : 1;
  const divided = divisors(size, normalization, Math.log, coverDistance).reduce(
    (value, divisor) => value / divisor,
    total,
  );
  return fround(normalization & DIVIDE_BY.itselfPlusOne ? divided / (divided + 1) : divided);
};
