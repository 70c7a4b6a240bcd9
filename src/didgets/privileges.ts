import { PgError } from '../types/pg-error.js';
import type { Catalog } from './catalog.js';
import { PUBLIC_ROLE, type Didget, type Grant, type Privilege } from './records.js';
import { STORE_ID } from './file-store/records.js';

/** Roles that every pod has, with Postgres's OIDs. */
export const PREDEFINED_ROLES = {
  pg_monitor: 3373,
  pg_read_all_settings: 3374,
  pg_read_all_stats: 3375,
  pg_signal_backend: 4200,
  pg_database_owner: 6171,
  pg_read_all_data: 6181,
  pg_write_all_data: 6182,
} as const;

/** The role and all whose privileges it inherits. */
function inheritedRoles(catalog: Catalog, role: number): Set<number> {
  const roles = new Set([role]);
  for (const id of roles) {
    const record = catalog.get(id);
    if (record?.type === 'role' && record.inherit) for (const membership of record.memberOf) roles.add(membership.role);
  }
  return roles;
}

export function isSuperuser(catalog: Catalog, role: number): boolean {
  const record = catalog.get(role);
  return record?.type === 'role' && record.superuser === true;
}

/** Whether `role` has the privileges of `other`. */
export function hasRole(catalog: Catalog, role: number, other: number): boolean {
  return role === other || isSuperuser(catalog, role) || inheritedRoles(catalog, role).has(other);
}

/** The role and all that it is a member of, inherited or not. */
export function memberships(catalog: Catalog, role: number): Set<number> {
  const roles = new Set([role]);
  for (const id of roles) {
    const record = catalog.get(id);
    if (record?.type === 'role') for (const membership of record.memberOf) roles.add(membership.role);
  }
  return roles;
}

/** Whether `role` may become `other` by SET ROLE, which needs no inheritance. */
export function isMember(catalog: Catalog, role: number, other: number): boolean {
  return memberships(catalog, role).has(other) || isSuperuser(catalog, role);
}

/** Whether `role` may make others members of `other`. */
export function hasAdminOption(catalog: Catalog, role: number, other: number): boolean {
  const isAdmin = (id: number): boolean => {
    const record = catalog.get(id);
    return record?.type === 'role' && record.memberOf.some((each) => each.role === other && each.admin);
  };
  return isSuperuser(catalog, role) || [...memberships(catalog, role)].some(isAdmin);
}

/** The inherited roles, with pg_database_owner when one of them owns the database that holds the record. */
function rolesAt(catalog: Catalog, role: number, record: Didget): Set<number> {
  const roles = inheritedRoles(catalog, role);
  let top: Didget | undefined = record;
  while (top && top.parent !== 0) top = catalog.get(top.parent);
  return top?.subtype === 'database' && roles.has(top.owner) ? roles.add(PREDEFINED_ROLES.pg_database_owner) : roles;
}

export function ownsRecord(catalog: Catalog, role: number, record: Didget): boolean {
  return isSuperuser(catalog, role) || rolesAt(catalog, role, record).has(record.owner);
}

function isGrantedByDefault(record: Didget, privilege: Privilege): boolean {
  if (record.subtype === 'database') return privilege === 'CONNECT' || privilege === 'TEMPORARY';
  return record.type === 'type' || record.type === 'routine';
}

function isGrantedOnAllData(roles: ReadonlySet<number>, record: Didget, privilege: Privilege): boolean {
  const [reads, writes] = [roles.has(PREDEFINED_ROLES.pg_read_all_data), roles.has(PREDEFINED_ROLES.pg_write_all_data)];
  if (record.type === 'set' && record.subtype === 'schema') return privilege === 'USAGE' && (reads || writes);
  if (record.type === 'connector' || record.subtype === 'database') return false;
  return privilege === 'SELECT' ? reads : writes && ['INSERT', 'UPDATE', 'DELETE'].includes(privilege);
}

/** Another pod gets no data by a grant to PUBLIC, so that joining a domain shares nothing. */
function isPod(catalog: Catalog, role: number): boolean {
  const record = catalog.get(role);
  return record?.type === 'role' && record.pod !== undefined;
}

/** With `column`, a grant on that column, or on any column, is enough. */
export function hasPrivilege(
  catalog: Catalog,
  role: number,
  record: Didget,
  privilege: Privilege,
  column?: number | 'any',
): boolean {
  if (isSuperuser(catalog, role)) return true;
  const roles = rolesAt(catalog, role, record);
  const isPublic = !isPod(catalog, role) || ['CONNECT', 'EXECUTE'].includes(privilege) || record.type === 'type';
  if (isPublic) roles.add(PUBLIC_ROLE);
  const gives = (grant: Grant): boolean => grant.privilege === privilege && roles.has(grant.grantee);
  if (
    record.grants
      ? record.grants.some(gives)
      : roles.has(record.owner) || (isPublic && isGrantedByDefault(record, privilege))
  )
    return true;
  if (isGrantedOnAllData(roles, record, privilege)) return true;
  if (column === undefined) return false;
  const columns = catalog.relation(record.id)?.columns ?? [];
  return columns.some(({ number, grants }) => (column === 'any' || column === number) && grants?.some(gives));
}

/** What Postgres calls this kind of object in a message. */
export function kindName(record: Didget): string {
  if (record.subtype === 'store') return 'view';
  if (record.type === 'routine') return record.subtype;
  if (record.type === 'sqlTrigger') return 'trigger';
  if (record.type === 'words') return 'word index';
  if (record.type === 'table' && record.parent === STORE_ID) return 'tag';
  if (record.type === 'set') return record.subtype === 'temporary' ? 'schema' : record.subtype;
  if (record.type === 'connector') return 'foreign server';
  if (record.subtype === 'saved') return 'saved definition';
  if (record.subtype === 'materialized') return 'materialized view';
  return record.subtype === 'connector' ? 'foreign table' : record.type;
}

export function requirePrivilege(...question: Parameters<typeof hasPrivilege>): void {
  if (hasPrivilege(...question)) return;
  const [, , record] = question;
  throw new PgError('insufficient_privilege', `permission denied for ${kindName(record)} ${record.name}`);
}

/** `location` is that of the name which led to the schema. */
export function requireSchemaPrivilege(
  catalog: Catalog,
  role: number,
  schema: Didget,
  privilege: Privilege,
  location: number | undefined,
): void {
  if (!hasPrivilege(catalog, role, schema, privilege))
    throw new PgError('insufficient_privilege', `permission denied for schema ${schema.name}`, { location });
}

export function requireOwner(catalog: Catalog, role: number, record: Didget): void {
  if (ownsRecord(catalog, role, record)) return;
  throw new PgError('insufficient_privilege', `must be owner of ${kindName(record)} ${record.name}`);
}

/** Whether a table's policies decide which of its rows a role may see and write. */
export function isUnderRowSecurity(catalog: Catalog, role: number, record: Didget): boolean {
  if (record.type !== 'table' || !record.rowSecurity) return false;
  const user = catalog.get(role);
  if (user?.type === 'role' && (user.superuser || user.bypassRowSecurity)) return false;
  return record.forceRowSecurity === true || !ownsRecord(catalog, role, record);
}

/** For what reads a table's rows by another way than a query, and so cannot apply its policies. */
export function refuseUnderRowSecurity(catalog: Catalog, role: number, record: Didget, action: string): void {
  if (!isUnderRowSecurity(catalog, role, record)) return;
  throw new PgError('insufficient_privilege', `cannot ${action} table "${record.name}", which has row-level security`);
}
