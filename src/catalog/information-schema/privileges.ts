import { hasRole } from '../../didgets/privileges.js';
import { PUBLIC_ROLE, type Didget } from '../../didgets/records.js';
import { effectiveAcl, type AclEntry } from '../acl.js';
import { roleName } from '../contents.js';
import type { NamedRow, RowSource, RowSources } from '../row-source.js';
import { COLUMN_PRIVILEGES, viewed, yesOrNo, type Viewer } from './viewer.js';

/** The grants that the role made or received. The `role_` views leave out those that it has only through PUBLIC. */
function grantRows(
  viewer: Viewer,
  record: Didget,
  acl: readonly AclEntry[],
  withPublic: boolean,
  object: NamedRow,
): NamedRow[] {
  const { catalog } = viewer.env;
  const mine = (role: number): boolean => (role === PUBLIC_ROLE ? withPublic : viewer.owns({ owner: role }));
  return acl
    .filter(({ grantor, grantee }) => mine(grantor) || mine(grantee))
    .map(({ grantor, grantee, privilege, grantable }) => ({
      ...object,
      grantor: roleName(catalog, grantor),
      grantee: grantee === PUBLIC_ROLE ? 'PUBLIC' : roleName(catalog, grantee),
      privilege_type: privilege,
      is_grantable: yesOrNo(grantable || (grantee !== PUBLIC_ROLE && hasRole(catalog, grantee, record.owner))),
      with_hierarchy: yesOrNo(privilege === 'SELECT'),
    }));
}

function tableGrants(withPublic: boolean): RowSource {
  return viewed((viewer) =>
    viewer.contents.relations
      .filter(({ record }) => record.subtype !== 'materialized')
      .flatMap(({ record }) =>
        grantRows(viewer, record, effectiveAcl(record), withPublic, viewer.named('table', record)),
      ),
  );
}

function columnGrants(withPublic: boolean): RowSource {
  return viewed((viewer) =>
    viewer.contents.relations
      .filter(({ record }) => record.subtype !== 'materialized')
      .flatMap(({ record, columns }) => {
        const whole = effectiveAcl(record).filter(({ privilege }) =>
          COLUMN_PRIVILEGES.some((known) => known === privilege),
        );
        return columns.flatMap(({ name, grants = [] }) => {
          const acl = new Map(
            [...whole, ...grants].map((entry) => [
              JSON.stringify([entry.grantee, entry.grantor, entry.privilege, entry.grantable]),
              entry,
            ]),
          );
          return grantRows(viewer, record, [...acl.values()], withPublic, {
            ...viewer.named('table', record),
            column_name: name,
          });
        });
      }),
  );
}

function usageGrants(withPublic: boolean): RowSource {
  return viewed((viewer) => {
    const { types, sequences, connectors } = viewer.contents;
    const of = (record: Didget, type: string, schema?: string): NamedRow[] => {
      const name = viewer.named('object', schema === undefined ? record : { schema, name: record.name });
      const acl = effectiveAcl(record).filter(({ privilege }) => privilege === 'USAGE');
      return grantRows(viewer, record, acl, withPublic, { ...name, object_type: type });
    };
    return [
      ...types.flatMap((type) => (type.subtype === 'domain' ? of(type, 'DOMAIN') : [])),
      ...connectors.flatMap((server) => of(server, 'FOREIGN SERVER', '')),
      ...sequences.flatMap((sequence) => of(sequence, 'SEQUENCE')),
    ];
  });
}

function memberships(viewer: Viewer): NamedRow[] {
  const { catalog } = viewer.env;
  return catalog
    .all('role')
    .filter((member) => viewer.owns({ owner: member.id }))
    .flatMap((member) =>
      member.memberOf.map(({ role, admin }) => ({
        grantee: member.name,
        role_name: roleName(catalog, role),
        is_grantable: yesOrNo(admin),
      })),
    );
}

export const PRIVILEGE_SOURCES: RowSources = {
  table_privileges: tableGrants(true),
  role_table_grants: tableGrants(false),
  column_privileges: columnGrants(true),
  role_column_grants: columnGrants(false),
  usage_privileges: usageGrants(true),
  role_usage_grants: usageGrants(false),
  applicable_roles: viewed(memberships),
  administrable_role_authorizations: viewed((viewer) =>
    memberships(viewer).filter((row) => row.is_grantable === 'YES'),
  ),
  enabled_roles: viewed((viewer) =>
    viewer.env.catalog
      .all('role')
      .filter((role) => viewer.owns({ owner: role.id }))
      .map((role) => ({ role_name: role.name })),
  ),
};
