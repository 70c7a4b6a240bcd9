import { fitNumeric, formatDecimal, numericMultiply, parseNumeric, rescale } from '../../../types/numeric/index.js';
import { PgError } from '../../../types/pg-error.js';
import { numericTypmod } from '../../../types/pg-type.js';
import { parseNumberTemplate, type NumberTemplate } from './number-template.js';

export function toNumber(text: string, templateText: string): string | null {
  if (!templateText) return null;
  const template = parseNumberTemplate(templateText);
  const { keys, whole, shift } = template;
  if (keys.has('EEEE')) throw new PgError('feature_not_supported', '"EEEE" not supported for input');
  if (keys.has('RN') || keys.has('rn')) throw new PgError('feature_not_supported', '"RN" not supported for input');
  const { number, scale } = new NumberScanner([...text], template).scan();
  const value = fitNumeric(parseNumeric(number), numericTypmod(whole + shift + scale, scale));
  // Postgres multiplies by a power of ten that has at least 16 decimals.
  return shift
    ? numericMultiply(value, formatDecimal(rescale({ units: 1n, scale: shift }, Math.max(shift, 16))))
    : value;
}

const isDigit = (character = ''): boolean => character >= '0' && character <= '9';
const isSign = (character?: string): boolean => character === '-' || character === '+';

/** Each node of the template takes one character of the text, or none. */
class NumberScanner {
  private at = 0;
  private sign = ' ';
  private digits = '';
  private decimals?: number;

  constructor(
    private readonly characters: readonly string[],
    private readonly template: NumberTemplate,
  ) {}

  scan(): { number: string; scale: number } {
    const { nodes, keys } = this.template;
    for (const { key } of nodes) {
      const next = this.characters[this.at];
      if (next === undefined) break;
      if (key === '9' || key === '0' || key === '.') {
        this.readPlace(key);
        this.at++;
      } else if (key === undefined || (key === ',' && next === ',' && !keys.has('FM'))) this.at++;
      else if ((key === 'MI' && next === '-') || (key === 'PL' && next === '+') || (key === 'SG' && isSign(next)))
        this.takeSign();
      else if (['L', 'MI', 'PL', 'SG'].includes(key)) this.skipSymbols(1);
      else if (key.toUpperCase() === 'TH' && !keys.has('.')) this.skipSymbols(2);
    }
    return { number: this.sign + this.digits.replace(/\.$/, ''), scale: this.decimals ?? 0 };
  }

  private readPlace(key: string): void {
    const { characters } = this;
    const { keys, anchoredSign, fraction } = this.template;
    if (characters[this.at] === ' ') this.at++;
    const first = characters[this.at];
    if (
      this.sign === ' ' &&
      key !== '.' &&
      !/\d/.test(this.digits) &&
      (isSign(first) || (first === '<' && keys.has('PR')))
    )
      this.takeSign();

    const character = characters[this.at];
    const isPoint = character === '.' && keys.has('.') && this.decimals === undefined;
    if (isDigit(character) && this.decimals === fraction) return;
    const taken = isPoint || isDigit(character);
    if (taken) {
      this.digits += character;
      this.decimals = isPoint ? 0 : this.decimals === undefined ? undefined : this.decimals + 1;
    }
    if (this.sign !== ' ' || !/\d/.test(this.digits)) return;
    if (anchoredSign && taken && isSign(characters[this.at + 1])) this.sign = characters[++this.at];
    else if (!anchoredSign && !taken && isSign(character) && ['MI', 'PL', 'SG'].some((name) => keys.has(name)))
      this.sign = character;
  }

  private takeSign(): void {
    this.sign = this.characters[this.at++] === '+' ? '+' : '-';
  }

  private skipSymbols(count: number): void {
    for (; count > 0 && /[^\d.,+-]/.test(this.characters[this.at] ?? ''); count--) this.at++;
  }
}
