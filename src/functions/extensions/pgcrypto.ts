/** Digests, random bytes, password hashes and AES. The `pgp_` functions are left out. */
import { createCipheriv, createDecipheriv, createHash, createHmac, randomBytes, randomUUID } from 'node:crypto';
import { esql } from '../../engine/engine-sql.js';
import { PgError, unsupported } from '../../types/pg-error.js';
import { fn } from '../registry/define.js';
import type { Routine } from '../registry/routine.js';
import { crypt, generateSalt } from './password-hashes.js';

type Data = string | Uint8Array;

const MOST_RANDOM_BYTES = 1024;
const AES_BLOCK = 16;
const AES_KEY_LENGTHS = [16, 24, 32];
const ENGINE_DIGESTS = ['md5', 'sha1', 'sha256'];

function cannotUse(name: string, reason: string): PgError {
  return new PgError('invalid_parameter_value', `Cannot use "${name}": ${reason}`);
}

function failure(message: string): PgError {
  return new PgError('external_routine_invocation_exception', message);
}

function withAlgorithm<Hasher>(name: string, create: (name: string) => Hasher): Hasher {
  try {
    return create(name.toLowerCase());
  } catch {
    throw cannotUse(name, 'No such hash algorithm');
  }
}

function digest(data: Data, algorithm: string): Uint8Array {
  return withAlgorithm(algorithm, createHash).update(data).digest();
}

function hmac(data: Data, key: Data, algorithm: string): Uint8Array {
  return withAlgorithm(algorithm, (name) => createHmac(name, key))
    .update(data)
    .digest();
}

/** Cut, or filled with zeros. */
function fitted(bytes: Uint8Array, length: number): Buffer {
  return Buffer.concat([bytes], length);
}

function readCipher(type: string): { mode: string; isPadded: boolean } {
  const [, algorithm, mode = 'cbc', padding = 'pkcs'] =
    /^(aes|rijndael|bf|blowfish|3?des3?|cast5)(?:-(cbc|ecb))?(?:\/pad:(pkcs|none))?$/.exec(type.toLowerCase()) ?? [];
  if (!algorithm) throw cannotUse(type, 'No such cipher algorithm');
  if (algorithm !== 'aes' && algorithm !== 'rijndael') throw unsupported(`the cipher "${algorithm}"`);
  return { mode, isPadded: padding === 'pkcs' };
}

function runCipher(action: string, data: Uint8Array, key: Uint8Array, iv: Uint8Array, type: string): Uint8Array {
  const { mode, isPadded } = readCipher(type);
  const keyLength = AES_KEY_LENGTHS.find((length) => length >= key.length) ?? 32;
  const encrypts = action.startsWith('encrypt');
  const create = encrypts ? createCipheriv : createDecipheriv;
  const cipher = create(
    `aes-${keyLength * 8}-${mode}`,
    fitted(key, keyLength),
    mode === 'cbc' ? fitted(iv, AES_BLOCK) : null,
  );
  cipher.setAutoPadding(isPadded);
  try {
    return Buffer.concat([cipher.update(data), cipher.final()]);
  } catch {
    throw failure(`${action} error: ${encrypts ? 'Encryption' : 'Decryption'} failed`);
  }
}

export function pgcryptoEntries(): Routine[] {
  const volatility = 'volatile';
  return [
    ...['text', 'bytea'].flatMap((type) => [
      fn(`digest(${type}, text) -> bytea`, {
        evaluate: digest,
        lower: ([data, { constant }]) => {
          const name = ENGINE_DIGESTS.find((each) => each === constant);
          return name ? esql`unhex(${name}(${data.sql}))` : undefined;
        },
      }),
      fn(`hmac(${type}, ${type}, text) -> bytea`, { evaluate: hmac }),
    ]),
    fn('gen_random_bytes(int4) -> bytea', {
      volatility,
      evaluate: (length: number) => {
        if (length < 1 || length > MOST_RANDOM_BYTES) throw failure('Length not in range');
        return randomBytes(length);
      },
    }),
    fn('gen_random_uuid() -> uuid', { volatility, strict: false, evaluate: () => randomUUID() }),
    fn('crypt(text, text) -> text', { evaluate: crypt }),
    fn('gen_salt(text) -> text', { volatility, evaluate: generateSalt }),
    fn('gen_salt(text, int4) -> text', { volatility, evaluate: generateSalt }),
    ...['encrypt', 'decrypt'].flatMap((action) => [
      fn(`${action}(bytea, bytea, text) -> bytea`, {
        evaluate: (data: Uint8Array, key: Uint8Array, type: string) =>
          runCipher(action, data, key, new Uint8Array(), type),
      }),
      fn(`${action}_iv(bytea, bytea, bytea, text) -> bytea`, { evaluate: runCipher.bind(undefined, `${action}_iv`) }),
    ]),
  ];
}
