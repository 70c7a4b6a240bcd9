/** What a pod knows of its domain, and how it reaches the other members: by TLS, with certificates pinned both ways. */
import type { Pod } from '../didgets/pod.js';
import { PgError } from '../types/pg-error.js';
import { unsealPassword } from './password-seal.js';
import type { Login } from './source-address.js';

/** The key of the pod's local state. */
export const MEMBERSHIP = 'domain';
/** The server name by which a client asks for a pod's own certificate, and to log in by one. */
export const DOMAIN_SERVER_NAME = 'pod.didgets.invalid';
/** Every member may log in as this role, and each one's own role is a member of it. */
export const ALL_PODS_ROLE = 'domain_pods';

export interface Member {
  readonly name: string;
  /** In PEM. A member is its certificate: one that joins again under the same name is another. */
  readonly certificate: string;
  readonly fingerprint: string;
  /** Milliseconds since 1970. */
  readonly joined: number;
  /** The member raises it whenever it changes one of the fields below. */
  readonly version: number;
  /** `host:port`. Absent until it has been served. */
  readonly address?: string;
  readonly browserUrl?: string;
  readonly standby?: boolean;
}

/** What the members tell each other. Both lists only grow, so they agree in the end, in whatever order they talk. */
export interface Roster {
  readonly domain: string;
  /** Tells it from another domain of that name. */
  readonly id: string;
  readonly members: readonly Member[];
  /** Fingerprints. */
  readonly removed: readonly string[];
}

export interface Membership extends Roster {
  /** This pod's fingerprint, and its private key. */
  readonly self: string;
  readonly sealedKey: string;
  /** Set when others reach it elsewhere than where it listens. */
  readonly givenAddress?: string;
  /** The tokens that it has issued and that are unused, by their SHA-256. */
  readonly invitations: readonly { readonly digest: string; readonly expires: number }[];
}

export const membershipOf = (pod: Pod): Membership | undefined => pod.durableLog.state.get<Membership>(MEMBERSHIP);

export const selfOf = ({ members, self }: Membership): Member =>
  members.find(({ fingerprint }) => fingerprint === self)!;

export const roleOfPod = (name: string): string => `pod_${name}`;

export function privateKey(pod: Pod, { sealedKey, domain }: Membership): string {
  try {
    return unsealPassword(pod, sealedKey, domain);
  } catch {
    throw new PgError('object_not_in_prerequisite_state', `could not decrypt this pod's key for domain "${domain}"`, {
      hint: "Put back the pod's key file, or leave the domain and join it again.",
    });
  }
}

export function splitAddress(address: string): { host: string; port: number } | undefined {
  const [, plain, bracketed, port] = /^(?:([\w.-]+)|\[([\da-f:.]+)\]):(\d{1,5})$/i.exec(address) ?? [];
  return Number(port) >= 1 && Number(port) <= 65535 ? { host: plain ?? bracketed, port: Number(port) } : undefined;
}

/** How the holder of `own` logs in to a member. */
export function pinnedLogin(
  user: string,
  own: { cert: string; key: string },
  to: Pick<Member, 'name' | 'address' | 'certificate'>,
): Login {
  const place = splitAddress(to.address ?? '');
  if (!place)
    throw new PgError('sqlclient_unable_to_establish_sqlconnection', `pod "${to.name}" has not been served yet`);
  return { user, pinned: { ...place, ...own, servername: DOMAIN_SERVER_NAME, trusted: to.certificate } };
}

export function requireMember(membership: Membership | undefined, name: string): Member {
  const member = membership?.members.find((each) => each.name === name);
  if (member) return member;
  throw new PgError('undefined_object', `pod "${name}" is not a member of this pod's domain`);
}

/** A member lets this pod in as the role that it keeps for it, whoever asks here. */
export function memberLogin(pod: Pod, name: string, membership = membershipOf(pod)): Login {
  const member = requireMember(membership, name);
  const self = selfOf(membership!);
  return pinnedLogin(roleOfPod(self.name), { cert: self.certificate, key: privateKey(pod, membership!) }, member);
}
