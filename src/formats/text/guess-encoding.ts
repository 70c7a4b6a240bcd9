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

/** For each code page, the letters that its languages mostly use. The first wins a tie. */
const LATIN_PAGES: readonly (readonly [string, string])[] = [
  ['windows-1252', 'àáâãäåæçèéêëìíîïñòóôõöøùúûüßœ’‘“”–—…€£°'],
  ['windows-1250', 'áäâăąćčçďéęěíîłľńňóôöőřśšşťţúůüűýźżžß„“”–—…€°'],
  ['windows-1254', 'âçğıi̇öşü’‘“”–—…€°'],
  ['macintosh', 'àáâãäåæçèéêëìíîïñòóôõöøùúûüßœ’‘“”–—…€£°'],
];

/** The likeliest code page of text that is not UTF-8, or undefined when the text does not tell. */
export function guessCodePage(bytes: Buffer): string | undefined {
  const words = (bytes.toString('latin1').match(FOREIGN_WORD) ?? []).slice(0, MAX_WORDS);
  const sample = Buffer.from(words.join(' '), 'latin1');
  // Latin languages put an accent here and there; other scripts fill whole words with high bytes.
  const dense = words.filter((word) => /[\x80-\xff]{3}|^([\x80-\xff].){2,}$/.test(word) && !/[a-z]{2}/.test(word));
  if (dense.length * 3 < words.length) return latinPage(sample);
  const [best] = analyse(sample).filter(({ name }) => !NOT_DENSE.test(name) && iconv.encodingExists(name));
  if (best?.confidence >= SURE && !iconv.decode(sample, best.name).includes('\ufffd')) return best.name;
  return readsAsCyrillic(sample) ? 'windows-1251' : readsAsJapanese(sample) ? 'shift_jis' : undefined;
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

function latinPage(sample: Buffer): string {
  const scores = LATIN_PAGES.map(([page, letters]) => {
    const text = iconv.decode(sample, page);
    const usual = [...text.toLowerCase()].filter((character) => letters.includes(character)).length;
    return usual - 2 * (text.match(/\p{Ll}\p{Lu}|\ufffd/gu)?.length ?? 0);
  });
  return LATIN_PAGES[scores.indexOf(Math.max(...scores))][0];
}
