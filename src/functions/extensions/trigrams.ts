/** The trigrams of a text, and the similarities that pg_trgm defines on them. */
import { checkInterrupt } from '../../types/interrupts.js';
import { legacyCrc } from '../../types/legacy-crc.js';
import { keepingLast } from '../registry/memoized.js';
import { checkShortEnough, lowerCase } from '../text/characters.js';

/** Three bytes, the first of them highest. */
type Trigram = number;

const WORD = /[\p{Alphabetic}\p{Nd}]+/gu;
const SPACE = 0x20;

/** Three characters that are not all ASCII are named by three bytes of a checksum. */
function hashed(characters: string): Trigram {
  const crc = legacyCrc(characters);
  return ((crc & 0xff) << 16) | (crc & 0xff00) | ((crc >> 16) & 0xff);
}

/** In the order of the text, with repeats. `wordStarts` gets the position of each word's first. */
function trigramsOf(text: string, wordStarts?: Set<number>): Trigram[] {
  checkShortEnough(text);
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

function ratio(shared: number, first: number, second: number): number {
  return Math.fround(shared / (first + second - shared));
}

export function similarity(a: ReadonlySet<Trigram>, b: ReadonlySet<Trigram>): number {
  let shared = 0;
  for (const trigram of a) if (b.has(trigram)) shared++;
  return shared === 0 ? 0 : ratio(shared, a.size, b.size);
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
