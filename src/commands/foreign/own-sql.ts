import type { Catalog, Relation } from '../../didgets/catalog.js';
import { quoteIdentifier } from '../../types/identifiers.js';
import { FIRST_USER_OID, type PgType } from '../../types/pg-type.js';
import { formatType } from '../../types/typmod.js';

export function qualified(schema: string, name: string): string {
  return `${quoteIdentifier(schema)}.${quoteIdentifier(name)}`;
}

export function relationSql({ schema, name }: Relation): string {
  return qualified(schema.name, name);
}

export function nameList(names: readonly string[]): string {
  return names.map(quoteIdentifier).join(', ');
}

/** A type's name that means the same under any search path. */
export function typeSql(type: PgType, catalog: Catalog): string {
  if (type.oid < FIRST_USER_OID) return formatType(type);
  const record = catalog.get(type.oid);
  if (!record && type.element) return `${typeSql(type.element, catalog)}[]`;
  return record ? qualified(catalog.require(record.parent, 'set').name, record.name) : formatType(type);
}

/** What messages call a relation. */
export function shownName(schema: string, name: string): string {
  return schema === 'public' ? name : `${schema}.${name}`;
}
