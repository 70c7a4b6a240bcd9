import { checkInterrupt } from '../../../types/interrupts.js';
import { PgError } from '../../../types/pg-error.js';

const MAX_CACHED = 200;
const MAX_TEMPLATE_LENGTH = 2 ** 20;
/** A longer template is neither cached nor lowered. */
export const LONGEST_PLAIN_TEMPLATE = 1000;

/** The literal characters at a place in a template, and where the template goes on. */
export function literalAt(template: string, at: number): { characters: string[]; quoted: boolean; end: number } {
  if (template[at] !== '"') {
    const start = template.startsWith('\\"', at) ? at + 1 : at;
    const character = String.fromCodePoint(template.codePointAt(start)!);
    return { characters: [character], quoted: false, end: start + character.length };
  }
  let text = '';
  for (at++; at < template.length && template[at] !== '"'; at++) {
    text += template[at] === '\\' && at + 1 < template.length ? template[++at] : template[at];
  }
  return { characters: [...text], quoted: true, end: at + 1 };
}

/** Remembers what a template parses to, since a query uses the same one for every row. */
export function cached<T>(parse: (template: string) => T): (template: string) => T {
  const known = new Map<string, T>();
  return (template) => {
    if (template.length > MAX_TEMPLATE_LENGTH) throw new PgError('program_limit_exceeded', 'format string is too long');
    if (template.length > LONGEST_PLAIN_TEMPLATE) {
      checkInterrupt(template.length * 20);
      return parse(template);
    }
    if (known.size >= MAX_CACHED) known.clear();
    if (!known.has(template)) known.set(template, parse(template));
    return known.get(template)!;
  };
}

export function ordinalSuffix(digits: string, upper: boolean): string {
  const suffix = (digits.at(-2) !== '1' && ['th', 'st', 'nd', 'rd'][Number(digits.at(-1))]) || 'th';
  return upper ? suffix.toUpperCase() : suffix;
}

const ROMAN_DIGITS = ['', 'a', 'aa', 'aaa', 'ab', 'b', 'ba', 'baa', 'baaa', 'ac'];

/** For 1 to 3999. */
export function romanNumeral(value: number): string {
  return [...String(value)]
    .map((digit, at, all) =>
      ROMAN_DIGITS[Number(digit)].replace(
        /./g,
        (letter) => 'IVXLCDM'[(all.length - 1 - at) * 2 + 'abc'.indexOf(letter)],
      ),
    )
    .join('');
}
