/** Postgres's hash of a partition key. A dump puts each row straight into its partition, so ours must be the same. */

import { trimPadding } from './compare.js';
import { lookup3 } from './lookup3.js';
import type { PgType } from './pg-type.js';
import { TIMESTAMP_INFINITY, type Value } from './value.js';

const SEED = [0x7a5b2236, 0x7996dcfd];
const COMBINER = 0x49a0f4dd15e5a8e3n;
const DAYS_TO_2000 = 10_957;
const MICROS_TO_2000 = BigInt(DAYS_TO_2000) * 86_400_000_000n;

function hashBytes(bytes: Uint8Array): bigint {
  const state = lookup3(bytes, 0, bytes.length, SEED);
  return (BigInt(state[1] >>> 0) << 32n) | BigInt(state[2] >>> 0);
}

/** An int8 that fits an int4 hashes as the int4 does. */
function integerBytes(value: bigint): Uint8Array {
  const high = value >> 32n;
  const folded = value ^ (value >= 0n ? high : ~high);
  return new Uint8Array(Uint32Array.of(Number(BigInt.asUintN(32, folded))).buffer);
}

function dateBytes(days: number): Uint8Array {
  return integerBytes(BigInt(Number.isFinite(days) ? days - DAYS_TO_2000 : days > 0 ? 2 ** 31 - 1 : -(2 ** 31)));
}

function timestampBytes(micros: bigint): Uint8Array {
  if (micros === -TIMESTAMP_INFINITY) return integerBytes(micros - 1n);
  return integerBytes(micros === TIMESTAMP_INFINITY ? micros : micros - MICROS_TO_2000);
}

const ofInteger = (value: Value): Uint8Array => integerBytes(BigInt(value as number));
const ofText = (value: Value): Uint8Array => Buffer.from(value as string);

const KEY_BYTES: Partial<Record<PgType['kind'], (value: Value) => Uint8Array>> = {
  bool: ofInteger,
  int2: ofInteger,
  int4: ofInteger,
  int8: ofInteger,
  time: ofInteger,
  text: ofText,
  varchar: ofText,
  bpchar: (value) => ofText(trimPadding(value as string)),
  bytea: (value) => value as Uint8Array,
  uuid: (value) => Buffer.from((value as string).replaceAll('-', ''), 'hex'),
  date: (value) => dateBytes(value as number),
  timestamp: (value) => timestampBytes(value as bigint),
  timestamptz: (value) => timestampBytes(value as bigint),
};

export function isHashable({ kind }: PgType): boolean {
  return kind in KEY_BYTES;
}

export function hashRemainder(types: readonly PgType[], key: readonly Value[], modulus: number): number {
  let hash = 0n;
  for (const [at, value] of key.entries()) {
    if (value === null) continue;
    hash = BigInt.asUintN(
      64,
      hash ^ (hashBytes(KEY_BYTES[types[at].kind]!(value)) + COMBINER + (hash << 54n) + (hash >> 7n)),
    );
  }
  return Number(hash % BigInt(modulus));
}
