import type { AlterDefaultPrivilegesStmt } from '@pgsql/types';
import { defaultAcl } from '../../catalog/acl.js';
import type { Environment } from '../../catalog/environment.js';
import type { DefaultGrant, Grant } from '../../didgets/records.js';
import { listItems, nodesAs } from '../../planner/parse/syntax.js';
import { PgError } from '../../types/pg-error.js';
import { definition } from '../ddl/definition.js';
import { nameIn, requireObject } from '../ddl/objects/lookup.js';
import { ACL_KINDS } from '../ddl/objects/placement.js';
import { optionsByName } from '../ddl/options.js';
import { requireMember } from '../ddl/schemas.js';
import { changedGrants, type GrantChange } from './grant-lists.js';
import { changeOf, privilegeKind, privilegesNamed } from './grants.js';
import { rolesIn } from './roles.js';

function summary(grants: readonly Grant[]): string {
  return grants
    .map((grant) => [grant.grantee, grant.privilege, grant.grantable].join())
    .sort()
    .join(' ');
}

/** An entry is kept only while it differs from having none. */
function changeDefaults(
  setId: number,
  objects: DefaultGrant['objects'],
  change: GrantChange,
  env: Environment,
): Promise<void> {
  const set = env.catalog.require(setId, 'set');
  const role = change.grantor;
  const usual = set.subtype === 'database' ? (defaultAcl(ACL_KINDS[objects], role) as Grant[]) : [];
  const old = set.defaultGrants?.find((entry) => entry.role === role && entry.objects === objects);
  const grants = changedGrants(old?.grants ?? usual, change, role, env.catalog).sort((a, b) => a.grantee - b.grantee);
  const others = (set.defaultGrants ?? []).filter((entry) => entry !== old);
  return env.transaction.put({
    ...set,
    defaultGrants: summary(grants) === summary(usual) ? others : [...others, { role, objects, grants }],
  });
}

export const defaultGrantsHandler = definition<AlterDefaultPrivilegesStmt>(
  'ALTER DEFAULT PRIVILEGES',
  async ({ options: nodes, action }, { env }) => {
    const options = optionsByName(nodes);
    const kind = privilegeKind(action!.objtype!);
    const objects = (kind === 'relation' ? 'tables' : `${kind}s`) as DefaultGrant['objects'];
    const listed = action!.privileges ? nodesAs(action!.privileges, 'AccessPriv') : [{}];
    if (listed.some(({ cols }) => cols))
      throw new PgError('invalid_grant_operation', 'default privileges cannot be set for columns');
    const privileges = privilegesNamed(
      listed.map(({ priv_name: name }) => name),
      kind,
    );
    const change = changeOf(action!, env);
    const roles = options.has('roles') ? rolesIn(listItems(options.get('roles')!.arg), env) : [env.user];
    const schemas = listItems(options.get('schemas')?.arg).map((node) =>
      requireObject('OBJECT_SCHEMA', nameIn(node), env),
    );
    if (objects === 'schemas' && schemas.length > 0)
      throw new PgError('invalid_grant_operation', 'cannot use IN SCHEMA clause when using GRANT/REVOKE ON SCHEMAS');
    for (const role of roles) {
      requireMember(role, env);
      for (const { id } of schemas.length > 0 ? schemas : [env.database])
        await changeDefaults(id, objects, { ...change, privileges, grantor: role.id }, env);
    }
  },
);
