/** What makes a pod a standby: one value of its local state. */
import { randomBytes } from 'node:crypto';
import { memberLogin, membershipOf, requireMember } from '../../connectors/domain-members.js';
import { sealPassword, unsealPassword } from '../../connectors/password-seal.js';
import { parseSourceUrl, sourceAddress, type SourceAddress } from '../../connectors/source-address.js';
import type { Catalog } from '../../didgets/catalog.js';
import { LOCAL_KEYS } from '../../didgets/durable-log/durable-log.js';
import type { Pod } from '../../didgets/pod.js';
import type { Options } from '../../didgets/records.js';
import { PgError } from '../../types/pg-error.js';
import { FIRST_USER_OID } from '../../types/pg-type.js';

const DEFAULTS = { port: '5433', dbname: 'postgres', user: 'postgres' };

interface Primary {
  /** Those of a foreign server, where `pod` names a member of the domain. */
  readonly options: Options;
  readonly user?: string;
  readonly sealedPassword?: string;
}

/** How far the standby has come. */
export interface Progress {
  /** The primary's. */
  readonly systemId: string;
  readonly position: number;
  /** When the primary made the last commit that is here, in milliseconds since 1970. */
  readonly time: number;
}

export interface StandbyState {
  readonly primary: Primary;
  readonly slot: string;
  /** Absent until the first copy is complete. */
  readonly progress?: Progress;
}

export const standbyStateOf = (pod: Pod): StandbyState | undefined =>
  pod.durableLog.state.get<StandbyState>(LOCAL_KEYS.standby);

export const primaryName = ({ options }: Primary): string => options.pod ?? `${options.host}:${options.port}`;

/** `source` is a URL, or the name of a member of the pod's domain. For a pod that is a standby, only that changes. */
export async function becomeStandby(pod: Pod, source: string): Promise<void> {
  const old = standbyStateOf(pod);
  if (!old && !isEmpty(pod.catalog)) {
    throw new PgError(
      'object_not_in_prerequisite_state',
      `pod "${pod.path}" has contents of its own, and cannot become a standby`,
      {
        hint: 'Name a new pod with --pod. Serve one that was promoted without --standby-of.',
      },
    );
  }
  const slot = old?.slot ?? `standby_${randomBytes(6).toString('hex')}`;
  await pod.durableLog.state.set(LOCAL_KEYS.standby, {
    ...old,
    slot,
    primary: readPrimary(pod, source),
  } satisfies StandbyState);
}

/** But for what every pod begins with, and what joining a domain has added. */
function isEmpty(catalog: Catalog): boolean {
  return catalog.everything().every((record) => {
    if (record.type === 'role' && record.pod !== undefined) return true;
    if (record.type === 'connector') return record.options.pod !== undefined;
    return record.id < FIRST_USER_OID && record.type !== 'table';
  });
}

function readPrimary(pod: Pod, source: string): Primary {
  if (!source.includes('://')) {
    const membership = membershipOf(pod);
    if (membership) return { options: { pod: requireMember(membership, source).name, dbname: DEFAULTS.dbname } };
    throw new PgError('invalid_parameter_value', 'the primary must be a URL, since this pod is in no domain', {
      hint: 'Write postgres://user:password@host:port, or join the domain first and give the name of a member.',
    });
  }
  const { kind, options, login } = parseSourceUrl(source);
  if (kind !== 'postgres') throw new PgError('invalid_parameter_value', "a pod's URL begins with postgres://");
  return {
    options: { dbname: DEFAULTS.dbname, ...options, port: new URL(source).port || DEFAULTS.port },
    user: login.user,
    sealedPassword: login.password && sealPassword(pod, login.password),
  };
}

export function primaryAddress(pod: Pod, primary: Primary): SourceAddress {
  const { options, user = DEFAULTS.user, sealedPassword } = primary;
  const name = primaryName(primary);
  const login = options.pod
    ? memberLogin(pod, options.pod)
    : { user, password: sealedPassword && unsealPassword(pod, sealedPassword, name) };
  return sourceAddress('postgres', name, { application_name: 'standby', ...options }, login);
}
