import { createHash, randomUUID } from 'node:crypto';
import { esql } from '../../engine/engine-sql.js';
import type { Kernel } from '../../engine/kernel.js';
import { checkInterrupt } from '../../types/interrupts.js';
import { checkResultLength } from '../../types/limits.js';
import { lookup3 } from '../../types/lookup3.js';
import { PgError } from '../../types/pg-error.js';
import { asBuffer } from '../../types/scalars/bytes.js';
import { unlessRare } from '../lowering/rare-values.js';
import { fn, operator } from '../registry/define.js';
import type { Lower, RegistryEntry } from '../registry/routine.js';
import { overlayBounds, substringBounds } from './characters.js';

export function concatBytes(parts: readonly Uint8Array[]): Uint8Array {
  checkResultLength(parts.reduce((length, part) => length + part.length, 0));
  return Buffer.concat(parts);
}

function checkIndex(index: number | bigint, count: number): number {
  if (index >= 0 && index < count) return Number(index);
  throw new PgError('array_subscript_error', `index ${index} out of valid range, 0..${count - 1}`);
}

function overlay(bytes: Uint8Array, part: Uint8Array, start: number, count = part.length): Uint8Array {
  const [head, tail] = overlayBounds(start, count);
  return concatBytes([bytes.subarray(0, head), part, bytes.subarray(tail)]);
}

const lowerSubstring: Lower = ([bytes, start, count], lowering) => {
  const end = count ? esql`CAST(${start.sql} AS BIGINT) + ${count.sql} - 1` : esql`octet_length(${bytes.sql})`;
  const rare = count ? esql`${start.sql} < 1 OR ${count.sql} < 1` : esql`${start.sql} < 1`;
  return unlessRare(rare, esql`array_slice(${bytes.sql}, ${start.sql}, ${end})`, lowering);
};

function trim(name: string): RegistryEntry {
  return fn(`${name}(bytea, bytea) -> bytea`, {
    evaluate: (bytes: Uint8Array, unwanted: Uint8Array) => {
      const isUnwanted = (byte: number): boolean => {
        checkInterrupt(unwanted.length);
        return unwanted.includes(byte);
      };
      let [start, end] = [0, bytes.length];
      while (name !== 'rtrim' && start < end && isUnwanted(bytes[start])) start++;
      while (name !== 'ltrim' && start < end && isUnwanted(bytes[end - 1])) end--;
      return bytes.subarray(start, end);
    },
  });
}

function setBit(bytes: Uint8Array, position: bigint, bit: number): Uint8Array {
  const at = checkIndex(position, bytes.length * 8);
  if (bit !== 0 && bit !== 1) throw new PgError('invalid_parameter_value', 'new bit must be 0 or 1');
  const copy = new Uint8Array(bytes);
  copy[at >> 3] = (copy[at >> 3] & ~(1 << (at & 7))) | (bit << (at & 7));
  return copy;
}

function countBits(bytes: Uint8Array): bigint {
  let count = 0;
  for (const byte of bytes) {
    checkInterrupt();
    for (let rest = byte; rest; rest &= rest - 1) count++;
  }
  return BigInt(count);
}

function hashOf(bytes: Buffer, start: number, end: number): number {
  return lookup3(bytes, start, end)[2];
}

const hashKernel: Kernel = (bytes, start, end, results) => {
  results.addScalar(hashOf(bytes, start, end));
  return true;
};

export function binaryStringEntries(): RegistryEntry[] {
  return [
    operator('bytea || bytea -> bytea', {
      evaluate: (a: Uint8Array, b: Uint8Array) => concatBytes([a, b]),
      lower: ([a, b]) => esql`(${a.sql} || ${b.sql})`,
    }),
    ...['length', 'octet_length'].map((name) =>
      fn(`${name}(bytea) -> int4`, {
        evaluate: (bytes: Uint8Array) => bytes.length,
        lower: ([bytes]) => esql`CAST(octet_length(${bytes.sql}) AS INTEGER)`,
      }),
    ),
    fn('bit_length(bytea) -> int4', {
      evaluate: (bytes: Uint8Array) => bytes.length * 8,
      lower: ([bytes]) => esql`CAST(octet_length(${bytes.sql}) * 8 AS INTEGER)`,
    }),
    fn('bit_count(bytea) -> int8', { evaluate: countBits }),
    ...[
      'substr(bytea, int4)',
      'substr(bytea, int4, int4)',
      'substring(bytea, int4)',
      'substring(bytea, int4, int4)',
    ].map((call) =>
      fn(`${call} -> bytea`, {
        evaluate: (bytes: Uint8Array, start: number, count?: number) =>
          bytes.subarray(...substringBounds(start, count)),
        lower: lowerSubstring,
      }),
    ),
    fn('overlay(bytea, bytea, int4) -> bytea', { evaluate: overlay }),
    fn('overlay(bytea, bytea, int4, int4) -> bytea', { evaluate: overlay }),
    fn('position(bytea, bytea) -> int4', {
      evaluate: (bytes: Uint8Array, part: Uint8Array) => asBuffer(bytes).indexOf(part) + 1,
    }),
    ...['btrim', 'ltrim', 'rtrim'].map(trim),
    fn('get_byte(bytea, int4) -> int4', {
      evaluate: (bytes: Uint8Array, at: number) => bytes[checkIndex(at, bytes.length)],
    }),
    fn('set_byte(bytea, int4, int4) -> bytea', {
      evaluate: (bytes: Uint8Array, at: number, byte: number) =>
        new Uint8Array(bytes).fill(byte, checkIndex(at, bytes.length), at + 1),
    }),
    fn('get_bit(bytea, int8) -> int4', {
      evaluate: (bytes: Uint8Array, at: bigint) =>
        (bytes[checkIndex(at, bytes.length * 8) >> 3] >> Number(at & 7n)) & 1,
    }),
    fn('set_bit(bytea, int8, int4) -> bytea', { evaluate: setBit }),
    ...['text', 'bytea'].map((type) =>
      fn(`md5(${type}) -> text`, {
        evaluate: (data: string | Uint8Array) => createHash('md5').update(data).digest('hex'),
        lower: ([data]) => esql`md5(${data.sql})`,
      }),
    ),
    ...['sha224', 'sha256', 'sha384', 'sha512'].map((name) =>
      fn(`${name}(bytea) -> bytea`, {
        evaluate: (data: Uint8Array) => createHash(name).update(data).digest(),
        lower: ([data]) => (name === 'sha256' ? esql`unhex(sha256(${data.sql}))` : undefined),
      }),
    ),
    fn('hashtext(text) -> int4', {
      evaluate: (text: string) => hashOf(Buffer.from(text), 0, Buffer.byteLength(text)),
      kernel: () => hashKernel,
    }),
    fn('gen_random_uuid() -> uuid', {
      volatility: 'volatile',
      evaluate: () => randomUUID(),
      lower: () => esql`uuidv4()`,
    }),
  ];
}
