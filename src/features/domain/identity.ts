/** A pod's own entry in the roster. */
import { X509Certificate } from 'node:crypto';
import { hostname } from 'node:os';
import { parse } from 'node:path';
import { splitAddress, type Member } from '../../connectors/domain-members.js';
import type { Sessions } from '../../session/sessions.js';
import { PgError } from '../../types/pg-error.js';
import { fingerprintOf, requireName } from './roster.js';

const DAY_MS = 86_400_000;
/** A certificate is pinned, and ends by removal. Its dates only have to suit every clock. */
const VALID_DAYS = { before: 366, after: 36_500 };

export interface Identity {
  readonly member: Member;
  readonly key: string;
  readonly givenAddress?: string;
}

/** That of the pod's file, or else of the machine. */
function defaultName({ pod }: Sessions): string {
  const { name } = parse(pod.path);
  const word = name === 'didgets' || pod.path === ':memory:' ? hostname().split('.')[0] : name;
  const plain = word.toLowerCase().replace(/[^a-z0-9_-]/g, '_');
  return (/^[a-z]/.test(plain) ? plain : `p${plain}`).slice(0, 40);
}

export async function newIdentity(
  sessions: Sessions,
  givenName: string | null,
  address: string | null,
): Promise<Identity> {
  const name = requireName('pod', givenName ?? defaultName(sessions));
  if (address !== null && !splitAddress(address))
    throw new PgError('invalid_parameter_value', `invalid address "${address}"`, { hint: 'Write host:port.' });
  const { generate } = await import('selfsigned');
  const now = Date.now();
  const { cert, private: key } = await generate([{ name: 'commonName', value: name }], {
    keyType: 'ec',
    algorithm: 'sha256',
    notBeforeDate: new Date(now - VALID_DAYS.before * DAY_MS),
    notAfterDate: new Date(now + VALID_DAYS.after * DAY_MS),
    extensions: [{ name: 'basicConstraints', cA: false }],
  });
  const certificate = new X509Certificate(cert);
  const member = {
    name,
    certificate: certificate.toString(),
    fingerprint: fingerprintOf(certificate),
    joined: now,
    version: 0,
  };
  const givenAddress = address ?? undefined;
  return { member: announced(member, sessions, givenAddress), key, givenAddress };
}

/** The entry as it should now be. Members need TLS, so a pod that is served without it keeps its last address. */
export function announced(self: Member, { served, pod }: Sessions, givenAddress: string | undefined): Member {
  const listening = served?.offersTls ? served : undefined;
  const host = listening && (['0.0.0.0', '::'].includes(listening.host) ? hostname() : listening.host);
  const bound = listening && `${host!.includes(':') ? `[${host}]` : host}:${listening.port}`;
  const now = {
    address: givenAddress ?? bound ?? self.address,
    browserUrl: listening ? listening.browserUrl : self.browserUrl,
    standby: pod.durableLog.isStandby || undefined,
  };
  const isSame = now.address === self.address && now.browserUrl === self.browserUrl && now.standby === self.standby;
  return isSame ? self : { ...self, ...now, version: self.version + 1 };
}
