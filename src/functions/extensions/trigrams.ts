/** The trigrams of a text, and the similarities that pg_trgm defines on them. */
import { checkInterrupt } from '../../types/interrupts.js';
import { legacyCrc } from '../../types/legacy-crc.js';
import { keepingLast } from '../registry/memoized.js';
import { checkShortEnough, lowerCase } from '../text/characters.js';

/** Three bytes, the first of them highest. */
type Trigram = number;

const WORD = /[\p{Alphabetic}\p{Nd}]+/gu;
const IS_ASCII = /^[ -~]*$/;
const LONGEST_PLAIN = 1000;
/** Up to this many are quickest to sort by insertion. */
const MOST_INSERTED = 64;
const SPACE = 0x20;
const TWO_SPACES = 0x2020;

/** Three characters that are not all ASCII are named by three bytes of a checksum. */
function hashed(characters: string): Trigram {
  const crc = legacyCrc(characters);
  return ((crc & 0xff) << 16) | (crc & 0xff00) | ((crc >> 16) & 0xff);
}

/** In the order of the text, with repeats. `wordStarts` gets the position of each word's first. */
function trigramsOf(text: string, wordStarts?: Set<number>): Trigram[] {
  checkShortEnough(text);
  if (!wordStarts && text.length <= LONGEST_PLAIN && IS_ASCII.test(text)) return asciiTrigrams(text);
  const trigrams: Trigram[] = [];
  for (const word of lowerCase(text).match(WORD) ?? []) {
    checkInterrupt(word.length * 5);
    wordStarts?.add(trigrams.length);
    let [first, second] = [SPACE, SPACE];
    for (const character of `${word} `) {
      const third = character.codePointAt(0)!;
      const isAscii = (first | second | third) < 0x80;
      trigrams.push(
        isAscii ? (first << 16) | (second << 8) | third : hashed(String.fromCodePoint(first, second, third)),
      );
      first = second;
      second = third;
    }
  }
  return trigrams;
}

function asciiTrigrams(text: string): Trigram[] {
  const trigrams: Trigram[] = [];
  let before = TWO_SPACES;
  for (let at = 0; at <= text.length; at++) {
    const code = at < text.length ? text.charCodeAt(at) : SPACE;
    const lower = code | SPACE;
    const isInWord = (code >= 0x30 && code <= 0x39) || (lower >= 0x61 && lower <= 0x7a);
    if (isInWord || before !== TWO_SPACES) trigrams.push((before << 8) | (isInWord ? lower : SPACE));
    before = isInWord ? ((before << 8) | lower) & 0xffff : TWO_SPACES;
  }
  return trigrams;
}

export function showTrigrams(text: string): string[] {
  // Postgres orders them as signed bytes.
  const sorted = [...new Set(trigramsOf(text))].sort((a, b) => (a ^ 0x808080) - (b ^ 0x808080));
  return sorted.map((trigram) => {
    const letters = String.fromCharCode(trigram >> 16, (trigram >> 8) & 0xff, trigram & 0xff);
    return /^[a-zA-Z\d ]+$/.test(letters) ? letters : `0x${trigram.toString(16).padStart(6, '0')}`;
  });
}

/** Gives a text's set of trigrams, and keeps the last, since one side of a comparison is mostly a constant. */
export function trigramSets(): (text: string) => ReadonlySet<Trigram> {
  return keepingLast((text) => new Set(trigramsOf(text)));
}

export function ratio(shared: number, first: number, second: number): number {
  return Math.fround(shared / (first + second - shared));
}

/** Gives a text's trigrams in order, each once, and keeps the last. */
export function trigramLists(): (text: string) => readonly Trigram[] {
  return keepingLast((text) => {
    const all = trigramsOf(text);
    if (all.length > MOST_INSERTED) return [...new Set(all)].sort((a, b) => a - b);
    const sorted: Trigram[] = [];
    for (const trigram of all) {
      if (sorted.includes(trigram)) continue;
      let at = sorted.length;
      for (; at > 0 && sorted[at - 1] > trigram; at--) sorted[at] = sorted[at - 1];
      sorted[at] = trigram;
    }
    return sorted;
  });
}

export function similarity(a: readonly Trigram[], b: readonly Trigram[]): number {
  let shared = 0;
  for (let left = 0, right = 0; left < a.length && right < b.length;) {
    const order = a[left] - b[right];
    if (order === 0) shared++;
    if (order <= 0) left++;
    if (order >= 0) right++;
  }
  return shared === 0 ? 0 : ratio(shared, a.length, b.length);
}

/**
 * The greatest similarity of `wanted` to a run of the text's trigrams, which with `wholeWords` is a run of words.
 * Like Postgres it slides a window whose start never moves back, and so it can miss the very best run.
 */
export function wordSimilarity(wanted: ReadonlySet<Trigram>, text: string, wholeWords: boolean): number {
  const wordStarts = new Set<number>();
  const trigrams = trigramsOf(text, wordStarts);
  /** The window's trigrams, each with its last position. */
  const held = new Map<Trigram, number>();
  let start = wholeWords ? 0 : trigrams.findIndex((trigram) => wanted.has(trigram));
  if (start < 0) return 0;
  let [shared, best] = [0, 0];
  for (let end = start; end < trigrams.length; end++) {
    const isWanted = wanted.has(trigrams[end]);
    if (isWanted && !held.has(trigrams[end])) shared++;
    held.set(trigrams[end], end);
    const endsWord = wordStarts.has(end + 1) || end + 1 === trigrams.length;
    if (!(wholeWords ? endsWord : isWanted)) continue;

    checkInterrupt(5 * (end - start));
    let chosen = { start, shared, similarity: ratio(shared, wanted.size, held.size) };
    for (let from = start, common = shared, size = held.size; from <= end; from++) {
      const similarity = !wholeWords || wordStarts.has(from) ? ratio(common, wanted.size, size) : 0;
      if (similarity > chosen.similarity) chosen = { start: from, shared: common, similarity };
      if (held.get(trigrams[from]) !== from) continue;
      size--;
      if (wanted.has(trigrams[from])) common--;
    }
    for (; start < chosen.start; start++) if (held.get(trigrams[start]) === start) held.delete(trigrams[start]);
    shared = chosen.shared;
    best = Math.max(best, chosen.similarity);
  }
  return best;
}
