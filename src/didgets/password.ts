import { createHash, createHmac, pbkdf2Sync, randomBytes } from 'node:crypto';

const ITERATIONS = 4096;

/** A SCRAM-SHA-256 verifier in Postgres's text form. */
export function scramVerifier(password: string): string {
  const salt = randomBytes(16);
  const salted = pbkdf2Sync(preparedPassword(password), salt, ITERATIONS, 32, 'sha256');
  const key = (name: string): Buffer => createHmac('sha256', salted).update(name).digest();
  const storedKey = createHash('sha256').update(key('Client Key')).digest('base64');
  return `SCRAM-SHA-256$${ITERATIONS}:${salt.toString('base64')}$${storedKey}:${key('Server Key').toString('base64')}`;
}

/** SASLprep's mapping, which clients apply. As in Postgres, a password that it forbids is used as it is. */
export function preparedPassword(password: string): string {
  const mapped = password
    .replace(/[\p{Zs}\u200b]/gu, ' ')
    .replace(/[\u00ad\u1806\u2060\ufeff]|\u034f|\u200c|\u200d|[\u180b-\u180d]|[\ufe00-\ufe0f]/g, '')
    .normalize('NFKC');
  return mapped === '' || /[\p{C}\p{Zl}\p{Zp}\p{Emoji_Presentation}]/u.test(mapped) ? password : mapped;
}

/** Letters and digits only, so that it can go in a URL or a shell line as it is. */
export function generatePassword(): string {
  return randomBytes(12).toString('hex');
}
