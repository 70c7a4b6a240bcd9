import { roundHalfEven } from '../../../types/datetime/calendar.js';
import {
  decimalOfDouble,
  formatDecimal,
  isFiniteNumeric,
  magnitude,
  numericMultiply,
  numericRound,
} from '../../../types/numeric/index.js';
import { powerOfTen, readDecimal, rescale, type Decimal } from '../../../types/numeric/index.js';
import { PgError } from '../../../types/pg-error.js';
import { parseNumberTemplate, type NumberTemplate } from './number-template.js';
import { ordinalSuffix, romanNumeral } from './template.js';

const ROMAN_WIDTH = 15;

/** `to_char` of a numeric's text, or of a float that is good for `floatDigits` digits. */
export function formatNumber(value: string | number, text: string, floatDigits = 15): string {
  const template = parseNumberTemplate(text);
  const { keys, shift } = template;
  if (keys.has('EEEE')) return scientific(value, template);
  if (keys.has('RN') || keys.has('rn')) {
    const whole = typeof value === 'number' ? roundHalfEven(value) : Number(numericRound(value));
    return new NumberWriter(
      template,
      whole >= 1 && whole <= 3999 ? romanNumeral(whole) : '#'.repeat(ROMAN_WIDTH),
    ).roman();
  }
  let { fraction } = template;
  let digits: string;
  if (typeof value === 'string')
    digits = numericRound(shift ? numericMultiply(value, String(powerOfTen(shift))) : value, fraction);
  else if (Number.isFinite(value * 10 ** shift)) {
    const shifted = floatDigits < 15 ? Math.fround(value * 10 ** shift) : value * 10 ** shift;
    const exact = decimalOfDouble(Math.abs(shifted));
    fraction = Math.max(0, Math.min(fraction, floatDigits - formatDecimal(roundToEven(exact, 0)).length));
    digits = (value < 0 || Object.is(value, -0) ? '-' : '') + formatDecimal(roundToEven(exact, fraction));
  } else {
    digits = String(value * 10 ** shift);
    fraction = Math.max(0, Math.min(fraction, floatDigits - digits.replace('-', '').length));
  }
  return new NumberWriter({ ...template, whole: template.whole + shift, fraction }, digits).decimal();
}

/** Floats round as C's printf does. */
function roundToEven(value: Decimal, scale: number): Decimal {
  const [down, near] = [rescale(value, scale, 'truncate'), rescale(value, scale)];
  const tie = value.scale > scale && (down.units + near.units) * powerOfTen(value.scale - scale) === value.units * 2n;
  return tie && down.units % 2n === 0n ? down : near;
}

function scientific(value: string | number, { whole, fraction }: NumberTemplate): string {
  if (!isFiniteNumeric(String(value))) return ` ${'#'.repeat(whole)}.${'#'.repeat(fraction + 4)}`;
  const exact = typeof value === 'number' ? decimalOfDouble(value) : readDecimal(value);
  const mantissaAt = (power: number): Decimal =>
    (typeof value === 'number' ? roundToEven : rescale)({ units: exact.units, scale: exact.scale + power }, fraction);
  let exponent = exact.units === 0n ? 0 : magnitude(exact) - 1;
  if (typeof value === 'number' && magnitude(mantissaAt(exponent)) > 1) exponent++;
  const power = `${exponent < 0 ? '-' : '+'}${String(Math.abs(exponent)).padStart(2, '0')}`;
  return `${exact.units < 0n ? '' : ' '}${formatDecimal(mantissaAt(exponent))}e${power}`;
}

/** Lays digits into a template's places. Use it once. */
class NumberWriter {
  private readonly fill: boolean;
  private readonly negative: boolean;
  private readonly digits: string;
  /** Places to pass before the first digit. */
  private readonly blanks: number;
  /** In fill mode, the index in `digits` of the last one to print. */
  private readonly last?: number;
  private text = '';
  private place = 0;
  private at = 0;
  private signPending: boolean;
  private afterDigit = false;

