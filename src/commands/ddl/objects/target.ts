import type { Node, ObjectType, RangeVar } from '@pgsql/types';
import type { Environment } from '../../../catalog/environment.js';
import type { Catalog } from '../../../didgets/catalog.js';
import { requireOwner } from '../../../didgets/privileges.js';
import type { Didget } from '../../../didgets/records.js';
import { objectKind, relationToAlter, requireAlterKind } from './lookup.js';
import { requireNamed } from './named-object.js';

export function alterTag(type: ObjectType): string {
  return `ALTER ${objectKind(type).toUpperCase()}`;
}

/** What an ALTER statement names, which the user must own. */
export function objectToAlter(
  type: ObjectType,
  { relation, object, missing_ok: ifExists }: { relation?: RangeVar; object?: Node; missing_ok?: boolean },
  env: Environment,
): Didget | undefined {
  const record = relation ? relationToAlter(relation, env, ifExists) : requireNamed(type, object!, env);
  if (!record) return undefined;
  if (relation) requireAlterKind(record, type);
  requireOwner(env.catalog, env.user.id, record);
  return record;
}

/** The indexes and sequences that follow a relation to another schema or owner. */
export function dependentsOf(record: Didget, catalog: Catalog): Didget[] {
  const relation = catalog.relation(record.id);
  return relation
    ? [...relation.indexes, ...catalog.all('sequence').filter(({ ownedBy }) => ownedBy?.table === record.id)]
    : [];
}
