/** How other pods log in: a member by its pinned certificate, and a newcomer by an invitation, which pins its own. */
import type { X509Certificate } from 'node:crypto';
import { createSecureContext, type SecureContext } from 'node:tls';
import {
  ALL_PODS_ROLE,
  DOMAIN_SERVER_NAME,
  privateKey,
  roleOfPod,
  selfOf,
  type Membership,
} from '../../connectors/domain-members.js';
import type { CertificateLogin } from '../../session/login.js';
import type { Sessions } from '../../session/sessions.js';
import { PgError } from '../../types/pg-error.js';
import { domainOf, notAMember } from './domain.js';
import { requireFreeRoleName, roleFor } from './member-records.js';
import { fingerprintOf, parseJson, readMember } from './roster.js';
import { digestOf } from './token.js';

/** The start-up options of a pod that joins: the token's secret, and its entry for the roster in base64url. */
export const JOIN_OPTIONS = { secret: 'didgets.invitation', entry: 'didgets.member' };

const contexts = new WeakMap<Membership, SecureContext>();

export function certificateLogin(sessions: Sessions): CertificateLogin | undefined {
  const domain = domainOf(sessions);
  const { membership } = domain;
  if (!membership) return undefined;
  return {
    serverName: DOMAIN_SERVER_NAME,
    secureContext() {
      if (!contexts.has(membership)) {
        const identity = { cert: selfOf(membership).certificate, key: privateKey(sessions.pod, membership) };
        contexts.set(membership, createSecureContext(identity));
      }
      return contexts.get(membership)!;
    },
    async admit(certificate, user, settings) {
      const [secret, entry] = Object.values(JOIN_OPTIONS).map((name) => settings[name] as string | undefined);
      for (const name of Object.values(JOIN_OPTIONS)) delete settings[name];
      if (secret !== undefined)
        await domain.change((own) => withNewcomer(own, secret, entry ?? '', certificate, sessions));

      const fingerprint = fingerprintOf(certificate);
      const member = domain.membership?.members.find((each) => each.fingerprint === fingerprint);
      if (!member) throw notAMember(membership.domain);
      // A standby has its primary's roles, among which there is none for the primary itself.
      const { catalog } = sessions.pod;
      const role =
        (user === ALL_PODS_ROLE ? undefined : roleFor(catalog, fingerprint)) ?? roleFor(catalog, membership.id);
      if (!role) throw new PgError('invalid_authorization_specification', `there is no role for pod "${member.name}"`);
      return { user: role.name, revoked: domain.trustIn(member) };
    },
  };
}

/** The token is spent in the same write that adds the member, and not at all when the member is refused. */
function withNewcomer(
  own: Membership | undefined,
  secret: string,
  entry: string,
  certificate: X509Certificate,
  { pod, log }: Sessions,
): Membership {
  const open = own?.invitations.filter(({ expires }) => expires > Date.now()) ?? [];
  const invitations = open.filter(({ digest }) => digest !== digestOf(secret));
  if (!own || invitations.length === open.length)
    throw new PgError('invalid_password', 'the token has been used, has expired, or was not issued here');
  const member = {
    ...readMember(parseJson(Buffer.from(entry, 'base64url').toString()), certificate),
    joined: Date.now(),
  };
  if (own.removed.includes(member.fingerprint)) throw notAMember(own.domain);
  if (own.members.some(({ name, fingerprint }) => name === member.name || fingerprint === member.fingerprint))
    throw new PgError('duplicate_object', `domain "${own.domain}" already has a pod named "${member.name}"`);
  requireFreeRoleName(pod.catalog, roleOfPod(member.name));
  log('pod joined the domain', { pod: member.name });
  return { ...own, invitations, members: [...own.members, member] };
}
