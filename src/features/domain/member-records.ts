/** The role and the foreign server that a pod keeps for each other member. */
import { serverRecord } from '../../commands/foreign/servers.js';
import { ALL_PODS_ROLE, roleOfPod, type Membership } from '../../connectors/domain-members.js';
import type { Catalog } from '../../didgets/catalog.js';
import { BOOTSTRAP_ROLE, type RoleDidget } from '../../didgets/records.js';
import type { StatementContext } from '../../executor/statement.js';
import type { Session } from '../../session/session.js';
import type { Sessions } from '../../session/sessions.js';
import { quoteIdentifier } from '../../types/identifiers.js';
import { PgError } from '../../types/pg-error.js';

/** Members reach each other in this database, and it has their foreign servers. */
export const HOME_DATABASE = 'postgres';

/** By a member's fingerprint, or for the role of all members by the domain's id, so that no share outlives its domain. */
export function roleFor(catalog: Catalog, fingerprint: string): RoleDidget | undefined {
  return catalog.all('role').find(({ pod }) => pod === fingerprint);
}

/** A role that the user made must not become one that another pod logs in as. */
export function requireFreeRoleName(catalog: Catalog, name: string): void {
  const role = catalog.find(0, name, 'role');
  if (!role || role.pod !== undefined) return;
  throw new PgError('duplicate_object', `role "${name}" already exists`, {
    hint: 'The domain needs that name. Rename the role.',
  });
}

/** By fingerprint, the names of the roles that the membership calls for. */
function wantedRoles(membership: Membership | undefined): Map<string, string> {
  if (!membership) return new Map();
  const others = membership.members.filter(({ fingerprint }) => fingerprint !== membership.self);
  return new Map([
    [membership.id, ALL_PODS_ROLE],
    ...others.map(({ fingerprint, name }) => [fingerprint, roleOfPod(name)] as const),
  ]);
}

/** Makes the records agree with the roster. It does nothing when they do, nor on a standby, whose records are its primary's. */
export async function reconcile(sessions: Sessions, membership: Membership | undefined): Promise<void> {
  const { pod } = sessions;
  const wanted = wantedRoles(membership);
  const stale = pod.catalog.all('role').filter((role) => role.pod !== undefined && !wanted.has(role.pod));
  const isMissing = ([fingerprint, name]: [string, string]): boolean =>
    !roleFor(pod.catalog, fingerprint) && !pod.catalog.find(0, name, 'role');
  if (pod.durableLog.isStandby || (stale.length === 0 && ![...wanted].some(isMissing))) return;

  const user = pod.catalog.require(BOOTSTRAP_ROLE, 'role').name;
  const session = await sessions.open({ user, database: HOME_DATABASE, background: true });
  try {
    for (const role of stale) await retire(role, session);
    for (const { name, options, parent } of stale.length > 0 ? pod.catalog.all('connector') : []) {
      const isLeft = options.pod === name && !membership?.members.some((member) => member.name === name);
      if (isLeft && parent === session.state.database.id) await dropIfUnused('SERVER', name, session);
    }
    for (const [fingerprint, name] of [...wanted].filter(isMissing)) {
      await session.perform('adding a member of the domain', (context) => add(fingerprint, name, membership!, context));
    }
  } finally {
    await session.close();
  }
}

async function add(
  fingerprint: string,
  name: string,
  membership: Membership,
  context: StatementContext,
): Promise<void> {
  const { env } = context;
  await context.beginWrite('CREATE ROLE');
  const podName = membership.members.find((member) => member.fingerprint === fingerprint)?.name;
  const all = roleFor(env.catalog, membership.id);
  const place = { id: env.transaction.newId(), name, parent: 0, owner: BOOTSTRAP_ROLE };
  const memberOf = all ? [{ role: all.id, grantor: BOOTSTRAP_ROLE, admin: false }] : [];
  await env.transaction.put({
    ...place,
    type: 'role',
    subtype: 'role',
    login: true,
    inherit: true,
    memberOf,
    pod: fingerprint,
  });
  if (podName !== undefined && !env.catalog.find(env.database.id, podName, 'connector'))
    await env.transaction.put(serverRecord(env, 'postgres', podName, { pod: podName, dbname: HOME_DATABASE }));
}

/** One that holds grants or objects stays, under another name, so that a later member of its name inherits nothing. */
async function retire(role: RoleDidget, session: Session): Promise<void> {
  if (await dropIfUnused('ROLE', role.name, session)) return;
  await session.perform('retiring a member of the domain', async (context) => {
    await context.beginWrite('ALTER ROLE');
    const current = context.env.catalog.require(role.id, 'role');
    const name = `${current.name.slice(0, 44)}_removed_${role.id}`;
    await context.env.transaction.put({ ...current, name, login: undefined, pod: undefined, memberOf: [] });
  });
}

async function dropIfUnused(kind: 'ROLE' | 'SERVER', name: string, session: Session): Promise<boolean> {
  try {
    await session.query(`DROP ${kind} ${quoteIdentifier(name)}`);
    return true;
  } catch (error) {
    if (error instanceof PgError && error.code === '2BP01') return false;
    throw error;
  }
}
