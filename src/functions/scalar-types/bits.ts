/** The operators and functions of `bit` and `varbit`, whose values are strings of digits. */

import { esql } from '../../engine/engine-sql.js';
import { bitsOfInteger, integerOfBits } from '../../types/codecs/bits.js';
import { checkResultLength } from '../../types/limits.js';
import { PgError } from '../../types/pg-error.js';
import { unlessRare } from '../lowering/rare-values.js';
import { aggregate, cast, fn, operator } from '../registry/define.js';
import type { Computation, RegistryEntry } from '../registry/routine.js';
import { comparisonsOf } from './comparisons.js';

const BITWISE = [
  { symbol: '&', word: 'AND', engine: '"&"', bit: (a: number, b: number): number => a & b },
  { symbol: '|', word: 'OR', engine: '"|"', bit: (a: number, b: number): number => a | b },
  { symbol: '#', word: 'XOR', engine: 'xor', bit: (a: number, b: number): number => a ^ b },
];

function bitwiseEntries({ symbol, word, engine, bit }: (typeof BITWISE)[number]): RegistryEntry[] {
  const combine = (left: string, right: string): string => {
    if (left.length !== right.length) {
      throw new PgError('string_data_length_mismatch', `cannot ${word} bit strings of different sizes`);
    }
    return left.replace(/./g, (digit, at: number) => String(bit(Number(digit), Number(right[at]))));
  };
  return [
    operator(`bit ${symbol} bit -> bit`, {
      evaluate: combine,
      lower: ([{ sql: a }, { sql: b }], lowering) =>
        unlessRare(
          esql`strlen(${a}) <> strlen(${b}) OR ${a} = '' OR ${b} = ''`,
          esql`CAST(${engine}(CAST(${a} AS BIT), CAST(${b} AS BIT)) AS VARCHAR)`,
          lowering,
        ),
    }),
    aggregate(`bit_${word.toLowerCase()}(bit) -> bit`, {
      evaluate(values: (string | null)[]) {
        const present = values.filter((bits) => bits !== null);
        return present.length > 0 ? present.reduce((left, right) => combine(left, right)) : null;
      },
    }),
  ];
}

function shiftLeft(bits: string, count: number): string {
  if (count >= 0) return bits.slice(count).padEnd(bits.length, '0');
  return bits.slice(0, count).padStart(bits.length, '0');
}

function negativeLength(): PgError {
  return new PgError('substring_error', 'negative substring length not allowed');
}

function substring(bits: string, start: number, count = Infinity): string {
  if (count < 0) throw negativeLength();
  return bits.slice(Math.max(start - 1, 0), Math.max(start - 1 + count, 0));
}

function overlay(bits: string, placed: string, start: number, count = placed.length): string {
  if (start < 1) throw negativeLength();
  return substring(bits, 1, start - 1) + placed + substring(bits, start + count);
}

function checkedIndex(bits: string, index: number): number {
  if (index >= 0 && index < bits.length) return index;
  throw new PgError('array_subscript_error', `bit index ${index} out of valid range (0..${bits.length - 1})`);
}

function setBit(bits: string, index: number, digit: number): string {
  checkedIndex(bits, index);
  if (digit !== 0 && digit !== 1) throw new PgError('invalid_parameter_value', 'new bit must be 0 or 1');
  return `${bits.slice(0, index)}${digit}${bits.slice(index + 1)}`;
}

function integerCasts(name: string, engineType: string, width: number): RegistryEntry[] {
  const held = (integer: bigint): number | bigint => (width === 64 ? integer : Number(integer));
  return [
    cast(`bit -> ${name}`, 'explicit', {
      evaluate: (bits: string) => held(integerOfBits(bits, width)),
      lower: ([{ sql }], lowering) =>
        unlessRare(
          esql`strlen(${sql}) > ${width}`,
          esql`CAST(CAST(lpad(${sql}, ${width}, '0') AS BIT) AS ${engineType})`,
          lowering,
        ),
    }),
    // The result depends on the target's length, which the emitter knows: see `emitBitCast`.
    cast(`${name} -> bit`, 'explicit', {
      prepare: (site) => (value: number | bigint) => bitsOfInteger(BigInt(value), Math.max(site.returns.typmod, 1)),
      foldsInEngine: true,
    }),
  ];
}

export function bitEntries(): RegistryEntry[] {
  const length: Computation = {
    evaluate: (bits: string) => bits.length,
    lower: ([{ sql }]) => esql`CAST(strlen(${sql}) AS INTEGER)`,
  };
  return [
    ...comparisonsOf('bit'),
    ...comparisonsOf('varbit'),
    cast('bit -> varbit', 'implicit'),
    cast('varbit -> bit', 'implicit'),
    ...integerCasts('int4', 'INTEGER', 32),
    ...integerCasts('int8', 'BIGINT', 64),
    ...BITWISE.flatMap(bitwiseEntries),
    operator('~ bit -> bit', {
      evaluate: (bits: string) => bits.replace(/./g, (digit) => (digit === '0' ? '1' : '0')),
      lower: ([{ sql }]) => esql`translate(${sql}, '01', '10')`,
    }),
    operator('bit << int4 -> bit', { evaluate: shiftLeft }),
    operator('bit >> int4 -> bit', { evaluate: (bits: string, count: number) => shiftLeft(bits, -count) }),
    operator('varbit || varbit -> varbit', {
      evaluate(left: string, right: string) {
        checkResultLength(left.length + right.length);
        return left + right;
      },
    }),
    fn('length(bit) -> int4', length),
    fn('bit_length(bit) -> int4', length),
    fn('octet_length(bit) -> int4', { evaluate: (bits: string) => Math.ceil(bits.length / 8) }),
    fn('bit_count(bit) -> int8', {
      evaluate: (bits: string) => BigInt(bits.replaceAll('0', '').length),
      lower: ([{ sql }]) => esql`strlen(replace(${sql}, '0', ''))`,
    }),
    fn('substring(bit, int4) -> bit', { evaluate: substring }),
    fn('substring(bit, int4, int4) -> bit', { evaluate: substring }),
    fn('overlay(bit, bit, int4) -> bit', { evaluate: overlay }),
    fn('overlay(bit, bit, int4, int4) -> bit', { evaluate: overlay }),
    fn('position(bit, bit) -> int4', { evaluate: (bits: string, part: string) => (bits ? bits.indexOf(part) + 1 : 0) }),
    fn('get_bit(bit, int4) -> int4', {
      evaluate: (bits: string, index: number) => Number(bits[checkedIndex(bits, index)]),
    }),
    fn('set_bit(bit, int4, int4) -> bit', { evaluate: setBit }),
  ];
}
