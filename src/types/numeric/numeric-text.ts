import { PgError } from '../pg-error.js';
import { numericModifiers } from '../pg-type.js';
import { formatGeneral } from '../scalars/float.js';
import { invalidSyntax, trimSpace } from '../scalars/input-text.js';
import { formatDecimal, magnitude, readDecimal, rescale, type Decimal } from './decimal.js';

export const MAX_NUMERIC_SCALE = 16383;
const MAX_WHOLE_DIGITS = 131072;
const NORMAL = /^(?:0|-?[1-9]\d{0,99})(?:\.\d{1,100})?$/;
const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

/** False for NaN and the infinities. */
export function isFiniteNumeric(value: string): boolean {
  return value.charCodeAt(value.length - 1) <= 57;
}

/** Gives the text that Postgres prints for this input. */
export function parseNumeric(text: string): string {
  if (NORMAL.test(text)) return text;
  const trimmed = trimSpace(text);
  if (NUMBER.test(trimmed)) {
    if (trimmed.length > 1e6) throw overflow();
    return numericOfDecimal(readDecimal(trimmed));
  }
  if (/^nan$/i.test(trimmed)) return 'NaN';
  if (/^[+-]?inf(inity)?$/i.test(trimmed)) return trimmed[0] === '-' ? '-Infinity' : 'Infinity';
  throw invalidSyntax('numeric', text);
}

/** Prints a result, refusing one that Postgres could not hold. */
export function numericOfDecimal(value: Decimal): string {
  if (value.scale > MAX_NUMERIC_SCALE || value.scale < -(2 ** 30)) throw overflow();
  if (value.scale < -MAX_WHOLE_DIGITS && value.units !== 0n) throw overflow();
  const text = formatDecimal(value);
  if (text.length > MAX_WHOLE_DIGITS && magnitude(value) > MAX_WHOLE_DIGITS) throw overflow();
  return text;
}

/** A float stands for its first 15 digits; pass 6 for a float4. */
export function numericOfFloat(value: number, digits = 15): string {
  return Number.isFinite(value) ? formatDecimal(readDecimal(formatGeneral(value, digits))) : String(value);
}

export function fitNumeric(value: string, typmod: number): string {
  if (value === 'NaN') return value;
  const { precision, scale } = numericModifiers(typmod);
  let limit = 'cannot hold an infinite value';
  if (isFiniteNumeric(value)) {
    const rounded = rescale(readDecimal(value), scale);
    const whole = precision - scale;
    if (rounded.units === 0n || magnitude(rounded) <= whole) return formatDecimal(rounded);
    limit = `must round to an absolute value less than ${whole ? `10^${whole}` : 1}`;
  }
  throw new PgError('numeric_value_out_of_range', 'numeric field overflow', {
    detail: `A field with precision ${precision}, scale ${scale} ${limit}.`,
  });
}

function overflow(): PgError {
  return new PgError('numeric_value_out_of_range', 'value overflows numeric format');
}
