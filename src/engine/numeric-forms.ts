import { PgError } from '../types/pg-error.js';

/** The text of a decimal that the engine holds as `units` at `scale`. */
export function decimalText(units: bigint | number, scale: number): string {
  if (scale === 0) return String(units);
  const digits = String(units < 0 ? -units : units).padStart(scale + 1, '0');
  return `${units < 0 ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** The reverse. A value that does not fit exactly is refused. */
export function decimalUnits(text: string, precision: number, scale: number): bigint {
  const point = text.indexOf('.');
  const whole = point < 0 ? text : text.slice(0, point);
  const fraction = point < 0 ? '' : text.slice(point + 1);
  if (/[A-Za-z]/.test(whole)) {
    throw new PgError('feature_not_supported', `${text} is not supported in a numeric with a precision`);
  }
  const units = BigInt(whole + fraction.slice(0, scale).padEnd(scale, '0'));
  const limit = POWERS[precision];
  if (units >= limit || units <= -limit || (fraction.length > scale && /[1-9]/.test(fraction.slice(scale)))) {
    throw new PgError('numeric_value_out_of_range', 'numeric field overflow');
  }
  return units;
}

const POWERS = Array.from({ length: 39 }, (_, power) => 10n ** BigInt(power));
