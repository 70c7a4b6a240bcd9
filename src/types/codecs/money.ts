/** `money`, held as it is printed where lc_monetary is C: `-$1,234.50`. */

import { PgError } from '../pg-error.js';
import { invalidSyntax } from '../scalars/input-text.js';
import type { Codec } from './codec.js';
import { integerSortKey } from './sort-keys.js';

const AMOUNT = /^\s*(?:\$\s*)?(?:([-+(])\s*)?(?:\$\s*)?([\d,]*)(?:\.((?:,*\d){0,2})(?:,*(\d))?[\d,]*)?([\s)$+-]*)$/;

export function fitsMoney(cents: bigint): boolean {
  return BigInt.asIntN(64, cents) === cents;
}

export function moneyOfCents(cents: bigint): string {
  const digits = String(cents < 0n ? -cents : cents).padStart(3, '0');
  const whole = digits.slice(0, -2).replace(/\B(?=(\d{3})+$)/g, ',');
  return `${cents < 0n ? '-' : ''}$${whole}.${digits.slice(-2)}`;
}

export function centsOf(held: string): bigint {
  return BigInt(held.replace(/[$,.]/g, ''));
}

function parse(text: string): string {
  const match = AMOUNT.exec(text);
  if (!match) throw invalidSyntax('money', text);
  const [, sign = '', whole, fraction = '', roundingDigit = '0', suffix] = match;
  const digits = whole.replaceAll(',', '') + fraction.replaceAll(',', '').padEnd(2, '0');
  const size = BigInt(digits) + (roundingDigit >= '5' ? 1n : 0n);
  const cents = sign === '-' || sign === '(' || suffix.includes('-') ? -size : size;
  if (fitsMoney(cents)) return moneyOfCents(cents);
  throw new PgError('numeric_value_out_of_range', `value "${text}" is out of range for type money`);
}

export const money: Codec = {
  parse,
  receive: (reader) => moneyOfCents(reader.int64()),
  send(held, out) {
    out.reserve(8);
    out.length = out.buffer.writeBigInt64BE(centsOf(held), out.length);
  },
  sortKey: (held) => integerSortKey(centsOf(held)),
};
