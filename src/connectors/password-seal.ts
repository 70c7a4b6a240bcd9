import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import type { Pod } from '../didgets/pod.js';
import { PgError } from '../types/pg-error.js';

const CIPHER = 'aes-256-gcm';
const memoryKeys = new WeakMap<Pod, Buffer>();

function keyPath(pod: Pod): string | undefined {
  return process.env.DIDGETS_KEY_FILE || (pod.path === ':memory:' ? undefined : `${pod.path}.key`);
}

/** The key is never in the pod, so a copy of the pod gives away no password. */
function podKey(pod: Pod, create: boolean): Buffer {
  const path = keyPath(pod);
  if (path === undefined) {
    if (!memoryKeys.has(pod)) memoryKeys.set(pod, randomBytes(32));
    return memoryKeys.get(pod)!;
  }
  if (create && !existsSync(path)) {
    writeFileSync(path, `${randomBytes(32).toString('hex')}\n`, { mode: 0o600, flag: 'wx', flush: true });
  }
  return Buffer.from(readFileSync(path, 'utf8').trim(), 'hex');
}

export function sealPassword(pod: Pod, password: string): string {
  try {
    const nonce = randomBytes(12);
    const cipher = createCipheriv(CIPHER, podKey(pod, true), nonce);
    const sealed = Buffer.concat([cipher.update(password, 'utf8'), cipher.final()]);
    return [nonce, sealed, cipher.getAuthTag()].map((part) => part.toString('base64')).join('.');
  } catch {
    throw new PgError('io_error', `could not use the key file "${keyPath(pod)}"`, {
      hint: 'It must hold 64 hexadecimal digits, or be absent from a folder where the server can make it.',
    });
  }
}

export function unsealPassword(pod: Pod, sealedPassword: string, server: string): string {
  try {
    const [nonce, sealed, tag] = sealedPassword.split('.').map((part) => Buffer.from(part, 'base64'));
    const decipher = createDecipheriv(CIPHER, podKey(pod, false), nonce).setAuthTag(tag);
    return Buffer.concat([decipher.update(sealed), decipher.final()]).toString('utf8');
  } catch {
    throw new PgError('object_not_in_prerequisite_state', `could not decrypt the password for server "${server}"`, {
      hint: "Put back the pod's key file, or set the password again with ALTER USER MAPPING.",
    });
  }
}
