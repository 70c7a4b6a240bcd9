/** Rosters: how they are read from another pod, and merged. */
import { X509Certificate } from 'node:crypto';
import { splitAddress, type Member, type Membership, type Roster } from '../../connectors/domain-members.js';
import { PgError } from '../../types/pg-error.js';

/** Short enough that the name of a member's role, with a suffix, is still an identifier. */
const NAME = /^[a-z][a-z0-9_-]{0,39}$/;

export function requireName(kind: 'pod' | 'domain', name: unknown): string {
  if (typeof name === 'string' && NAME.test(name)) return name;
  throw new PgError('invalid_name', `invalid name for a ${kind}: "${String(name)}"`, {
    hint: 'Use up to 40 lower-case letters, digits, hyphens and underscores, and begin with a letter.',
  });
}

export const fingerprintOf = ({ fingerprint256 }: X509Certificate): string =>
  fingerprint256.replaceAll(':', '').toLowerCase();

const malformed = (): PgError => new PgError('invalid_parameter_value', 'the roster of the domain is malformed');

type Unread<Shape> = Partial<Record<keyof Shape, unknown>>;

/** Takes only the fields that it knows, and works the fingerprint out for itself. */
export function readMember(given: unknown, certificate?: X509Certificate): Member {
  const { name, joined, version, address, browserUrl, standby, certificate: pem } = (given ?? {}) as Unread<Member>;
  if (!Number.isSafeInteger(joined) || !Number.isSafeInteger(version)) throw malformed();
  const parsed = certificate ?? readCertificate(pem);
  return {
    name: requireName('pod', name),
    certificate: parsed.toString(),
    fingerprint: fingerprintOf(parsed),
    joined: joined as number,
    version: version as number,
    address: typeof address === 'string' && splitAddress(address) ? address : undefined,
    browserUrl: typeof browserUrl === 'string' && /^https?:\/\/\S+$/.test(browserUrl) ? browserUrl : undefined,
    standby: standby === true || undefined,
  };
}

function readCertificate(pem: unknown): X509Certificate {
  try {
    return new X509Certificate(pem as string);
  } catch {
    throw malformed();
  }
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text) ?? {};
  } catch {
    throw malformed();
  }
}

export function readRoster(text: string): Roster {
  const { domain, id, members, removed } = parseJson(text) as Unread<Roster>;
  if (typeof id !== 'string') throw malformed();
  if (!Array.isArray(members) || !Array.isArray(removed) || removed.some((each) => typeof each !== 'string'))
    throw malformed();
  return {
    domain: requireName('domain', domain),
    id,
    members: members.map((member) => readMember(member)),
    removed: removed as string[],
  };
}

export function rosterText({ domain, id, members, removed }: Roster): string {
  return JSON.stringify({ domain, id, members, removed });
}

/**
 * Undefined when the other roster says that this pod has been removed. Of two members with one name, which two pods may
 * have let in at once, the one that is known already stays: rights here were given to that one.
 */
export function merged(own: Membership, other: Roster): Membership | undefined {
  const removed = new Set([...own.removed, ...other.removed]);
  if (removed.has(own.self)) return undefined;
  const members = own.members.filter(({ fingerprint }) => !removed.has(fingerprint));
  for (const member of other.members) {
    if (removed.has(member.fingerprint) || member.fingerprint === own.self) continue;
    const at = members.findIndex(({ fingerprint, name }) => fingerprint === member.fingerprint || name === member.name);
    const known = members[at] as Member | undefined;
    if (!known) members.push(member);
    else if (known.fingerprint === member.fingerprint && member.version > known.version)
      members[at] = { ...member, name: known.name };
  }
  return { ...own, members, removed: [...removed] };
}
