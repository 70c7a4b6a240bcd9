/** `ts_headline`: the part of a document that shows a query's words best, with those words marked. */
import { checkInterrupt } from '../../types/interrupts.js';
import { checkElementCount, joinChecked } from '../../types/limits.js';
import { termsOf, type Term, type Tsquery } from '../../types/text-search/tsquery.js';
import type { Configuration } from './dictionaries.js';
import { eachWord, type Word } from './documents.js';
import type { HeadlineOptions } from './headline-options.js';
import { matchesLexeme, satisfies } from './matching.js';
import type { TokenType } from './token-grammar.js';

/** A token. One that matches several terms is followed by a hidden copy for each further term. */
interface Piece extends Word {
  readonly term?: Term;
  readonly isCopy: boolean;
}

/** Indexes of pieces, both included. */
interface Stretch {
  first: number;
  last: number;
}

/** These are shown by their parts. */
const COMPOUNDS: readonly TokenType[] = ['url', 'hword', 'asciihword', 'numhword'];
const NOT_WORDS = new Set<TokenType>([...COMPOUNDS, 'blank', 'tag']);
const POOR_ENDS = new Set<TokenType>([...NOT_WORDS, 'sfloat', 'version', 'float', 'int', 'uint', 'protocol', 'entity']);

class Document {
  readonly pieces: Piece[] = [];

  constructor(
    configuration: Configuration,
    text: string,
    private readonly query: Tsquery,
    private readonly options: HeadlineOptions,
  ) {
    const terms = termsOf(query);
    eachWord(configuration, text, (word) => {
      checkInterrupt(terms.length);
      const { lexeme } = word;
      const [term, ...others] = lexeme === undefined ? [] : terms.filter((each) => matchesLexeme(each, lexeme));
      this.pieces.push({ ...word, term, isCopy: false });
      for (const other of others) this.pieces.push({ ...word, term: other, isCopy: true });
      checkElementCount(8 * this.pieces.length);
    });
  }

  /** 1 for a word, which counts towards the limits, and 0 for anything else. */
  private words(at: number): number {
    checkInterrupt();
    return Number(!NOT_WORDS.has(this.pieces[at].type));
  }

  private isHit(at: number): boolean {
    return this.pieces[at].term !== undefined && !this.pieces[at].isCopy;
  }

  private isPoorEnd(at: number): boolean {
    const { type, text } = this.pieces[at];
    return !this.isHit(at) && (POOR_ENDS.has(type) || Buffer.byteLength(text) <= this.options.ShortWord);
  }

  private hitsIn({ first, last }: Stretch): number {
    let hits = 0;
    for (let at = first; at <= last; at++) hits += Number(this.isHit(at));
    return hits;
  }

  /** From each matching piece, the shortest stretch that satisfies the query, if it is not too long. */
  private *covers(): Iterable<Stretch> {
    const { query, pieces, options } = this;
    const longest = Math.max(options.MaxWords * 10, 100) * Math.max(options.MaxFragments, 1);
    const matching = [...pieces.keys()].filter((at) => pieces[at].term);
    for (const [from, first] of matching.entries()) {
      const seen = new Map<Term, number[]>();
      for (let to = from; to < matching.length && matching[to] - first < longest; to++) {
        const { term, position } = pieces[matching[to]];
        seen.set(term!, [...(seen.get(term!) ?? []), position]);
        if (!satisfies(query!, (wanted) => seen.get(wanted) ?? [])) continue;
        yield { first, last: matching[to] };
        break;
      }
    }
  }

  /** The start of the document, for when nothing matches. */
  opening(): Stretch {
    let last = -1;
    for (let count = 0; count < this.options.MinWords && last + 1 < this.pieces.length;) count += this.words(++last);
    return { first: 0, last };
  }

  /** A cover, cut or lengthened to the wanted number of words and to a good end. */
  private fitted(cover: Stretch): Stretch {
    const { MinWords, MaxWords } = this.options;
    let { first } = cover;
    let [last, count] = [first - 1, 0];
    while (last < cover.last && count < MaxWords) count += this.words(++last);
    if (count >= MaxWords) {
      for (let at = Math.min(last + 1, cover.last); count > MinWords && this.isPoorEnd(at); last = --at)
        count -= this.words(at);
      return { first, last };
    }
    const isEnough = (end: number): boolean => count >= MaxWords || (count >= MinWords && !this.isPoorEnd(end));
    while (!isEnough(last) && last + 1 < this.pieces.length) count += this.words(++last);
    if (count >= MinWords) return { first, last };
    while (first > 0 && !isEnough(first)) count += this.words(--first);
    return { first, last };
  }

