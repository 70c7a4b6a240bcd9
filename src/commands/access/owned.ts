import type { DropOwnedStmt, Node, ReassignOwnedStmt } from '@pgsql/types';
import type { Environment } from '../../catalog/environment.js';
import type { Catalog } from '../../didgets/catalog.js';
import { STORE_ID } from '../../didgets/file-store/records.js';
import { hasRole } from '../../didgets/privileges.js';
import type { Didget, Grant, RoleDidget, SetDidget } from '../../didgets/records.js';
import { hooksOf } from '../../executor/command-hooks.js';
import type { StatementContext } from '../../executor/statement.js';
import { nodesAs } from '../../planner/parse/syntax.js';
import { PgError } from '../../types/pg-error.js';
import { FIRST_USER_OID } from '../../types/pg-type.js';
import { definition } from '../ddl/definition.js';
import { describe } from '../ddl/objects/dependencies.js';
import { dropObjects } from '../ddl/objects/drop.js';
import { requireRole } from '../ddl/objects/lookup.js';
import { withOwner } from './ownership.js';

function descendants(catalog: Catalog, parent: number): Didget[] {
  return catalog
    .children(parent)
    .flatMap((child) => (child.subtype === 'store' ? [] : [child, ...descendants(catalog, child.id)]));
}

/** The store with its tags and sets, which belong to no database. */
function stored(catalog: Catalog): Didget[] {
  const root = catalog.get(STORE_ID);
  return root ? [root, ...descendants(catalog, STORE_ID)] : [];
}

function databases(catalog: Catalog): SetDidget[] {
  return catalog.children(0).filter((record): record is SetDidget => record.subtype === 'database');
}

/** Parts go with their table. A marker is only history, and outlives its role. */
function isObject({ type, subtype }: Didget): boolean {
  return (
    subtype !== 'definition' &&
    subtype !== 'column' &&
    subtype !== 'values' &&
    type !== 'marker' &&
    type !== 'sqlTrigger' &&
    type !== 'policy' &&
    type !== 'published' &&
    !(type === 'set' && subtype === 'temporary')
  );
}

function mentions(grants: readonly Grant[] | undefined, role: number): boolean {
  return grants?.some(({ grantee, grantor }) => grantee === role || grantor === role) ?? false;
}

/** The ways in which a record needs a role, as Postgres words them. */
function usesOfRole(record: Didget, role: number, env: Environment): string[] {
  const { catalog } = env;
  const { id } = record;
  const owns = record.owner === role;
  const uses: string[] = [];
  if (isObject(record) && (owns || mentions(record.grants, role)))
    uses.push(`${owns ? 'owner of' : 'privileges for'} ${describe({ id }, env)}`);
  for (const { number, grants } of (!owns && catalog.relation(id)?.columns) || [])
    if (mentions(grants, role)) uses.push(`privileges for ${describe({ id, column: number }, env)}`);
  if (record.type === 'policy' && record.roles.includes(role)) uses.push(`target of ${describe({ id }, env)}`);
  for (const mapping of record.type === 'connector' ? record.mappings : [])
    if (mapping.role === role) uses.push(`owner of ${describe({ id, mapping: mapping.id }, env)}`);
  for (const entry of (record.type === 'set' && record.defaultGrants) || []) {
    if (entry.role !== role && !mentions(entry.grants, role)) continue;
    const objects = `new ${entry.objects === 'tables' ? 'relations' : entry.objects} belonging to role ${catalog.get(entry.role)!.name}`;
    uses.push(
      `${entry.role === role ? 'owner of' : 'privileges for'} default privileges on ${objects}${record.parent ? ` in schema ${record.name}` : ''}`,
    );
  }
  return uses;
}

function refuseSystemRole(role: RoleDidget, action: string, verb: string): void {
  if (role.id < FIRST_USER_OID)
    throw new PgError(
      'dependent_objects_still_exist',
      `cannot ${action} role ${role.name} because ${verb} required by the database system`,
    );
}

