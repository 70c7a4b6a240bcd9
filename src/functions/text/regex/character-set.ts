import { checkInterrupt, uninterrupted } from '../../../types/interrupts.js';
import { lowerCodePoint, upperCodePoint } from '../characters.js';

export type Range = readonly [low: number, high: number];
/** Ranges of code points, in order and apart. */
export type CharacterSet = readonly Range[];

export const LAST_CODE_POINT = 0x10ffff;
/** In a wider range, only the letters that have a case are looked at. */
const WIDEST_PLAIN_RANGE = 3000;
/** A class that no pattern can name, since a bracket's class ends at these characters. */
const CASED = ':]';
const SPACE = '\\t-\\r \\u1680\\u2000-\\u2006\\u2008-\\u200a\\u2028\\u2029\\u205f\\u3000';
const ALNUM = '\\p{Alphabetic}\\p{Nd}';
const UNPRINTABLE = '\\p{Cc}\\p{Cn}\\u2028\\u2029';

/** The classes of the C.UTF-8 locale. */
const CLASSES = new Map([
  [CASED, '\\p{Changes_When_Casemapped}'],
  ['alnum', `[${ALNUM}]`],
  ['alpha', `(?![0-9])[${ALNUM}]`],
  ['word', `[${ALNUM}_]`],
  ['upper', '[\\p{Uppercase}\\p{Lt}]'],
  ['lower', '[\\p{Lowercase}ǅǈǋǲ]'],
  ['print', `[^${UNPRINTABLE}]`],
  ['graph', `[^${UNPRINTABLE}${SPACE}]`],
  ['punct', `[^${UNPRINTABLE}${SPACE}${ALNUM}]`],
]);
const SMALL_CLASSES = new Map([
  ['digit', '[0-9]'],
  ['xdigit', '[0-9A-Fa-f]'],
  ['blank', '[ \\t]'],
  ['space', `[${SPACE}]`],
  ['cntrl', '\\p{Cc}'],
  ['ascii', '\\p{ASCII}'],
]);
const built = new Map<string, CharacterSet>();

export function union(ranges: readonly Range[]): CharacterSet {
  const merged: [number, number][] = [];
  checkInterrupt(10 * ranges.length);
  for (const [low, high] of ranges.toSorted((a, b) => a[0] - b[0])) {
    const last = merged.at(-1);
    if (last && low <= last[1] + 1) last[1] = Math.max(last[1], high);
    else merged.push([low, high]);
  }
  return merged;
}

export function complement(set: CharacterSet): CharacterSet {
  const gaps = [...set, [LAST_CODE_POINT + 1]].map(([low], i): Range => [i ? set[i - 1][1] + 1 : 0, low - 1]);
  return gaps.filter(([low, high]) => low <= high);
}

export function intersection(a: CharacterSet, b: CharacterSet): CharacterSet {
  return complement(union([...complement(a), ...complement(b)]));
}

export function includes(set: CharacterSet, code: number): boolean {
  let [from, to] = [0, set.length];
  while (from < to) {
    const middle = (from + to) >> 1;
    if (code < set[middle][0]) to = middle;
    else if (code > set[middle][1]) from = middle + 1;
    else return true;
  }
  return false;
}

export function withBothCases(low: number, high: number): CharacterSet {
  const ranges: Range[] = [[low, high]];
  const isWide = high - low > WIDEST_PLAIN_RANGE;
  for (const [first, last] of isWide ? intersection(ranges, namedClass(CASED)!) : [[low, high]]) {
    for (let code = first; code <= last; code++) {
      for (const other of [lowerCodePoint(code), upperCodePoint(code)]) {
        if (other < low || other > high) ranges.push([other, other]);
      }
    }
  }
  return union(ranges);
}

function codePointsMatching(source: string, last: number): CharacterSet {
  const ranges: Range[] = [];
  const run = new RegExp(`(?:${source})+`, 'gu');
  const block = 0x800;
  const codes = Array<number>(block);
  for (let first = 0; first <= last; first += block) {
    // Surrogates are no characters, and planes 4 to 13 are empty.
    if (first === 0xd800 || (first >= 0x40000 && first < 0xe0000)) continue;
    for (let i = 0; i < block; i++) codes[i] = first + i;
    const units = first > 0xffff ? 2 : 1;
    for (const match of String.fromCodePoint(...codes).matchAll(run)) {
      ranges.push([first + match.index / units, first + (match.index + match[0].length) / units - 1]);
    }
  }
  return union(ranges);
}

export function namedClass(name: string): CharacterSet | undefined {
  const small = SMALL_CLASSES.get(name);
  const source = small ?? CLASSES.get(name);
  if (source && !built.has(name)) {
    built.set(
      name,
      uninterrupted(() => codePointsMatching(source, small ? 0x3000 : LAST_CODE_POINT)),
    );
  }
  return built.get(name);
}
