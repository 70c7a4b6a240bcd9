/** `bit` and `varbit`, held as their digits. That text is also in Postgres's order. */

import { invalidBinary } from '../byte-reader.js';
import { PgError } from '../pg-error.js';
import type { Codec, LengthModifier } from './codec.js';

const MAX_LENGTH = 83886080;

function parse(text: string): string {
  const isHex = /^x/i.test(text);
  const digits = /^[xb]/i.test(text) ? text.slice(1) : text;
  const wrong = (isHex ? /[^\da-f]/iu : /[^01]/u).exec(digits)?.[0];
  if (wrong !== undefined) {
    const base = isHex ? 'hexadecimal' : 'binary';
    throw new PgError('invalid_text_representation', `"${wrong}" is not a valid ${base} digit`);
  }
  return isHex ? digits.replace(/./g, (digit) => parseInt(digit, 16).toString(2).padStart(4, '0')) : digits;
}

/** The rightmost bits of the two's complement. */
export function bitsOfInteger(value: bigint, length: number): string {
  return BigInt.asUintN(length, value).toString(2).padStart(length, '0');
}

/** `width` is 32 or 64. */
export function integerOfBits(bits: string, width: number): bigint {
  if (bits.length <= width) return BigInt.asIntN(width, BigInt(`0b0${bits}`));
  throw new PgError('numeric_value_out_of_range', `${width === 64 ? 'bigint' : 'integer'} out of range`);
}

function lengthCheck(name: string): LengthModifier['check'] {
  return (length) => {
    if (length >= 1 && length <= MAX_LENGTH) return;
    const rule = length < 1 ? 'must be at least 1' : `cannot exceed ${MAX_LENGTH}`;
    throw new PgError('invalid_parameter_value', `length for type ${name} ${rule}`);
  };
}

const bitString: Codec = {
  parse,
  receive(reader) {
    const length = reader.int32();
    if (length < 0) throw invalidBinary('invalid length in external bit string');
    return parse(`x${reader.take(Math.ceil(length / 8)).toString('hex')}`).slice(0, length);
  },
  send(held, out) {
    out.int32(held.length);
    for (let at = 0; at < held.length; at += 8) out.byte(parseInt(held.slice(at, at + 8).padEnd(8, '0'), 2));
  },
};

export const BIT_CODECS: Readonly<Record<string, Codec>> = {
  bit: {
    ...bitString,
    modifier: {
      check: lengthCheck('bit'),
      fit(held, length, explicit) {
        if (explicit || held.length === length) return held.slice(0, length).padEnd(length, '0');
        const message = `bit string length ${held.length} does not match type bit(${length})`;
        throw new PgError('string_data_length_mismatch', message);
      },
    },
  },
  varbit: {
    ...bitString,
    modifier: {
      check: lengthCheck('varbit'),
      fit(held, length, explicit) {
        if (explicit || held.length <= length) return held.slice(0, length);
        throw new PgError('string_data_right_truncation', `bit string too long for type bit varying(${length})`);
      },
    },
  },
};
