/** An invitation, as one word that can be pasted. It holds the inviter's certificate, so the joiner can pin it at once. */
import { createHash, X509Certificate } from 'node:crypto';
import type { Member } from '../../connectors/domain-members.js';
import { PgError } from '../../types/pg-error.js';

const PREFIX = 'didgets1.';

export interface Token {
  readonly inviter: Pick<Member, 'name' | 'address' | 'certificate'>;
  readonly secret: string;
}

export const digestOf = (secret: string): string => createHash('sha256').update(secret).digest('hex');

export function tokenText({ inviter: { name, address, certificate }, secret }: Token): string {
  const parts = [Buffer.from(JSON.stringify([name, address, secret])), new X509Certificate(certificate).raw];
  return PREFIX + parts.map((part) => part.toString('base64url')).join('.');
}

/** No error quotes the token. */
export function readToken(text: string): Token {
  try {
    const [fields, der] = text
      .trim()
      .slice(PREFIX.length)
      .split('.')
      .map((part) => Buffer.from(part, 'base64url'));
    const [name, address, secret] = (JSON.parse(fields.toString()) as unknown[]).map(String);
    const inviter = { name, address, certificate: new X509Certificate(der).toString() };
    if (text.trim().startsWith(PREFIX) && /^[\w-]+$/.test(secret)) return { inviter, secret };
  } catch {
    // Reported below.
  }
  throw new PgError('invalid_parameter_value', 'the token is malformed', {
    hint: 'Give the whole word that "didgets domain invite" printed.',
  });
}
