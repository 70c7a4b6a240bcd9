import { PgError } from '../types/pg-error.js';
import type { Catalog } from './catalog.js';
import { PUBLIC_ROLE, type Didget, type Grant, type Privilege } from './records.js';

/** Roles that every pod has, with Postgres's OIDs. */
export const PREDEFINED_ROLES = {
  pg_read_all_stats: 3375,
  pg_signal_backend: 4200,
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

/** Whether `role` may become `other` by SET ROLE, which needs no inheritance. */
export function isMember(catalog: Catalog, role: number, other: number): boolean {
  const roles = new Set([role]);
  for (const id of roles) {
    const record = catalog.get(id);
    if (record?.type === 'role') for (const membership of record.memberOf) roles.add(membership.role);
  }
  return roles.has(other) || isSuperuser(catalog, role);
}

function isGrantedByDefault(record: Didget, privilege: Privilege): boolean {
  if (record.subtype === 'database') return privilege === 'CONNECT' || privilege === 'TEMPORARY';
  return record.type === 'type';
}

function isGrantedOnAllData(roles: ReadonlySet<number>, record: Didget, privilege: Privilege): boolean {
  const [reads, writes] = [roles.has(PREDEFINED_ROLES.pg_read_all_data), roles.has(PREDEFINED_ROLES.pg_write_all_data)];
  if (record.type === 'set' && record.subtype === 'schema') return privilege === 'USAGE' && (reads || writes);
  if (record.type === 'connector' || record.subtype === 'database') return false;
  return privilege === 'SELECT' ? reads : writes && ['INSERT', 'UPDATE', 'DELETE'].includes(privilege);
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
  const roles = inheritedRoles(catalog, role).add(PUBLIC_ROLE);
  const gives = (grant: Grant): boolean => grant.privilege === privilege && roles.has(grant.grantee);
  if (record.grants ? record.grants.some(gives) : roles.has(record.owner) || isGrantedByDefault(record, privilege))
    return true;
  if (isGrantedOnAllData(roles, record, privilege)) return true;
  if (column === undefined) return false;
  const columns = catalog.relation(record.id)?.columns ?? [];
  return columns.some(({ number, grants }) => (column === 'any' || column === number) && grants?.some(gives));
}

/** What Postgres calls this kind of object in a message. */
export function kindName(record: Didget): string {
  if (record.type === 'set') return record.subtype === 'temporary' ? 'schema' : record.subtype;
  if (record.type === 'connector') return 'foreign server';
  if (record.subtype === 'materialized') return 'materialized view';
  return record.subtype === 'connector' ? 'foreign table' : record.type;
}

export function requirePrivilege(...question: Parameters<typeof hasPrivilege>): void {
  if (hasPrivilege(...question)) return;
  const [, , record] = question;
  throw new PgError('insufficient_privilege', `permission denied for ${kindName(record)} ${record.name}`);
}

export function requireOwner(catalog: Catalog, role: number, record: Didget): void {
  if (hasRole(catalog, role, record.owner)) return;
  throw new PgError('insufficient_privilege', `must be owner of ${kindName(record)} ${record.name}`);
}
