import { isOpenEnded } from '../../didgets/publications.js';
import type { AlterOwnerStmt } from '@pgsql/types';
import type { Environment } from '../../catalog/environment.js';
import { requirePrivilege } from '../../didgets/privileges.js';
import type { Didget, RoleDidget } from '../../didgets/records.js';
import { PgError } from '../../types/pg-error.js';
import { requireCreateDatabase } from '../ddl/databases.js';
import { definition } from '../ddl/definition.js';
import { requireRole } from '../ddl/objects/lookup.js';
import { alterTag, dependentsOf, objectToAlter } from '../ddl/objects/target.js';
import { requireMember } from '../ddl/schemas.js';
import { reassignedGrants } from './grant-lists.js';

/** The record under a new owner, who takes the old one's place in its grants. */
export function withOwner(record: Didget, owner: number): Didget {
  const changed = { ...record, owner, grants: reassignedGrants(record.grants, record.owner, owner) };
  if (changed.type !== 'schema') return changed;
  return {
    ...changed,
    columns: changed.columns.map((column) => ({
      ...column,
      grants: reassignedGrants(column.grants, record.owner, owner),
    })),
  };
}

/** Nobody may put an object where its new owner could not have made it. */
function requireMayGive(record: Didget, owner: RoleDidget, env: Environment): void {
  const { catalog, user } = env;
  if (user.superuser) return;
  requireMember(owner, env);
  if (record.type === 'connector')
    throw new PgError('insufficient_privilege', `permission denied to change owner of foreign server ${record.name}`, {
      hint: 'Must be superuser.',
    });
  if (record.type === 'publication' && !owner.superuser && isOpenEnded(record, catalog))
    throw new PgError('insufficient_privilege', `permission denied to change owner of publication "${record.name}"`, {
      hint: 'The owner of a FOR ALL TABLES or FOR TABLES IN SCHEMA publication must be a superuser.',
    });
  if (record.subtype === 'database') requireCreateDatabase('change owner of database', env);
  else if (record.subtype !== 'temporary')
    requirePrivilege(catalog, record.type === 'set' ? user.id : owner.id, catalog.get(record.parent)!, 'CREATE');
}

/** The caller has checked that the user owns the object. */
export async function giveTo(record: Didget, owner: RoleDidget, env: Environment): Promise<void> {
  const { catalog } = env;
  if (record.owner === owner.id) return;
  if (record.type === 'index') {
    const hint = "Change the ownership of the index's table, instead.";
    env.notice({
      severity: 'WARNING',
      condition: 'wrong_object_type',
      message: `cannot change owner of index "${record.name}"`,
      hint,
    });
    return;
  }
  if (record.type === 'sequence' && record.ownedBy) {
    throw new PgError('feature_not_supported', `cannot change owner of sequence "${record.name}"`, {
      detail: `Sequence "${record.name}" is linked to table "${catalog.get(record.ownedBy.table)!.name}".`,
    });
  }
  requireMayGive(record, owner, env);
  const parts = catalog.relation(record.id) ? catalog.children(record.id) : [];
  await env.transaction.put(
    ...[record, ...parts, ...dependentsOf(record, catalog)].map((each) => withOwner(each, owner.id)),
  );
}

export const alterOwnerHandler = definition<AlterOwnerStmt>(
  ({ objectType }) => alterTag(objectType!),
  (statement, { env }) => {
    const owner = requireRole(statement.newowner!, env);
    return giveTo(objectToAlter(statement.objectType!, statement, env)!, owner, env);
  },
);
