import { checkInterrupt } from '../../../types/interrupts.js';
import { includes, LAST_CODE_POINT, namedClass, type CharacterSet } from './character-set.js';
import { invalidRegex } from './parse-regex.js';
import type { Anchor, Pattern } from './pattern.js';

/** The text being searched, as code points. */
export type Subject = Uint32Array;

interface State {
  /** The characters that lead on. A state with none leads on at once, where `test` allows. */
  readonly set?: CharacterSet;
  readonly test?: (subject: Subject, at: number) => boolean;
  readonly next: number[];
}

const ACCEPT = 0;
const MAX_STATES = 100_000;
const ANY_TEXT: Pattern = { kind: 'repeat', body: { kind: 'set', set: [[0, LAST_CODE_POINT]] }, min: 0, max: Infinity };

const isWord = (subject: Subject, at: number): boolean =>
  at >= 0 && at < subject.length && includes(namedClass('word')!, subject[at]);

const ANCHOR_TESTS: Record<Anchor, State['test']> = {
  start: (_, at) => at === 0,
  end: (subject, at) => at === subject.length,
  lineStart: (subject, at) => at === 0 || subject[at - 1] === 10,
  lineEnd: (subject, at) => at === subject.length || subject[at] === 10,
  wordStart: (subject, at) => !isWord(subject, at - 1) && isWord(subject, at),
  wordEnd: (subject, at) => isWord(subject, at - 1) && !isWord(subject, at),
  wordEdge: (subject, at) => isWord(subject, at - 1) !== isWord(subject, at),
  notWordEdge: (subject, at) => isWord(subject, at - 1) === isWord(subject, at),
};

/**
 * Follows every way through a pattern at once, so no pattern makes it backtrack. It knows nothing of groups,
 * and takes a back reference to match anything.
 */
export class Automaton {
  private readonly states: State[] = [{ next: [] }];
  private readonly entry: number;
  /** The step at which each state was last reached. */
  private readonly reached: Float64Array;
  private step = 0;
  private opens?: Uint8Array;

  /** A `backward` one reads from the end of a match to its start. */
  constructor(
    pattern: Pattern,
    private readonly backward = false,
  ) {
    this.entry = this.compile(pattern, ACCEPT);
    this.reached = new Float64Array(this.states.length);
  }

  /** Where matches that begin at `from` can stop, nearest first, going no further than `limit`. */
  stops(subject: Subject, from: number, limit: number, wanted = Infinity): number[] {
    const found: number[] = [];
    let live: number[] = [];
    this.step++;
    this.reach(this.entry, subject, from, live);
    for (let at = from; ;) {
      if (this.reached[ACCEPT] === this.step) found.push(at);
      if (at === limit || live.length === 0 || found.length >= wanted) return found;
      const code = this.backward ? subject[--at] : subject[at++];
      const following: number[] = [];
      this.step++;
      for (const index of live) {
        const { set, next } = this.states[index];
        if (includes(set!, code)) this.reach(next[0], subject, at, following);
      }
      live = following;
    }
  }

  /** The earliest start of a match at or after `from`, in one pass. */
  firstStart(subject: Subject, from: number): number | undefined {
    const opens = (this.opens ??= this.openingCharacters());
    let best = Infinity;
    // For each live state, where its way through the pattern began. The earliest come first.
    let live: number[] = [];
    let origins: number[] = [];
    for (let at = from; at <= subject.length && (best === Infinity || origins[0] < best); at++) {
      if (live.length === 0) while (opens[subject[at]] === 0) at++;
      const following: number[] = [];
      const starts: number[] = [];
      this.step++;
      for (let index = 0; index <= live.length; index++) {
        if (index < live.length) {
          const { set, next } = this.states[live[index]];
          if (includes(set!, subject[at - 1])) this.reach(next[0], subject, at, following);
        } else if (best === Infinity) this.reach(this.entry, subject, at, following);
        const origin = index < live.length ? origins[index] : at;
        while (starts.length < following.length) starts.push(origin);
        if (this.reached[ACCEPT] === this.step) best = Math.min(best, origin);
      }
      checkInterrupt(live.length);
      live = following;
      origins = starts;
    }
    return best === Infinity ? undefined : best;
  }

  /** For each ASCII character, 0 if no match can start at it. */
  private openingCharacters(): Uint8Array {
    const opens = new Uint8Array(128);
    const reachable = new Set([this.entry]);
    for (const index of reachable) {
      const { set, next } = this.states[index];
      if (index === ACCEPT) return opens.fill(1);
      if (!set) next.forEach((state) => reachable.add(state));
      for (const [low, high] of set ?? []) opens.fill(1, low, high + 1);
    }
    return opens;
  }

  /** Adds to `live` the states that wait for a character and follow from `first` without one. */
  private reach(first: number, subject: Subject, at: number, live: number[]): void {
    const pending = [first];
    for (let index = pending.pop(); index !== undefined; index = pending.pop()) {
      checkInterrupt(4);
      if (this.reached[index] === this.step) continue;
      this.reached[index] = this.step;
      const { set, test, next } = this.states[index];
      if (set) live.push(index);
      else if (!test || test(subject, at)) for (const state of next) pending.push(state);
    }
  }

  private add(state: State): number {
    if (this.states.length >= MAX_STATES) throw invalidRegex('regular expression is too complex');
    return this.states.push(state) - 1;
  }

  private compile(pattern: Pattern, then: number): number {
    switch (pattern.kind) {
      case 'set':
        return this.add({ set: pattern.set, next: [then] });
      case 'anchor':
        return this.add({ test: ANCHOR_TESTS[pattern.anchor], next: [then] });
      case 'look': {
        const inner = new Automaton(pattern.body, pattern.behind);
        const test = (subject: Subject, at: number): boolean =>
          (inner.stops(subject, at, pattern.behind ? 0 : subject.length, 1).length === 0) === pattern.negated;
        return this.add({ test, next: [then] });
      }
      case 'backReference':
        return this.compile(ANY_TEXT, then);
      case 'group':
        return this.compile(pattern.body, then);
      case 'sequence':
        return (this.backward ? pattern.items : pattern.items.toReversed()).reduce(
          (next, item) => this.compile(item, next),
          then,
        );
      case 'choice':
        return this.add({ next: pattern.items.map((item) => this.compile(item, then)) });
      case 'repeat': {
        const { body, min, max } = pattern;
        let entry = this.add({ next: [then] });
        if (max === Infinity) this.states[entry].next.push(this.compile(body, entry));
        else for (let i = min; i < max; i++) entry = this.add({ next: [this.compile(body, entry), then] });
        for (let i = 0; i < min; i++) entry = this.add({ next: [this.compile(body, entry)] });
        return entry;
      }
    }
  }
}
