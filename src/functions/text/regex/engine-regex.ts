import { intersection, union, type CharacterSet } from './character-set.js';
import { hasKind, partsOf, sequence, somePart, type Anchor, type Pattern } from './pattern.js';

/** A pattern in the syntax of the engine's RE2. */
export interface EngineRegex {
  readonly source: string;
  /** It means the same only for ASCII text. */
  readonly asciiOnly: boolean;
  /** Set if RE2 may be slow on it: the longest text that it is sure to get through soon, since it cannot be stopped. */
  readonly longestText?: number;
}

const ANCHORS: Partial<Record<Anchor, string>> = {
  start: '^',
  end: '$',
  lineStart: '(?m:^)',
  lineEnd: '(?m:$)',
  wordEdge: '\\b',
  notWordEdge: '\\B',
};
const ASCII: CharacterSet = [[0, 127]];
const WORD: CharacterSet = [
  [48, 57],
  [65, 90],
  [95, 95],
  [97, 122],
];
/** RE2 refuses more repeats than 1000, and compiles a class of all letters slowly. */
const MAX_COPIES = 1000;
const MAX_RANGES = 3000;
/** With many classes in a row RE2 can run out of cached states, and then takes a step for each at every character. */
const MANY_CLASSES = 50;
const MAX_ROW_STEPS = 100_000;

function printCode(code: number): string {
  const character = String.fromCodePoint(code);
  return /\w/.test(character) ? character : `\\x{${code.toString(16)}}`;
}

function printSet(set: CharacterSet): string {
  if (set.length === 0) return '[^\\x{0}-\\x{10ffff}]';
  return `[${set.map(([low, high]) => printCode(low) + (high > low ? `-${printCode(high)}` : '')).join('')}]`;
}

function print(pattern: Pattern, ascii: boolean): string {
  const parts = partsOf(pattern).map((part) => print(part, ascii));
  switch (pattern.kind) {
    case 'set':
      return printSet(ascii ? intersection(pattern.set, ASCII) : pattern.set);
    case 'anchor':
      return ANCHORS[pattern.anchor]!;
    case 'group':
      return `(${parts[0]})`;
    case 'choice':
      return `(?:${parts.join('|')})`;
    case 'repeat':
      return `(?:${parts[0]}){${pattern.min},${pattern.max === Infinity ? '' : pattern.max}}${pattern.prefers === 'shortest' ? '?' : ''}`;
    default:
      return parts.join('');
  }
}

/** The sum of `cost` over the sets, once repeats are written out. */
function weight(pattern: Pattern, cost: (set: CharacterSet) => number): number {
  if (pattern.kind === 'set') return cost(pattern.set);
  const copies = pattern.kind === 'repeat' ? Math.max(pattern.max === Infinity ? 1 : pattern.max, pattern.min) : 1;
  return (
    copies * partsOf(pattern).reduce((sum, part) => sum + weight(part, cost), 1e-3 + Number(pattern.kind === 'anchor'))
  );
}

function startsWithWord(pattern: Pattern | undefined): boolean {
  const set = pattern?.kind === 'repeat' && pattern.min > 0 ? pattern.body : pattern;
  return set?.kind === 'set' && String(union([...intersection(set.set, ASCII), ...WORD])) === String(WORD);
}

/** RE2 has only an edge of either kind, which is a start of a word when a word character must follow. */
function withPlainEdges(pattern: Pattern): Pattern {
  if (pattern.kind !== 'sequence') return pattern;
  return sequence(
    pattern.items.map((item, i) => {
      if (item.kind !== 'anchor' || (item.anchor !== 'wordStart' && item.anchor !== 'wordEnd')) return item;
      const inside = pattern.items[item.anchor === 'wordStart' ? i + 1 : i - 1];
      return startsWithWord(inside) ? { kind: 'anchor', anchor: 'wordEdge' } : item;
    }),
  );
}

/** The engine turns plain text with anchors into a LIKE, and takes an anchor inside it for one at an end. */
function hasInnerAnchor(pattern: Pattern): boolean {
  const isOnce = (part: Pattern): boolean => part.kind === 'repeat' && part.min === 1 && part.max === 1;
  const inLine = (part: Pattern): readonly Pattern[] =>
    part.kind === 'sequence' || isOnce(part) ? partsOf(part).flatMap(inLine) : [part];
  const items = inLine(pattern);
  const isAnchor = (item: Pattern, anchor: Anchor): boolean => item.kind === 'anchor' && item.anchor === anchor;
  return items.some(
    (item, at) => (at > 0 && isAnchor(item, 'start')) || (at < items.length - 1 && isAnchor(item, 'end')),
  );
}

