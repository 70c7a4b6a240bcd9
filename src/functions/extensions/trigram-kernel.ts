/** pg_trgm's `similarity` of short texts. The trigrams of ASCII are few enough to have a mark each. */

import type { RowKernel } from '../../engine/kernel.js';
import { pairKernel, type Span } from '../json/document-pairs.js';
import { ratio } from './trigrams.js';

/** A space, ten digits and 26 letters. */
const SYMBOL_COUNT = 37;
const NOT_ASCII = 255;
const SYMBOLS = Uint8Array.from({ length: 256 }, (_, code) =>
  code < 0x80 ? parseInt(String.fromCharCode(code), 36) + 1 || 0 : NOT_ASCII,
);

/** The trigrams of one text at a time. */
class TrigramSet {
  /** A trigram is in the set while its mark is the `round`. */
  readonly marks = new Float64Array(SYMBOL_COUNT ** 3);
  round = 0;
  size = 0;
  /** How many of them the other set had. */
  shared = 0;

  /** False for a text that is not ASCII. */
  fill({ bytes, start, length }: Span, other: TrigramSet): boolean {
    const { marks } = this;
    const round = ++this.round;
    this.size = this.shared = 0;
    for (let at = 0, first = 0, second = 0; at <= length; at++) {
      const third = at < length ? SYMBOLS[bytes[start + at]] : 0;
      if (third === NOT_ASCII) return false;
      const trigram = (first * SYMBOL_COUNT + second) * SYMBOL_COUNT + third;
      first = third === 0 ? 0 : second;
      second = third;
      if (trigram === 0 || marks[trigram] === round) continue;
      marks[trigram] = round;
      this.size++;
      if (other.marks[trigram] === other.round) this.shared++;
    }
    return true;
  }
}

/** Every call site uses these two, so a constant's set is filled again for each chunk. */
let sets: readonly [TrigramSet, TrigramSet] | undefined;

/** `score` takes the pairs that are not ASCII. */
export function similarityKernel(
  constants: readonly (string | undefined)[],
  score: (a: string, b: string) => number,
): RowKernel {
  const textOf = ({ bytes, start, length }: Span): string => bytes.toString('utf8', start, start + length);
  const isSwapped = constants[1] !== undefined;
  const hasConstant = constants.some((constant) => constant !== undefined);
  return {
    over(columns) {
      const [first, second] = (sets ??= [new TrigramSet(), new TrigramSet()]);
      let isFilled = false;
      const kernel = pairKernel(constants, (left, right, results) => {
        if (!isFilled || !hasConstant) isFilled = first.fill(isSwapped ? right : left, second);
        if (!isFilled || !second.fill(isSwapped ? left : right, first))
          results.addScalar(score(textOf(left), textOf(right)));
        else results.addScalar(second.shared === 0 ? 0 : ratio(second.shared, first.size, second.size));
        return true;
      });
      return kernel.over(columns);
    },
  };
}