  constructor(
    private readonly template: NumberTemplate,
    number: string,
  ) {
    const { keys, whole, fraction, zerosThrough } = template;
    this.fill = keys.has('FM');
    this.negative = number[0] === '-';
    const unsigned = number.slice(this.negative ? 1 : 0);
    const room = whole - unsigned.split('.')[0].length;
    const isRoman = keys.has('RN') || keys.has('rn');
    this.digits = room < 0 && !isRoman ? `${'#'.repeat(whole)}.${'#'.repeat(fraction)}` : unsigned;
    this.blanks = Math.max(room, 0);
    this.signPending =
      !keys.has('MI') && !keys.has('SG') && (this.negative || !this.fill || keys.has('S') || keys.has('PL'));
    if (this.fill && keys.has('.') && this.digits.includes('.')) {
      const significant = this.digits.replace(/0+$/, '').length - 1;
      this.last = Math.max(significant, Math.min(this.digits.length - 1, zerosThrough - this.blanks));
    }
  }

  roman(): string {
    const numeral = this.digits.padStart(this.fill ? 0 : ROMAN_WIDTH);
    const pieces = this.template.nodes.map(
      ({ key, text }) => text ?? (key === 'RN' ? numeral : key === 'rn' ? numeral.toLowerCase() : ''),
    );
    return pieces.join('');
  }

  decimal(): string {
    const { nodes, keys, whole, fraction } = this.template;
    const places = whole + fraction - 1 + Number(this.signPending || this.blanks > 0) + Number(keys.has('.'));
    for (const { key, text } of nodes) {
      if (key === '9' || key === '0' || key === '.') {
        if (!this.writePlace(key)) break;
        if (++this.place === places) this.text += this.closingSign();
      } else this.text += text ?? this.symbol(key);
    }
    return this.text;
  }

  private get blank(): string {
    return this.fill ? '' : ' ';
  }

  private get sign(): string {
    return this.negative ? '-' : '+';
  }

  private symbol(key: string): string {
    switch (key) {
      case ',':
        return this.afterDigit ? ',' : this.blank;
      case 'L':
        return ' ';
      case 'MI':
        return this.negative ? '-' : this.blank;
      case 'PL':
        return this.negative ? this.blank : '+';
      case 'SG':
        return this.sign;
      case 'TH':
      case 'th':
        if (this.negative || this.digits[0] === '#' || this.template.keys.has('.')) return '';
        if (!isFiniteNumeric(this.digits))
          throw new PgError('invalid_text_representation', `"${this.digits}" is not a number`);
        return ordinalSuffix(this.digits, key === 'TH');
      default:
        return '';
    }
  }

  /** False when the digits ran out, which ends the text. */
  private writePlace(key: string): boolean {
    const { digits, last, place } = this;
    const { zerosFrom, fraction } = this.template;
    const inZeros = zerosFrom !== undefined && place >= zerosFrom;
    // The zero of 0.5 is left out, unless nothing else would be printed.
    const loneZero = zerosFrom === undefined && this.at === 0 && digits[0] === '0' && fraction > 0;
    const bare = last !== undefined && digits[last] === '.';
    if (this.signPending && (place >= this.blanks || inZeros) && (!loneZero || bare)) this.writeOpeningSign();
    this.afterDigit = place < this.blanks && inZeros;
    if (place < this.blanks) {
      this.text += inZeros ? '0' : this.blank;
      return true;
    }
    const digit = digits.charAt(this.at);
    const dropped = last !== undefined && this.at > last && key !== '0';
    if (digit === '.') this.text += digit;
    else if (loneZero) this.text += this.fill && bare ? '0' : this.blank;
    else if (!dropped) {
      if (!digit) return false;
      this.text += digit;
      this.afterDigit = true;
    }
    if (digit) this.at++;
    return true;
  }

  private writeOpeningSign(): void {
    const { anchoredSign, keys } = this.template;
    if (anchoredSign) this.text += anchoredSign === 'before' ? this.sign : '';
    else this.text += !this.negative ? this.blank : keys.has('PR') ? '<' : '-';
    this.signPending = false;
  }

  private closingSign(): string {
    if (this.template.keys.has('PR') && !this.signPending) return this.negative ? '>' : this.blank;
    return this.template.anchoredSign === 'after' ? this.sign : '';
  }
}
