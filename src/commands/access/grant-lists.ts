import { effectiveAcl } from '../../catalog/acl.js';
import type { Catalog } from '../../didgets/catalog.js';
import { hasRole } from '../../didgets/privileges.js';
import { PUBLIC_ROLE, type Didget, type Grant, type Privilege } from '../../didgets/records.js';
import { PgError } from '../../types/pg-error.js';

/** One GRANT or REVOKE, as it bears on a list of grants. */
export interface GrantChange {
  readonly isGrant: boolean;
  readonly grantees: readonly number[];
  readonly grantor: number;
  readonly privileges: readonly Privilege[];
  /** WITH GRANT OPTION, or GRANT OPTION FOR. */
  readonly option: boolean;
  readonly cascade: boolean;
}

export function grantsOf(record: Didget): readonly Grant[] {
  return effectiveAcl(record) as readonly Grant[];
}

function granted(old: readonly Grant[], { grantees, grantor, privileges, option }: GrantChange): Grant[] {
  if (option && grantees.includes(PUBLIC_ROLE))
    throw new PgError('invalid_grant_operation', 'grant options can only be granted to roles');
  const grants = [...old];
  for (const grantee of grantees) {
    for (const privilege of privileges) {
      const at = grants.findIndex(
        (each) => each.grantee === grantee && each.grantor === grantor && each.privilege === privilege,
      );
      if (at < 0) grants.push({ grantee, grantor, privilege, grantable: option });
      else if (option) grants[at] = { ...grants[at], grantable: true };
    }
  }
  return grants;
}

/** The grants that lead back to the owner through grant options, which `outer` may also hold. */
function supported(grants: readonly Grant[], outer: readonly Grant[], owner: number, catalog: Catalog): Grant[] {
  const good = new Set([...outer, ...grants.filter(({ grantor }) => hasRole(catalog, grantor, owner))]);
  for (const { grantee, privilege, grantable } of good) {
    for (const each of grantable ? grants : [])
      if (each.privilege === privilege && hasRole(catalog, each.grantor, grantee)) good.add(each);
  }
  return grants.filter((each) => good.has(each));
}

/** `outer` are the table's grants, when the list is a column's. */
export function changedGrants(
  old: readonly Grant[],
  change: GrantChange,
  owner: number,
  catalog: Catalog,
  outer: readonly Grant[] = [],
): Grant[] {
  if (change.isGrant) return granted(old, change);
  const { grantees, grantor, privileges, option, cascade } = change;
  const left = old.flatMap((each) => {
    const isNamed = grantees.includes(each.grantee) && each.grantor === grantor && privileges.includes(each.privilege);
    return !isNamed ? [each] : option ? [{ ...each, grantable: false }] : [];
  });
  const kept = supported(left, outer, owner, catalog);
  if (kept.length < left.length && !cascade)
    throw new PgError('dependent_objects_still_exist', 'dependent privileges exist', {
      hint: 'Use CASCADE to revoke them too.',
    });
  return kept;
}

/** The list with one role in place of another, as grantee and as grantor. */
export function reassignedGrants(grants: readonly Grant[] | undefined, from: number, to: number): Grant[] | undefined {
  const swap = (role: number): number => (role === from ? to : role);
  const merged = new Map<string, Grant>();
  for (const { grantee, grantor, privilege, grantable } of grants ?? []) {
    const key = `${swap(grantee)} ${swap(grantor)} ${privilege}`;
    merged.set(key, {
      grantee: swap(grantee),
      grantor: swap(grantor),
      privilege,
      grantable: grantable || !!merged.get(key)?.grantable,
    });
  }
  return grants && [...merged.values()];
}
