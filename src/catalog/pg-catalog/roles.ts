import type { RoleDidget } from '../../didgets/records.js';
import { PgError } from '../../types/pg-error.js';
import { aclItems } from '../acl.js';
import { contentsOf, databasesOf, optionList, timestampOf } from '../contents.js';
import { derivedOid } from '../fixed-oids.js';
import { forRole, fromRecords, type NamedRow, type RowSource, type RowSources } from '../row-source.js';

const MASK = '********';
const OBJECT_CODES = { tables: 'r', sequences: 'S', types: 'T', schemas: 'n', functions: 'f' };

/** The system relations that Postgres lets only superusers read. Ours hold no secret even for them. */
export const SUPERUSER_RELATIONS: ReadonlySet<string> = new Set(['pg_authid', 'pg_shadow', 'pg_user_mapping']);

export function forSuperusers(relation: string, rows: RowSource['rows']): RowSource {
  return forRole((env, wanted) => {
    if (!env.user.superuser) throw new PgError('insufficient_privilege', `permission denied for ${relation}`);
    return rows(env, wanted);
  });
}

function roleRow(role: RoleDidget): NamedRow {
  return {
    oid: role.id,
    xmin: role.version,
    rolname: role.name,
    rolsuper: role.superuser ?? false,
    rolinherit: role.inherit,
    rolcreaterole: role.createRole ?? false,
    rolcreatedb: role.createDatabase ?? false,
    rolcanlogin: role.login ?? false,
    rolreplication: role.replication ?? false,
    rolbypassrls: role.bypassRowSecurity ?? false,
    rolconnlimit: role.connectionLimit ?? -1,
    rolvaliduntil: timestampOf(role.validUntil),
    rolconfig: optionList(role.settings),
  };
}

function userRows(roles: readonly RoleDidget[], passwd: string | null): NamedRow[] {
  return roles
    .filter((role) => role.login)
    .map((role) => ({
      usename: role.name,
      usesysid: role.id,
      usecreatedb: role.createDatabase ?? false,
      usesuper: role.superuser ?? false,
      userepl: role.replication ?? false,
      usebypassrls: role.bypassRowSecurity ?? false,
      passwd,
      valuntil: timestampOf(role.validUntil),
      useconfig: optionList(role.settings),
    }));
}

export const ROLE_SOURCES: RowSources = {
  pg_authid: forSuperusers('table pg_authid', ({ catalog }) => catalog.all('role').map(roleRow)),
  pg_shadow: forSuperusers('view pg_shadow', ({ catalog }) => userRows(catalog.all('role'), null)),
  pg_roles: fromRecords(({ catalog }) => catalog.all('role').map((role) => ({ ...roleRow(role), rolpassword: MASK }))),
  pg_user: fromRecords(({ catalog }) => userRows(catalog.all('role'), MASK)),

  pg_group: fromRecords(({ catalog }) => {
    const roles = catalog.all('role');
    return roles
      .filter((role) => !role.login)
      .map((group) => ({
        groname: group.name,
        grosysid: group.id,
        grolist: roles.filter((role) => role.memberOf.some((of) => of.role === group.id)).map((role) => role.id),
      }));
  }),

  pg_auth_members: fromRecords(({ catalog }) =>
    catalog.all('role').flatMap((member) =>
      member.memberOf.map(({ role, grantor, admin }) => ({
        xmin: member.version,
        roleid: role,
        member: member.id,
        grantor,
        admin_option: admin,
      })),
    ),
  ),

  pg_db_role_setting: fromRecords(({ catalog }) =>
    [...databasesOf(catalog), ...catalog.all('role')]
      .filter((record) => optionList(record.settings))
      .map((record) => ({
        [record.type === 'role' ? 'setrole' : 'setdatabase']: record.id,
        setconfig: optionList(record.settings),
      })),
  ),

  pg_default_acl: fromRecords((env) =>
    [env.catalog.require(env.database.id, 'set'), ...contentsOf(env).schemas].flatMap((set) =>
      (set.defaultGrants ?? []).map(({ role, objects, grants }) => ({
        oid: derivedOid('default privileges', set.id, role, objects),
        xmin: set.version,
        defaclrole: role,
        defaclnamespace: set.subtype === 'database' ? 0 : set.id,
        defaclobjtype: OBJECT_CODES[objects],
        defaclacl: aclItems(env.catalog, grants),
      })),
    ),
  ),
};
