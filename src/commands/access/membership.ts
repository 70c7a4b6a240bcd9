import type { GrantRoleStmt } from '@pgsql/types';
import type { Environment } from '../../catalog/environment.js';
import { hasAdminOption, memberships, PREDEFINED_ROLES } from '../../didgets/privileges.js';
import type { RoleDidget } from '../../didgets/records.js';
import { nodesAs } from '../../planner/parse/syntax.js';
import { PgError } from '../../types/pg-error.js';
import { definition } from '../ddl/definition.js';
import { requireRole } from '../ddl/objects/lookup.js';

function requireAdmin(role: RoleDidget, { catalog, user }: Environment): void {
  if (user.superuser) return;
  if (role.superuser) throw new PgError('insufficient_privilege', 'must be superuser to alter superusers');
  if (!user.createRole && !hasAdminOption(catalog, user.id, role.id))
    throw new PgError('insufficient_privilege', `must have admin option on role "${role.name}"`);
}

export async function addMember(roleId: number, memberId: number, admin: boolean, env: Environment): Promise<void> {
  const { catalog } = env;
  const [role, member] = [catalog.require(roleId, 'role'), catalog.require(memberId, 'role')];
  requireAdmin(role, env);
  if (roleId === PREDEFINED_ROLES.pg_database_owner)
    throw new PgError('internal_error', `role "${role.name}" cannot have explicit members`);
  if (memberId === PREDEFINED_ROLES.pg_database_owner)
    throw new PgError('internal_error', `role "${member.name}" cannot be a member of any role`);
  if (memberships(catalog, roleId).has(memberId))
    throw new PgError('invalid_grant_operation', `role "${role.name}" is a member of role "${member.name}"`);
  const old = member.memberOf.find((each) => each.role === roleId);
  if (old && (old.admin || !admin)) {
    env.notice({ severity: 'NOTICE', message: `role "${member.name}" is already a member of role "${role.name}"` });
    return;
  }
  const memberOf = [...member.memberOf.filter((each) => each !== old), { role: roleId, grantor: env.user.id, admin }];
  await env.transaction.put({ ...member, memberOf });
}

/** With `adminOnly` the member stays, and loses the right to add others. */
export async function removeMember(
  roleId: number,
  memberId: number,
  adminOnly: boolean,
  env: Environment,
): Promise<void> {
  const [role, member] = [env.catalog.require(roleId, 'role'), env.catalog.require(memberId, 'role')];
  requireAdmin(role, env);
  const old = member.memberOf.find((each) => each.role === roleId);
  if (!old) {
    env.notice({ severity: 'WARNING', message: `role "${member.name}" is not a member of role "${role.name}"` });
    return;
  }
  const memberOf = member.memberOf.flatMap((each) =>
    each !== old ? [each] : adminOnly ? [{ ...each, admin: false }] : [],
  );
  await env.transaction.put({ ...member, memberOf });
}

export const grantRoleHandler = definition<GrantRoleStmt>(
  ({ is_grant: isGrant }) => (isGrant ? 'GRANT ROLE' : 'REVOKE ROLE'),
  async ({ granted_roles: granted, grantee_roles: grantees, is_grant: isGrant, admin_opt: admin = false }, { env }) => {
    const members = nodesAs(grantees, 'RoleSpec').map((spec) => requireRole(spec, env));
    for (const { priv_name: rolename, cols } of nodesAs(granted, 'AccessPriv')) {
      if (cols) throw new PgError('invalid_grant_operation', 'column names cannot be included in GRANT/REVOKE ROLE');
      const role = requireRole({ roletype: 'ROLESPEC_CSTRING', rolename }, env);
      for (const member of members) await (isGrant ? addMember : removeMember)(role.id, member.id, admin, env);
    }
  },
);
