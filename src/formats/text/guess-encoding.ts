import { analyse } from 'chardet';
import iconv from 'iconv-lite';

const BYTE_ORDER_MARKS = [
  ['\xef\xbb\xbf', 'utf-8'],
  ['\xff\xfe\0\0', 'utf-32le'],
  ['\0\0\xfe\xff', 'utf-32be'],
  ['\xff\xfe', 'utf-16le'],
  ['\xfe\xff', 'utf-16be'],
] as const;

/** The Unicode encoding that a file's first bytes show, by a mark or by the zeros in wide ASCII characters. */
export function markedEncoding(head: Buffer): string | undefined {
  const start = head.toString('latin1', 0, 4);
  const marked = BYTE_ORDER_MARKS.find(([mark]) => start.startsWith(mark));
  if (marked) return marked[1];
  const pairs = Math.min(head.length >> 1, 256);
  const zeros = [0, 0];
  for (let at = 0; at < pairs * 2; at++) if (head[at] === 0) zeros[at & 1]++;
  if (zeros[1] > pairs / 2 && zeros[0] < pairs / 8) return 'utf-16le';
  return zeros[0] > pairs / 2 && zeros[1] < pairs / 8 ? 'utf-16be' : undefined;
}

/** Words that have a byte above ASCII, in text that was read a byte a character. */
const FOREIGN_WORD = /(?<![A-Za-z])[A-Za-z]*[\x80-\xff][\x40-\x7b\x80-\xff]*/g;
const MAX_WORDS = 2000;
const SURE = 50;
const NOT_DENSE = /^UTF|2022|8859-[129]$|125[02478]$/;

const WESTERN = [
  'àâçéèêëîïôûùüœæ',
  'áéíóúñü',
  'áàâãçéêíóôõúü',
  'äöüßé',
  'àèéìòù',
  'àçèéíïòóúü',
  'æøåé',
  'åäöé',
  'áðéíóúþæö',
  'äöõüšž',
];

/** For each code page, the accented letters of each of its languages. The first page wins a tie. */
const LATIN_PAGES: readonly (readonly [page: string, alphabets: readonly string[]])[] = [
  ['windows-1252', WESTERN],
  ['windows-1250', ['áčďéěíňóřšťúůýž', 'ąćęłńóśźż', 'áäčďéíĺľňóôŕšťúýž', 'áéíóöőúüű', 'čćđšž', 'ăâîşţ', 'äöüß']],
  ['windows-1254', ['âçğıi̇îöşûü']],
  ['windows-1257', ['ąčęėįšųūž', 'āčēģīķļņšūž']],
  ['macintosh', WESTERN],
];
const USUAL_SIGNS = '’‘„“”–—…€£°«»§';
/** Not words of any language: a capital within one, or Central European letters as a Western page shows them. */
const UNLIKELY = /\p{Ll}\p{Lu}|\ufffd|[ìù]\p{L}|è[aiouáí]|ø[áíéì]/gu;
const OTHER_SCRIPTS = [
  'gbk',
  'big5',
  'shift_jis',
  'euc-jp',
  'cp949',
  'windows-1251',
  'koi8-r',
  'windows-1253',
  'windows-1255',
  'windows-1256',
  'windows-874',
];

/** How a code page reads the first words that are not ASCII. */
export interface Reading {
  readonly encoding: string;
  readonly sample: string;
}

export interface Guess {
  /** Undefined when the text does not tell. */
  readonly encoding?: string;
  /** The other code pages that could be right. */
  readonly others: readonly Reading[];
}

/** The likeliest code page of text that is not UTF-8. */
export function guessCodePage(bytes: Buffer): Guess {
  const words = (bytes.toString('latin1').match(FOREIGN_WORD) ?? []).slice(0, MAX_WORDS);
  const sample = Buffer.from(words.join(' '), 'latin1');
  // Latin languages put an accent here and there; other scripts fill whole words with high bytes.
  const dense = words.filter((word) => /[\x80-\xff]{3}|^([\x80-\xff].){2,}$/.test(word) && !/[a-z]{2}/.test(word));
  if (dense.length * 3 < words.length) {
    const guess = latinPage(sample);
    if (guess) return guess;
  }
  const encoding = otherScript(sample);
  return { encoding, others: encoding ? [] : readingsOf(sample, [...OTHER_SCRIPTS, 'windows-1252']) };
}

function otherScript(sample: Buffer): string | undefined {
  const [best] = analyse(sample).filter(({ name }) => !NOT_DENSE.test(name) && iconv.encodingExists(name));
  if (best?.confidence >= SURE && !iconv.decode(sample, best.name).includes('\ufffd')) return best.name;
  if (readsAsCyrillic(sample)) return 'windows-1251';
  return readsAsJapanese(sample) ? 'shift_jis' : undefined;
}

/** Leaves out the encodings that cannot read the sample. */
function readingsOf(sample: Buffer, encodings: readonly string[]): Reading[] {
  return encodings.flatMap((encoding) => {
    const text = iconv.decode(sample, encoding);
    return text.includes('\ufffd') ? [] : [{ encoding, sample: text.split(' ', 3).join(' ').slice(0, 24) }];
  });
}

/** A word counts for a page when one of its languages has all the word's letters. */
function latinScore(text: string, alphabets: readonly string[]): number {
  const isWord = (word: string): boolean => {
    const accented = [...word.toLowerCase()].filter((letter) => letter > '\x7f' && !USUAL_SIGNS.includes(letter));
    return alphabets.some((alphabet) => accented.every((letter) => alphabet.includes(letter)));
  };
  return text.split(' ').filter(isWord).length - (text.match(UNLIKELY)?.length ?? 0);
}

/** Undefined when the bytes pair up as East Asian characters do, and make no word of a Latin language. */
function latinPage(sample: Buffer): Guess | undefined {
  const scored = LATIN_PAGES.map(([page, alphabets]) => {
    const text = iconv.decode(sample, page);
    return { page, text, score: latinScore(text, alphabets) };
  });
  const best = scored.reduce((leader, one) => (one.score > leader.score ? one : leader));
  if (best.score <= 0 && /^(?:[\xa1-\xfe]{2}| )+$/.test(sample.toString('latin1'))) return undefined;
  const others = scored.flatMap(({ page, text, score }) => {
    const own = best.text.split(' ');
    const differing = text.split(' ').find((word, at) => word !== own[at]);
    return score === best.score && differing ? [{ encoding: page, sample: differing }] : [];
  });
  return { encoding: best.page, others };
}

/** For a few words, which are too few for letter statistics: they are cased as words, and have their share of vowels. */
function readsAsCyrillic(sample: Buffer): boolean {
  const text = iconv.decode(sample, 'windows-1251');
  const letters = text.match(/\p{Script=Cyrillic}/gu)?.length ?? 0;
  const vowels = (text.match(/[аеёиоуыэюяіїє]/gi)?.length ?? 0) / letters;
  return letters >= 8 && vowels > 0.33 && vowels < 0.55 && /\p{Lu}\p{Ll}/u.test(text) && !/\p{Ll}\p{Lu}/u.test(text);
}

/** Only Shift JIS starts its common characters with bytes below 0xa0. */
function readsAsJapanese(sample: Buffer): boolean {
  const words = iconv.decode(sample, 'shift_jis');
  return (
    /^[ -~\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5e]+$/.test(words) && !/(^| )[\xa0-\xff]/.test(sample.toString('latin1'))
  );
}
