import type { Sample } from './column-statistics.js';

/** The most distinct numbers whose spellings are remembered. */
const REMEMBERED = 4096;

/** Two spellings of one number. */
export interface Clash {
  readonly first: Sample;
  readonly second: Sample;
}

/** Finds values such as 1.1 and 1.10, which are one number but may be two sections or versions. */
export class TrailingZeros {
  /** The first two fractions that differ only by trailing zeros. */
  fractions: Clash | undefined;
  /** The first value that ends in a needless zero. */
  padded: Sample | undefined;

  private readonly spellings = new Map<string, Sample>();
  private firstScale: number | undefined;
  private hasMixedScales = false;

  /** Whether some fractions are padded and others are shorter, as a program that prints amounts would not leave them. */
  get isUneven(): boolean {
    return this.hasMixedScales && this.padded !== undefined;
  }

  /** Whether the column has too many values to tell that no two of them clash. */
  get isUnsure(): boolean {
    return this.spellings.size >= REMEMBERED && this.isUneven;
  }

  /** Call it for each fraction. It says whether `add` needs the text, which most cells of a long column do not. */
  wants(scale: number, endsInZero: boolean): boolean {
    this.hasMixedScales ||= scale !== (this.firstScale ??= scale);
    if (this.fractions) return false;
    if (this.spellings.size < REMEMBERED || (endsInZero && !this.padded)) return true;
    return this.isUneven;
  }

  add(sample: Sample): void {
    const { text } = sample;
    const bare = text.replace(/0+$/, '');
    if (bare !== text) this.padded ??= sample;
    const first = this.spellings.get(bare);
    if (!first && this.spellings.size < REMEMBERED) this.spellings.set(bare, sample);
    if (first && first.text !== text) this.fractions = { first, second: sample };
  }
}
