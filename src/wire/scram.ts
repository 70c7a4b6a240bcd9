import { randomBytes } from 'node:crypto';
import { hmac, isClientKey, type Verifier } from '../session/verifiers.js';
import { PgError } from '../types/pg-error.js';

export const MECHANISM = 'SCRAM-SHA-256';

function malformed(): PgError {
  return new PgError('protocol_violation', 'malformed SCRAM message');
}

/** The server's side of RFC 5802, without channel binding. */
export class ScramExchange {
  readonly challenge: string;
  private readonly header: string;
  private readonly firstBare: string;
  private readonly nonce: string;

  constructor(
    private readonly verifier: Verifier,
    clientFirst: string,
  ) {
    const first = /^([ny],,)(n=[^,]*,r=([!-+\--~]+)(?:,.*)?)$/.exec(clientFirst);
    if (!first) throw malformed();
    [, this.header, this.firstBare] = first;
    this.nonce = first[3] + randomBytes(18).toString('base64');
    this.challenge = `r=${this.nonce},s=${verifier.salt.toString('base64')},i=${verifier.iterations}`;
  }

  /** Gives the server's last message, or undefined when the proof is wrong. */
  finish(clientFinal: string): string | undefined {
    const final = /^(c=([^,]*),r=([^,]*)(?:,.*)?),p=([^,]*)$/.exec(clientFinal);
    if (!final || final[2] !== Buffer.from(this.header).toString('base64') || final[3] !== this.nonce)
      throw malformed();
    const signed = `${this.firstBare},${this.challenge},${final[1]}`;
    const signature = hmac(this.verifier.storedKey, signed);
    const clientKey = Buffer.from(final[4], 'base64').map((byte, i) => byte ^ signature[i]);
    return isClientKey(this.verifier, clientKey)
      ? `v=${hmac(this.verifier.serverKey, signed).toString('base64')}`
      : undefined;
  }
}
