/** A longer run of letters is counted but not kept. */
export const LONGEST_WORD = 200;

/** Scripts that put no spaces between words. Each character is a word, and a longer one is found as a phrase. */
const UNSPACED = '\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}\\p{sc=Thai}\\p{sc=Lao}\\p{sc=Khmer}\\p{sc=Myanmar}';
const SPACED_LETTER = `[[\\p{L}\\p{N}]--[${UNSPACED}]]`;
const WORD = new RegExp(`${SPACED_LETTER}[${SPACED_LETTER}\\p{M}]{0,1000}|[\\p{L}\\p{N}]\\p{M}{0,30}`, 'gv');
const LOW_SURROGATES = /[\udc00-\udfff]/g;

/** The form in which words are compared: one case, and one way to write each letter. */
export function foldWord(word: string): string {
  if (/^\w*$/.test(word)) return word.toLowerCase();
  const lower = word.normalize('NFKC').toLowerCase().toUpperCase().toLowerCase();
  return lower.replaceAll('ς', 'σ').replaceAll('i\u0307', 'i').normalize('NFKC');
}

/** `number` counts words and `position` characters, both from 1. */
export type OnWord = (word: string, number: number, position: number) => void;

/** Finds the words of one text, which may come in pieces that end anywhere but inside a character. */
export class WordSplitter {
  private rest = '';
  private words = 0;
  /** The characters before `rest`. */
  private characters = 0;

  constructor(private readonly onWord: OnWord) {}

  add(piece: string, isLast: boolean): void {
    const text = this.rest + piece;
    const length = /[\udc00-\udfff]/.test(text) ? codePoints : (part: string): number => part.length;
    let counted = 0;
    let kept = text.length;
    for (const { 0: word, index } of text.matchAll(WORD)) {
      if (!isLast && index + word.length === text.length) {
        kept = index;
        break;
      }
      this.characters += length(text.slice(counted, index));
      counted = index;
      this.words++;
      if (word.length <= LONGEST_WORD) this.onWord(foldWord(word), this.words, this.characters + 1);
    }
    this.characters += length(text.slice(counted, kept));
    this.rest = text.slice(kept);
  }

  get count(): number {
    return this.words;
  }
}

function codePoints(text: string): number {
  return text.length - (text.match(LOW_SURROGATES)?.length ?? 0);
}
