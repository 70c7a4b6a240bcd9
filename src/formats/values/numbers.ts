import type { DecimalMark } from '../options.js';

export interface SpelledNumber {
  /** As Postgres reads it, with no exponent. */
  readonly text: string;
  /** Digits before the point, and after it. */
  readonly digits: number;
  readonly scale: number;
  readonly currency?: string;
  /** Set for a whole number with a plus, in brackets, or in groups apart by spaces or points, as phone numbers are written. */
  readonly doubtful?: 'plus' | 'groups' | 'brackets';
}

const MAX_EXPONENT = 1000;
const AFFIXES = /^([-+]?) ?(\p{Sc}|R\$|US\$)? ?([-+]?)([\d.,][\d.,' ]*?)(?:[eE]([-+]?\d{1,4}))? ?(\p{Sc})?(-?)$/u;
const DIGITS = {
  '.': /^(\d*|[1-9]\d{0,2}([,' ])\d{3}(?:\2\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d+))?$/,
  ',': /^(\d*|[1-9]\d{0,2}([.' ])\d{3}(?:\2\d{3})*)(?:,(\d+))?$/,
};
const IP_ADDRESS = /^((1\d\d|2[0-4]\d|25[0-5])\.){3}(1\d\d|2[0-4]\d|25[0-5])$/;

/** The same text with full-width characters, typographic minus signs and special spaces as their ASCII kin. */
export function plainCharacters(text: string): string {
  if (!/[^ -~]/.test(text)) return text.trim();
  return text
    .replace(/[\uff01-\uff5e]/g, (wide) => String.fromCharCode(wide.charCodeAt(0) - 0xfee0))
    .replace(/[\u2212\u2013]/g, '-')
    .replace(/[\u00a0\u2009\u202f\u3000]/g, ' ')
    .replaceAll('\u2019', "'")
    .trim();
}

/** Reads a number as people write it. One with leading zeros is a code, unless `zeros` allows them. */
export function readNumber(text: string, mark: DecimalMark, zeros = false): SpelledNumber | undefined {
  if (text.length > MAX_EXPONENT) return undefined;
  const bracketed = /^(\p{Sc}?) ?\((.+)\)$/u.exec(text);
  const parts = AFFIXES.exec(bracketed ? `-${bracketed[1]}${bracketed[2]}` : text);
  if (!parts || IP_ADDRESS.test(text)) return undefined;
  const [, before, prefix, inner, body, exponent, suffix, after] = parts;
  const sign = before + inner + after;
  const [, grouped, separator, fraction = ''] = DIGITS[mark].exec(body) ?? [];
  if (grouped === undefined || sign.length > 1 || (prefix && suffix)) return undefined;
  const whole = grouped.replace(/\D/g, '');
  if (whole + fraction === '' || (!zeros && /^0\d/.test(whole))) return undefined;
  // 12E345 is more often a code than a number.
  if (exponent !== undefined && !zeros && whole.length > 1 && !fraction && /^\d/.test(exponent)) return undefined;
  if (Math.abs(Number(exponent ?? 0)) > MAX_EXPONENT) return undefined;
  const currency = prefix ?? suffix;
  const bare = !fraction && !currency && exponent === undefined;
  const doubt = bracketed
    ? 'brackets'
    : sign === '+'
      ? 'plus'
      : separator === ' ' || separator === '.'
        ? 'groups'
        : undefined;
  return {
    ...shifted(sign === '-', whole, fraction, Number(exponent ?? 0)),
    currency,
    doubtful: bare ? doubt : undefined,
  };
}

function shifted(negative: boolean, whole: string, fraction: string, exponent: number): SpelledNumber {
  const scale = Math.max(0, fraction.length - exponent);
  const units = (whole + fraction + '0'.repeat(Math.max(0, exponent - fraction.length))).replace(/^0+/, '');
  const padded = units.padStart(scale + 1, '0');
  const digits = padded.length - scale;
  const text = `${negative && units ? '-' : ''}${padded.slice(0, digits)}${scale ? '.' : ''}${padded.slice(digits)}`;
  return { text, digits, scale };
}

/** A number with a unit or a percent sign after it, without that. */
export function withoutUnit(text: string): string | undefined {
  return /^([-+]?[\d.,' ]*\d) ?(%|[\p{L}°µ][\p{L}/²³]{0,5})$/u.exec(text)?.[1];
}

/** NaN or an infinity, as Postgres spells it. */
export function readSpecialNumber(text: string): string | undefined {
  if (/^(NaN|nan)$/.test(text)) return 'NaN';
  const sign = /^([-+]?)(?:inf|infinity|∞)$/i.exec(text)?.[1];
  return sign === undefined ? undefined : `${sign === '-' ? '-' : ''}Infinity`;
}
