import { macAddressOf, macDigits, widenedMacAddress } from '../../types/codecs/mac-addresses.js';
import { PgError } from '../../types/pg-error.js';
import { cast, fn, operator } from '../registry/define.js';
import type { RegistryEntry } from '../registry/routine.js';
import { comparisonsOf } from './comparisons.js';

/** Maps each octet of an address. */
function mapped(held: string, change: (octet: number, at: number) => number): string {
  return macAddressOf(Buffer.from(octetsOf(held).map(change)).toString('hex'));
}

function octetsOf(held: string): Buffer {
  return Buffer.from(macDigits(held), 'hex');
}

function narrowed(held: string): string {
  const digits = macDigits(held);
  if (digits.slice(6, 10) === 'fffe') return macAddressOf(digits.slice(0, 6) + digits.slice(10));
  throw new PgError('numeric_value_out_of_range', 'macaddr8 data out of range to convert to macaddr');
}

export function macAddressEntries(): RegistryEntry[] {
  return [
    ...['macaddr', 'macaddr8'].flatMap((type) => [
      ...comparisonsOf(type),
      operator(`~ ${type} -> ${type}`, { evaluate: (held: string) => mapped(held, (octet) => ~octet) }),
      operator(`${type} & ${type} -> ${type}`, {
        evaluate: (left: string, right: string) => mapped(left, (octet, at) => octet & octetsOf(right)[at]),
      }),
      operator(`${type} | ${type} -> ${type}`, {
        evaluate: (left: string, right: string) => mapped(left, (octet, at) => octet | octetsOf(right)[at]),
      }),
      fn(`trunc(${type}) -> ${type}`, {
        evaluate: (held: string) => mapped(held, (octet, at) => (at < 3 ? octet : 0)),
      }),
    ]),
    fn('macaddr8_set7bit(macaddr8) -> macaddr8', {
      evaluate: (held: string) => mapped(held, (octet, at) => (at === 0 ? octet | 2 : octet)),
    }),
    cast('macaddr -> macaddr8', 'implicit', { evaluate: (held: string) => widenedMacAddress(macDigits(held)) }),
    cast('macaddr8 -> macaddr', 'implicit', { evaluate: narrowed }),
  ];
}