/** RE2 agrees on whether there is a match. For where it is, see `matchesAlike`. */
export function engineRegex(given: Pattern): EngineRegex | undefined {
  const pattern = withPlainEdges(given);
  const lacking = (part: Pattern): boolean => part.kind === 'anchor' && !ANCHORS[part.anchor];
  if (hasKind(pattern, 'look', 'backReference') || somePart(pattern, lacking)) return undefined;
  if (hasInnerAnchor(pattern) || weight(pattern, () => 1) > MAX_COPIES) return undefined;
  const asciiOnly =
    weight(pattern, (set) => set.length) > MAX_RANGES ||
    somePart(pattern, (part) => part.kind === 'anchor' && /word/i.test(part.anchor));
  const classes = weight(pattern, (set) => Number(set.length > 2 || set.some(([low, high]) => low < high)));
  const longestText = classes > MANY_CLASSES ? Math.floor(MAX_ROW_STEPS / classes) : undefined;
  return { source: print(pattern, asciiOnly), asciiOnly, longestText };
}

export function mayBeEmpty(pattern: Pattern): boolean {
  if (pattern.kind === 'set') return false;
  if (pattern.kind === 'choice') return pattern.items.some(mayBeEmpty);
  return (pattern.kind === 'repeat' && pattern.min === 0) || partsOf(pattern).every(mayBeEmpty);
}

function firstCharacters(pattern: Pattern): CharacterSet {
  if (pattern.kind === 'set') return pattern.set;
  const parts = partsOf(pattern);
  const solid = pattern.kind === 'sequence' ? parts.findIndex((part) => !mayBeEmpty(part)) : -1;
  return union((solid < 0 ? parts : parts.slice(0, solid + 1)).flatMap(firstCharacters));
}

/** Only single characters repeat, and there is no choice: taking the most at each turn takes the most overall. */
function isFlat(pattern: Pattern): boolean {
  return !somePart(pattern, (part) => part.kind === 'choice' || (part.kind === 'repeat' && part.body.kind !== 'set'));
}

/** The next character always decides the way, so there is one match of each length, with one division. */
function isDeterministic(pattern: Pattern, following: CharacterSet = []): boolean {
  const overlap = (a: CharacterSet, b: CharacterSet): boolean => intersection(a, b).length > 0;
  switch (pattern.kind) {
    case 'sequence':
      return pattern.items.every((item, i) =>
        isDeterministic(
          item,
          firstCharacters(sequence([...pattern.items.slice(i + 1), { kind: 'set', set: following }])),
        ),
      );
    case 'choice': {
      const firsts = pattern.items.map(firstCharacters);
      return pattern.items.every(
        (item, i) =>
          !mayBeEmpty(item) &&
          isDeterministic(item, following) &&
          !firsts.slice(0, i).some((first) => overlap(first, firsts[i])),
      );
    }
    case 'repeat': {
      const { body, min, max } = pattern;
      const first = firstCharacters(body);
      if (mayBeEmpty(body) || (min < max && overlap(first, following))) return false;
      if (max > 1 && hasKind(body, 'group')) return false;
      return isDeterministic(body, max > 1 ? union([...first, ...following]) : following);
    }
    default:
      return partsOf(pattern).every((part) => isDeterministic(part, following));
  }
}

/**
 * Like `isFlat`, where every repeat is lazy. It may end in a choice of one character or the text's end, as
 * `key=(.*?)(&|$)` does.
 */
function takesShortest(pattern: Pattern): boolean {
  if (somePart(pattern, (part) => part.kind === 'repeat' && part.prefers === 'longest')) return false;
  const unwrapped = (part: Pattern): Pattern =>
    part.kind === 'group' || (part.kind === 'sequence' && part.items.length === 1) ? unwrapped(partsOf(part)[0]) : part;
  const isStop = (part: Pattern): boolean => part.kind === 'set' || (part.kind === 'anchor' && part.anchor === 'end');
  const items = pattern.kind === 'sequence' ? pattern.items : [pattern];
  const last = unwrapped(items[items.length - 1]);
  const endsInStop = last.kind === 'choice' && last.items.map(unwrapped).every(isStop);
  return isFlat(endsInStop ? sequence(items.slice(0, -1)) : pattern);
}

/** Whether RE2, which takes the first way that works, is sure to find the spans that Postgres finds. */
export function matchesAlike(pattern: Pattern): boolean {
  if (somePart(pattern, (part) => part.kind === 'repeat' && part.prefers === 'shortest')) return takesShortest(pattern);
  const takesLongest = (part: Pattern): boolean => isFlat(part) || isDeterministic(part);
  if (takesLongest(pattern)) return true;
  // With the end fixed, it is enough that each group and each run between groups takes the longest it can.
  const last = partsOf(pattern).at(-1);
  if (pattern.kind !== 'sequence' || last?.kind !== 'anchor' || last.anchor !== 'end') return false;
  const runs: Pattern[][] = [[]];
  for (const item of pattern.items) {
    if (hasKind(item, 'group')) runs.push([item], []);
    else runs.at(-1)!.push(item);
  }
  return runs.map(sequence).every(takesLongest);
}