export async function requireNothingDependsOn(role: RoleDidget, context: StatementContext): Promise<void> {
  const { env } = context;
  const { catalog } = env;
  refuseSystemRole(role, 'drop', 'it is');
  const usesIn = (records: readonly Didget[]): string[] =>
    records.flatMap((record) => usesOfRole(record, role.id, env));
  const lines = usesIn(reachable(env).sort((a, b) => a.id - b.id));
  for (const hook of hooksOf(context, 'ownedObjects')) lines.push(...(await hook.describe(context, role.id)));
  for (const { id, name } of databases(catalog)) {
    const count = id === env.database.id ? 0 : usesIn(descendants(catalog, id)).length;
    if (count > 0) lines.push(`${count} object${count === 1 ? '' : 's'} in database ${name}`);
  }
  if (lines.length === 0) return;
  throw new PgError(
    'dependent_objects_still_exist',
    `role "${role.name}" cannot be dropped because some objects depend on it`,
    { detail: lines.join('\n') },
  );
}

function ownRoles(nodes: readonly Node[] | undefined, action: string, env: Environment): RoleDidget[] {
  return nodesAs(nodes, 'RoleSpec').map((spec) => {
    const role = requireRole(spec, env);
    if (!hasRole(env.catalog, env.user.id, role.id))
      throw new PgError('insufficient_privilege', `permission denied to ${action} objects`);
    return role;
  });
}

/** What REASSIGN OWNED and DROP OWNED reach: all databases, the store, and what the current one holds. */
function reachable({ catalog, database }: Environment): Didget[] {
  return [...databases(catalog), ...stored(catalog), ...descendants(catalog, database.id)];
}

export const reassignOwnedHandler = definition<ReassignOwnedStmt>(
  'REASSIGN OWNED',
  async ({ roles, newrole }, context) => {
    const { env } = context;
    const from = ownRoles(roles, 'reassign', env);
    const [to] = ownRoles([{ RoleSpec: newrole! }], 'reassign', env);
    for (const role of from) refuseSystemRole(role, 'reassign ownership of objects owned by', 'they are');
    const owned = reachable(env).filter(({ owner }) => from.some(({ id }) => id === owner));
    await env.transaction.put(...owned.map((record) => withOwner(record, to.id)));
    for (const hook of hooksOf(context, 'ownedObjects'))
      for (const { id } of from) await hook.reassign(context, id, to.id);
  },
);

/** The record without the privileges, default privileges and user mappings of a role that does not own it. */
function without(role: number, record: Didget): Didget {
  const kept = (grants: readonly Grant[] | undefined): Grant[] | undefined =>
    grants?.filter((grant) => !mentions([grant], role));
  const changed = { ...record, grants: record.owner === role ? record.grants : kept(record.grants) };
  if (changed.type === 'connector')
    return { ...changed, mappings: changed.mappings.filter((mapping) => mapping.role !== role) };
  if (changed.type === 'schema')
    return { ...changed, columns: changed.columns.map((column) => ({ ...column, grants: kept(column.grants) })) };
  if (changed.type === 'policy') return { ...changed, roles: changed.roles.filter((each) => each !== role) };
  if (changed.type !== 'set') return changed;
  const entries = changed.defaultGrants
    ?.filter((entry) => entry.role !== role)
    .map((entry) => ({ ...entry, grants: kept(entry.grants)! }));
  return { ...changed, defaultGrants: entries?.filter(({ grants }) => grants.length > 0) };
}

export const dropOwnedHandler = definition<DropOwnedStmt>('DROP OWNED', async ({ roles, behavior }, context) => {
  const { env } = context;
  const from = ownRoles(roles, 'drop', env);
  for (const role of from) refuseSystemRole(role, 'drop objects owned by', 'they are');
  const isDropped = (record: Didget): boolean =>
    from.some(({ id }) => id === record.owner) &&
    isObject(record) &&
    record.parent !== 0 &&
    !(record.type === 'sequence' && record.ownedBy);
  await dropObjects(
    reachable(env)
      .filter(isDropped)
      .map(({ id }) => ({ id })),
    behavior === 'DROP_CASCADE',
    context,
  );
  for (const { id } of from) {
    for (const hook of hooksOf(context, 'ownedObjects')) await hook.drop(context, id);
    const changed = reachable(env).flatMap((record) => {
      const cleared = without(id, record);
      return JSON.stringify(cleared) === JSON.stringify(record) ? [] : [cleared];
    });
    await env.transaction.put(...changed);
    const unused = changed.filter((record) => record.type === 'policy' && record.roles.length === 0);
    await env.transaction.remove(...unused.map((policy) => policy.id));
  }
});
