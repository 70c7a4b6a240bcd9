import type { ByteWriter } from '../byte-writer.js';
import { PgError } from '../pg-error.js';
import { rescale } from './decimal.js';
import { isFiniteNumeric, MAX_NUMERIC_SCALE, numericOfDecimal } from './numeric-text.js';

const NEGATIVE = 0x4000;
const SPECIALS: Record<string, number> = { NaN: 0xc000, Infinity: 0xd000, '-Infinity': 0xf000 };

/** A count, a weight, a sign and a scale, then digits in base 10,000. */
export function writeNumeric(value: string, out: ByteWriter): void {
  if (!isFiniteNumeric(value)) {
    for (const word of [0, 0, SPECIALS[value], value === 'NaN' ? 0 : 32]) out.int16(word);
    return;
  }
  const negative = value[0] === '-';
  const [whole, fraction = ''] = value.slice(negative ? 1 : 0).split('.');
  const wholeGroups = Math.ceil(whole.length / 4);
  const digits = whole.padStart(wholeGroups * 4, '0') + fraction.padEnd(Math.ceil(fraction.length / 4) * 4, '0');
  const groups: number[] = [];
  for (let at = 0; at < digits.length; at += 4) groups.push(Number(digits.slice(at, at + 4)));
  while (groups.at(-1) === 0) groups.pop();
  const first = Math.max(0, groups.findIndex(Boolean));
  out.int16(groups.length - first);
  out.int16(groups.length ? wholeGroups - 1 - first : 0);
  out.int16(negative ? NEGATIVE : 0);
  out.int16(fraction.length);
  for (let index = first; index < groups.length; index++) out.int16(groups[index]);
}

/** `word` gives the next unsigned 16 bits. */
export function readNumeric(word: () => number): string {
  const [count, weight, sign, scale] = [word(), (word() << 16) >> 16, word(), word()];
  const special = Object.keys(SPECIALS).find((name) => SPECIALS[name] === sign);
  if (!special && sign !== 0 && sign !== NEGATIVE) throw invalid('sign');
  if (scale > MAX_NUMERIC_SCALE) throw invalid('scale');
  let digits = sign === NEGATIVE ? '-0' : '0';
  for (let index = 0; index < count; index++) {
    const group = word();
    if (group > 9999) throw invalid('digit');
    digits += String(group).padStart(4, '0');
  }
  return (
    special ?? numericOfDecimal(rescale({ units: BigInt(digits), scale: (count - 1 - weight) * 4 }, scale, 'truncate'))
  );
}

function invalid(part: string): PgError {
  return new PgError('invalid_binary_representation', `invalid ${part} in external "numeric" value`);
}
