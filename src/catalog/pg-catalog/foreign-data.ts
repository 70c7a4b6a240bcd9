import { hasPrivilege, hasRole } from '../../didgets/privileges.js';
import { BOOTSTRAP_ROLE, PUBLIC_ROLE, type ConnectorDidget, type UserMapping } from '../../didgets/records.js';
import { aclItems } from '../acl.js';
import { contentsOf, optionList, roleName, type Scope } from '../contents.js';
import type { Environment } from '../environment.js';
import { WRAPPER_OIDS } from '../fixed-oids.js';
import { forRole, fromRecords, type RowSources } from '../row-source.js';
import { forSuperusers } from './roles.js';

export function mappingsOf(scope: Scope): { server: ConnectorDidget; mapping: UserMapping }[] {
  return contentsOf(scope).connectors.flatMap((server) => server.mappings.map((mapping) => ({ server, mapping })));
}

/** The options never include the password. */
export function maySeeOptions({ catalog, user }: Environment, server: ConnectorDidget, mapping: UserMapping): boolean {
  if (user.superuser) return true;
  if (mapping.role === PUBLIC_ROLE) return hasRole(catalog, user.id, server.owner);
  return mapping.role === user.id && hasPrivilege(catalog, user.id, server, 'USAGE');
}

export const FOREIGN_SOURCES: RowSources = {
  pg_foreign_data_wrapper: fromRecords(() =>
    Object.entries(WRAPPER_OIDS).map(([name, oid]) => ({ oid, fdwname: name, fdwowner: BOOTSTRAP_ROLE })),
  ),

  pg_foreign_server: fromRecords((env) =>
    contentsOf(env).connectors.map((server) => ({
      oid: server.id,
      xmin: server.version,
      srvname: server.name,
      srvowner: server.owner,
      srvfdw: WRAPPER_OIDS[server.subtype],
      srvacl: aclItems(env.catalog, server.grants),
      srvoptions: optionList(server.options),
    })),
  ),

  pg_foreign_table: fromRecords((env) =>
    contentsOf(env).relations.flatMap(({ record }) =>
      record.subtype === 'connector'
        ? {
            xmin: record.version,
            ftrelid: record.id,
            ftserver: record.connector,
            ftoptions: optionList(record.options),
          }
        : [],
    ),
  ),

  pg_user_mapping: forSuperusers('table pg_user_mapping', (env) =>
    mappingsOf(env).map(({ server, mapping }) => ({
      oid: mapping.id,
      xmin: server.version,
      umuser: mapping.role,
      umserver: server.id,
      umoptions: optionList(mapping.options),
    })),
  ),

  pg_user_mappings: forRole((env) =>
    mappingsOf(env).map(({ server, mapping }) => ({
      umid: mapping.id,
      srvid: server.id,
      srvname: server.name,
      umuser: mapping.role,
      usename: mapping.role === PUBLIC_ROLE ? 'public' : roleName(env.catalog, mapping.role),
      umoptions: maySeeOptions(env, server, mapping) ? optionList(mapping.options) : null,
    })),
  ),
};