  /** Prefers to show a whole cover, then more hits, then a good end. */
  bestStretch(): Stretch | undefined {
    let best: { stretch: Stretch; score: number } | undefined;
    for (const cover of this.covers()) {
      const stretch = this.fitted(cover);
      const isWhole = stretch.last >= cover.last;
      const score =
        (Number(isWhole) * this.pieces.length + this.hitsIn(stretch)) * 2 + Number(!this.isPoorEnd(stretch.last));
      if (!best || score > best.score) best = { stretch, score };
    }
    return best?.stretch;
  }

  /** A cover in parts of at most the greatest length, each from a hit to a hit. */
  private *fragmentsOf(cover: Stretch): Iterable<Stretch & { count: number; hits: number }> {
    for (let first = cover.first; first <= cover.last;) {
      while (first < cover.last && !this.isHit(first)) first++;
      let [past, count] = [first, 0];
      while (past <= cover.last && count < this.options.MaxWords) count += this.words(past++);
      const hits = this.hitsIn({ first, last: past - 1 });
      let last = Math.min(past, cover.last);
      if (past < cover.last) {
        for (; !this.isHit(last) && last > first; last--) count -= this.words(last);
      }
      yield { first, last, count, hits };
      first = last + 1;
    }
  }

  /** Adds words on both sides, up to the greatest length and short of any fragment that is `taken`. */
  private widened(fragment: Stretch & { count: number }, taken: readonly Stretch[]): Stretch {
    const { MaxWords } = this.options;
    const isFree = (at: number): boolean =>
      at >= 0 && at < this.pieces.length && !taken.some((other) => at >= other.first && at <= other.last);
    let { first, last, count } = fragment;
    const half = count + Math.floor((MaxWords - count) / 2);
    while (count < half && isFree(first - 1)) count += this.words(--first);
    while (first < fragment.first && this.isPoorEnd(first)) count -= this.words(first++);
    while (count < MaxWords && isFree(last + 1)) count += this.words(++last);
    while (last > fragment.last && this.isPoorEnd(last)) last--;
    return { first, last };
  }

  /** Prefers more hits, then fewer words. */
  bestFragments(): Stretch[] {
    const candidates = [...this.covers()].flatMap((cover) => [...this.fragmentsOf(cover)]);
    const taken: Stretch[] = [];
    for (const candidate of candidates.sort((a, b) => b.hits - a.hits || a.count - b.count)) {
      if (taken.length === this.options.MaxFragments) break;
      checkInterrupt(taken.length);
      const overlaps = taken.some(({ first, last }) => candidate.first <= last && candidate.last >= first);
      if (!overlaps) taken.push(this.widened(candidate, taken));
    }
    return taken.sort((a, b) => a.first - b.first);
  }
}

export function headline(configuration: Configuration, text: string, query: Tsquery, options: HeadlineOptions): string {
  const document = new Document(configuration, text, query, options);
  const { pieces } = document;
  let chosen: Stretch[];
  if (options.MaxFragments !== 0) chosen = document.bestFragments();
  else
    chosen = [options.HighlightAll ? { first: 0, last: pieces.length - 1 } : document.bestStretch()].filter(
      (one) => !!one,
    );
  if (chosen.length === 0) chosen = [document.opening()];

  const parts: string[] = [];
  chosen.forEach(({ first, last }, index) => {
    if (index > 0 && chosen[index - 1].last + 1 < first) parts.push(options.FragmentDelimiter);
    for (const { type, text, term, isCopy } of pieces.slice(first, last + 1)) {
      if (isCopy || COMPOUNDS.includes(type)) continue;
      if (type === 'tag' && !options.HighlightAll) parts.push(' ');
      else parts.push(...(term ? [options.StartSel, text, options.StopSel] : [text]));
    }
  });
  return joinChecked(parts);
}
