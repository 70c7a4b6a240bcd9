import { aclItems, defaultAcl, effectiveAcl, parseAclItem } from '../../catalog/acl.js';
import { recordOf, relationOf } from '../../catalog/contents.js';
import type { Environment } from '../../catalog/environment.js';
import { ObjectNamer } from '../../catalog/object-namer.js';
import { systemRelationByOid } from '../../catalog/system-relations.js';
import type { Catalog } from '../../didgets/catalog.js';
import { hasPrivilege, hasRole } from '../../didgets/privileges.js';
import { PUBLIC_ROLE, type Didget, type Privilege } from '../../didgets/records.js';
import { PgError } from '../../types/pg-error.js';
import type { RegistryEntry } from '../registry/routine.js';
import { COLUMN_PRIVILEGES, OBJECT_KINDS, type ObjectKind } from './privileged-objects.js';
import { roleOidByName } from './object-names.js';
import { sessionFunction } from './session-function.js';

type Key = string | number;
type Column = number | 'any' | undefined;

interface Wanted {
  readonly privilege: string;
  readonly withOption: boolean;
}

function wantedPrivileges(text: string, allowed: readonly string[]): Wanted[] {
  return text.split(',').map((item) => {
    const [, word, option] = /^(.*?)( WITH (?:GRANT|ADMIN) OPTION)?$/s.exec(item.trim().toUpperCase())!;
    const privilege = word === 'TEMP' ? 'TEMPORARY' : word;
    if (allowed.includes(privilege)) return { privilege, withOption: option !== undefined };
    throw new PgError('invalid_parameter_value', `unrecognized privilege type: "${item.trim()}"`);
  });
}

function roleOf(env: Environment, role: Key): number {
  if (typeof role === 'number') return role;
  return role === 'public' ? PUBLIC_ROLE : roleOidByName(env, role);
}

function holds(
  env: Environment,
  role: number,
  record: Didget,
  { privilege, withOption }: Wanted,
  column: Column,
): boolean {
  const { catalog } = env;
  const exists = recordOf(env, role, 'role') !== undefined;
  if (exists && !withOption) return hasPrivilege(catalog, role, record, privilege as Privilege, column);
  if (exists && hasRole(catalog, role, record.owner)) return true;
  const columns = (catalog.relation(record.id)?.columns ?? []).filter(
    ({ number }) => column === 'any' || column === number,
  );
  return [...effectiveAcl(record), ...columns.flatMap(({ grants = [] }) => grants)].some(
    (grant) =>
      grant.privilege === privilege &&
      (grant.grantable || !withOption) &&
      (grant.grantee === PUBLIC_ROLE || (exists && hasRole(catalog, role, grant.grantee))),
  );
}

/** Null when the object was given by an OID that nothing has. */
function check(env: Environment, kind: ObjectKind, role: Key, key: Key, text: string, column?: Column): boolean | null {
  const roleId = roleOf(env, role);
  const object = kind.find(env, typeof key === 'string' ? kind.oidOf(env, key) : key);
  const wanted = wantedPrivileges(text, kind.privileges);
  if (!object) return null;
  if (!('everyone' in object)) return wanted.some((item) => holds(env, roleId, object, item, column));
  const open = wanted.some(({ privilege, withOption }) => !withOption && object.everyone.includes(privilege));
  return open || recordOf(env, roleId, 'role')?.superuser === true;
}

function checkColumn(env: Environment, role: Key, table: Key, column: Key, text: string): boolean | null {
  const kind = { ...OBJECT_KINDS.table, privileges: COLUMN_PRIVILEGES };
  const oid = typeof table === 'string' ? kind.oidOf(env, table) : table;
  const columns =
    relationOf(env, oid)?.columns ??
    systemRelationByOid(oid)?.columns.map(({ name }, at) => ({ name, number: at + 1 }));
  const found = columns?.find(({ name, number }) => name === column || number === column);
  if (found) return check(env, kind, role, oid, text, found.number);
  if (!columns || typeof column === 'number') return null;
  const { name } = new ObjectNamer(env).relationName(oid)!;
  throw new PgError('undefined_column', `column "${column}" of relation "${name}" does not exist`);
}

/** The roles that `member` belongs to, itself included, whether or not it inherits their privileges. */
function memberships(catalog: Catalog, member: number, found = new Set<number>()): Set<number> {
  const record = catalog.get(member);
  if (found.has(member) || record?.type !== 'role') return found;
  found.add(member);
  for (const { role } of record.memberOf) memberships(catalog, role, found);
  return found;
}

function checkRole(env: Environment, member: Key, role: Key, text: string): boolean {
  const [from, to] = [member, role].map((key) => (typeof key === 'string' ? roleOidByName(env, key) : key));
  const wanted = wantedPrivileges(text, ['USAGE', 'MEMBER']);
  const record = recordOf(env, from, 'role');
  if (!record || record.superuser) return record !== undefined;
  const roles = memberships(env.catalog, from);
  const administers = (id: number): boolean =>
    env.catalog.require(id, 'role').memberOf.some((of) => of.role === to && of.admin);
  return wanted.some(({ privilege, withOption }) => {
    if (withOption) return [...roles].some(administers);
    return privilege === 'MEMBER' ? roles.has(to) : hasRole(env.catalog, from, to);
  });
}

/** Each test takes a role by name, by OID or not at all, then each of `rest`, then the privileges. */
function overloads(
  name: string,
  rest: readonly string[],
  test: (env: Environment, role: Key, ...args: never[]) => boolean | null,
): RegistryEntry[] {
  return rest.flatMap((args) => [
    sessionFunction(`${name}(${args}, text) -> bool`, (env, ...given) => test(env, env.user.id, ...given)),
    ...['name', 'oid'].map((role) => sessionFunction(`${name}(${role}, ${args}, text) -> bool`, test)),
  ]);
}

export function privilegeEntries(): RegistryEntry[] {
  const anyColumn = { ...OBJECT_KINDS.table, privileges: COLUMN_PRIVILEGES };
  return [
    ...Object.entries(OBJECT_KINDS).flatMap(([name, kind]) =>
      overloads(`has_${name}_privilege`, ['text', 'oid'], (env, role, key: Key, text: string) =>
        check(env, kind, role, key, text),
      ),
    ),
    ...overloads('has_any_column_privilege', ['text', 'oid'], (env, role, key: Key, text: string) =>
      check(env, anyColumn, role, key, text, 'any'),
    ),
    ...overloads('has_column_privilege', ['text, text', 'text, int2', 'oid, text', 'oid, int2'], checkColumn),
    ...overloads('pg_has_role', ['name', 'oid'], checkRole),
    sessionFunction('acldefault(char, oid) -> aclitem[]', (env, kind: string, owner: number) =>
      aclItems(env.catalog, defaultAcl(kind, owner)),
    ),
    sessionFunction(
      'aclexplode(acl aclitem[]) -> setof (grantor oid, grantee oid, privilege_type text, is_grantable bool)',
      (env, acl: (string | null)[]) =>
        acl
          .flatMap((item) => parseAclItem(env.catalog, item ?? ''))
          .map(({ grantor, grantee, privilege, grantable }) => [grantor, grantee, privilege, grantable]),
    ),
    sessionFunction(
      'makeaclitem(oid, oid, text, bool) -> aclitem',
      (env, grantee: number, grantor: number, text: string, grantable: boolean) => {
        const [{ privilege }] = wantedPrivileges(
          text,
          Object.values(OBJECT_KINDS).flatMap((kind) => kind.privileges),
        );
        return aclItems(env.catalog, [{ grantee, grantor, privilege, grantable }])![0];
      },
    ),
  ];
}
