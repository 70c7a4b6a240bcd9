import { createHash, createHmac, pbkdf2, randomBytes, timingSafeEqual } from 'node:crypto';
import { promisify } from 'node:util';
import type { Catalog } from '../didgets/catalog.js';
import { preparedPassword } from '../didgets/password.js';

export interface Verifier {
  readonly iterations: number;
  readonly salt: Buffer;
  readonly storedKey: Buffer;
  readonly serverKey: Buffer;
}

const DECOY_KEY = randomBytes(32);

export function hmac(key: Buffer, text: string): Buffer {
  return createHmac('sha256', key).update(text).digest();
}

/** A role that is unknown, has no password or has expired gets one that nothing matches, so that all look alike. */
export function verifierOf(catalog: Catalog, user: string): Verifier {
  const role = catalog.find(0, user, 'role');
  const current = role && (role.validUntil ?? Infinity) > Date.now() ? role.verifier : undefined;
  const parts = /^SCRAM-SHA-256\$(\d+):(.+)\$(.+):(.+)$/.exec(current ?? '');
  if (!parts)
    return {
      iterations: 4096,
      salt: hmac(DECOY_KEY, user).subarray(0, 16),
      storedKey: randomBytes(32),
      serverKey: randomBytes(32),
    };
  const [salt, storedKey, serverKey] = parts.slice(2).map((part) => Buffer.from(part, 'base64'));
  return { iterations: Number(parts[1]), salt, storedKey, serverKey };
}

export function isClientKey({ storedKey }: Verifier, clientKey: Uint8Array): boolean {
  const hash = createHash('sha256').update(clientKey).digest();
  return hash.length === storedKey.length && timingSafeEqual(hash, storedKey);
}

export async function isPassword(verifier: Verifier, password: string): Promise<boolean> {
  const salted = await promisify(pbkdf2)(preparedPassword(password), verifier.salt, verifier.iterations, 32, 'sha256');
  return isClientKey(verifier, hmac(salted, 'Client Key'));
}
