import type { Catalog } from '../../didgets/catalog.js';
import { hasPrivilege, requirePrivilege } from '../../didgets/privileges.js';
import type { Didget, Privilege } from '../../didgets/records.js';

/** A privilege that a statement needs on a relation, or on each column of it that is used. */
export interface Access {
  readonly role: number;
  readonly record: Didget;
  readonly privilege: Privilege;
  /** False when nothing is needed unless a column is used, as for reading the target of an UPDATE. */
  readonly required: boolean;
  readonly columns: Set<number>;
}

export function checkAccesses(catalog: Catalog, accesses: readonly Access[]): void {
  for (const { role, record, privilege, required, columns } of accesses) {
    if (hasPrivilege(catalog, role, record, privilege)) continue;
    if (columns.size === 0 && required)
      requirePrivilege(catalog, role, record, privilege, privilege === 'DELETE' ? undefined : 'any');
    if ([...columns].some((column) => !hasPrivilege(catalog, role, record, privilege, column))) {
      requirePrivilege(catalog, role, record, privilege);
    }
  }
}
