import { checkInterrupt } from '../../../types/interrupts.js';
import { lowerCodePoint } from '../characters.js';
import { Automaton, type Subject } from './automaton.js';
import { invalidRegex } from './parse-regex.js';
import { hasKind, preferenceOf, sequence, somePart, type Pattern, type Regex, type Repeat } from './pattern.js';

export type Span = readonly [start: number, end: number];
/** The whole match, then each group that took part. */
export type Match = [Span, ...(Span | undefined)[]];

interface Attempt {
  readonly subject: Subject;
  spans: (Span | undefined)[];
}

/** Finds the groups within a span that the automaton accepts. Only a back reference can make it fail. */
type Divide = (attempt: Attempt, start: number, end: number) => boolean;

/** Bounds the memory of the search for a repeated group's rounds. */
const MAX_PENDING_ROUNDS = 4_000_000;

const capturing = (pattern: Pattern): boolean => hasKind(pattern, 'group', 'backReference');

/** Whether a run of items must be taken apart: it captures, or its quantifiers disagree. */
function needsDividing(pattern: Pattern): boolean {
  const prefers = (which: string): boolean =>
    somePart(
      pattern,
      (part) => (part.kind === 'choice' ? 'longest' : part.kind === 'repeat' && part.prefers) === which,
    );
  return capturing(pattern) || (prefers('longest') && prefers('shortest'));
}

/**
 * Matches as POSIX and Postgres do, unlike JavaScript: the whole match is settled first, as the longest or shortest
 * at the earliest start, and is then divided among the parts from left to right.
 */
export class Matcher {
  private readonly automaton: Automaton;
  private readonly shortest: boolean;
  private readonly refersBack: boolean;
  private divide?: Divide;

  constructor(readonly regex: Regex) {
    this.automaton = new Automaton(regex.pattern);
    this.shortest = preferenceOf(regex.pattern) === 'shortest';
    this.refersBack = hasKind(regex.pattern, 'backReference');
  }

  test(subject: Subject): boolean {
    return (this.refersBack ? this.find(subject, 0) : this.automaton.firstStart(subject, 0)) !== undefined;
  }

  find(subject: Subject, from: number): Match | undefined {
    this.divide ??= this.divider(this.regex.pattern);
    const attempt: Attempt = { subject, spans: [] };
    const wanted = this.shortest && !this.refersBack ? 1 : Infinity;
    let start = this.automaton.firstStart(subject, from);
    for (; start !== undefined; start = this.automaton.firstStart(subject, start + 1)) {
      const ends = this.automaton.stops(subject, start, subject.length, wanted);
      for (const end of this.shortest ? ends : ends.reverse()) {
        attempt.spans = Array<undefined>(this.regex.groupCount).fill(undefined);
        if (this.divide(attempt, start, end)) return [[start, end], ...attempt.spans];
      }
    }
    return undefined;
  }

  /** Matches that do not overlap. After an empty one the search moves on a character. */
  *findAll(subject: Subject, from = 0): Generator<Match> {
    for (let match = this.find(subject, from); match;) {
      yield match;
      const [start, end]: Span = match[0];
      match = this.find(subject, end > start ? end : end + 1);
    }
  }

  private divider(pattern: Pattern): Divide {
    const divide = capturing(pattern) ? this.dividerOfKind(pattern) : () => true;
    if (!this.refersBack) return divide;
    return (attempt, start, end) => {
      checkInterrupt(20 + end - start);
      const before = attempt.spans.slice();
      if (divide(attempt, start, end)) return true;
      attempt.spans = before;
      return false;
    };
  }

  private dividerOfKind(pattern: Pattern): Divide {
    switch (pattern.kind) {
      case 'group': {
        const inner = this.divider(pattern.body);
        return (attempt, start, end) => {
          attempt.spans[pattern.index - 1] = [start, end];
          return inner(attempt, start, end);
        };
      }
      case 'backReference':
        return this.copies(pattern.index, 1, 1);
      case 'choice': {
        const branches = pattern.items.map((item) => ({ whole: new Automaton(item), divide: this.divider(item) }));
        return (attempt, start, end) =>
          branches.some(
            ({ whole, divide }) =>
              whole.stops(attempt.subject, start, end).at(-1) === end && divide(attempt, start, end),
          );
      }
      case 'sequence': {
        const { items } = pattern;
        if (items.length === 1) return this.divider(items[0]);
        const first = items.findIndex((_, i) => needsDividing(sequence(items.slice(0, i + 1))));
        return this.pair(sequence(items.slice(0, first || 1)), sequence(items.slice(first || 1)));
      }
      case 'repeat':
        return this.repeatDivider(pattern);
      default:
        return () => true;
    }
  }

  /** `left` takes as much or as little as it prefers, of what leaves a match for `right`. */
  private pair(left: Pattern, right: Pattern, divideLeft = this.divider(left)): Divide {
    const [forward, backward] = [new Automaton(left), new Automaton(right, true)];
    const divideRight = this.divider(right);
    const shortest = preferenceOf(left) === 'shortest';
    return (attempt, start, end) => {
      const fitting = new Set(backward.stops(attempt.subject, end, start));
      const middles = forward.stops(attempt.subject, start, end).filter((middle) => fitting.has(middle));
      return (shortest ? middles : middles.reverse()).some(
        (middle) => divideLeft(attempt, start, middle) && divideRight(attempt, middle, end),
      );
    };
  }

  private copies(index: number, min: number, max: number): Divide {
    const fold = this.regex.ignoreCase ? lowerCodePoint : Number;
    return ({ subject, spans }, start, end) => {
      const span = spans[index - 1];
      if (!span) return false;
      const length = span[1] - span[0];
      if (length === 0) return start === end;
      const count = (end - start) / length;
      if (!Number.isInteger(count) || count < min || count > max) return false;
      return subject
        .subarray(start, end)
        .every((code: number, i: number) => fold(code) === fold(subject[span[0] + (i % length)]));
    };
  }

  /** A group inside a repeat holds what the last round matched. */
  private repeatDivider(repeat: Repeat): Divide {
    const { body, min, max } = repeat;
    if (max === 0) return () => true;
    if (body.kind === 'backReference') return this.copies(body.index, min, max);
    const refersBack = hasKind(body, 'backReference');
    if (min > 0 && !refersBack) return this.pair({ ...repeat, min: min - 1, max: max - 1 }, body, () => true);

    const [round, divide] = [new Automaton(body), this.divider(body)];
    const shortest = preferenceOf(body) === 'shortest';
    return (attempt, start, end) => {
      if (start === end && min === 0 && shortest) return true;
      const before = attempt.spans;
      const deadEnds = new Set<string>();
      const pending = [{ from: start, to: start, count: 0 }];
      for (let last = pending.pop(); last; last = pending.pop()) {
        const { from, to, count } = last;
        attempt.spans = [...before];
        const done = to === end && count >= Math.max(min, 1);
        if (count > 0 && (done || refersBack) && !divide(attempt, from, to)) continue;
        if (done) return true;
        const key = `${to} ${max === Infinity ? Math.min(count, min) : count}`;
        if (count === max || deadEnds.has(key)) continue;
        deadEnds.add(key);
        // An empty round is only for making up the minimum.
        const stops = round.stops(attempt.subject, to, end).filter((stop) => stop > to || to === end || count < min);
        for (const stop of shortest ? stops.reverse() : stops) pending.push({ from: to, to: stop, count: count + 1 });
        if (pending.length + deadEnds.size > MAX_PENDING_ROUNDS)
          throw invalidRegex('regular expression is too complex');
      }
      attempt.spans = before;
      return start === end && min === 0;
    };
  }
}
