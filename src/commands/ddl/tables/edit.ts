import type { Environment } from '../../../catalog/environment.js';
import type { Column, Relation, Table } from '../../../didgets/catalog.js';
import type { ColumnDefinition, Constraint, SchemaDidget, TypeReference } from '../../../didgets/records.js';
import { collationOf, DEFAULT_COLLATION_OID, INDETERMINATE, indeterminateCollation } from '../../../types/collation.js';
import { PgError } from '../../../types/pg-error.js';
import type { PgType } from '../../../types/pg-type.js';
import { refuseTemporaryParts } from './column-types.js';

/** A relation as it is now. One that was read before a change does not show it. */
export function currentTable(id: number, { catalog }: Environment): Table {
  return catalog.relation(id) as Table;
}

export function definitionOf(id: number, env: Environment): SchemaDidget {
  return env.catalog.require(currentTable(id, env).record.definition, 'schema');
}

export function typeReference(type: PgType): TypeReference {
  const reference = { oid: type.oid, typmod: type.base ? -1 : type.typmod };
  if (type.flat && !type.base) return { ...reference, dimensions: 2 };
  const collation = collationOf(type)?.oid;
  if (collation === INDETERMINATE.oid) throw indeterminateCollation();
  // Only a domain can have another collation for `default` to override.
  const isImplied = collation === DEFAULT_COLLATION_OID && !(type.element ?? type).base;
  return collation === undefined || isImplied ? reference : { ...reference, collation };
}

export function requireColumn(relation: Relation, name: string): Column {
  const column = relation.columns.find((each) => each.name === name);
  if (!column) throw new PgError('undefined_column', `column "${name}" of relation "${relation.name}" does not exist`);
  return column;
}

export function changeDefinition(
  id: number,
  env: Environment,
  change: (old: SchemaDidget) => Partial<SchemaDidget>,
): Promise<void> {
  const old = definitionOf(id, env);
  const changed = { ...old, ...change(old) };
  refuseTemporaryParts(changed, env);
  return env.transaction.put(changed);
}

export function changeColumn(
  id: number,
  number: number,
  change: Partial<ColumnDefinition>,
  env: Environment,
): Promise<void> {
  return changeDefinition(id, env, ({ columns }) => ({
    columns: columns.map((column) => (column.number === number ? { ...column, ...change } : column)),
  }));
}

/** Adds a constraint, or replaces the one with its id. */
export function putConstraint(id: number, constraint: Constraint, env: Environment): Promise<void> {
  return changeDefinition(id, env, ({ constraints }) => ({
    constraints: [...constraints.filter((each) => each.id !== constraint.id), constraint].sort((a, b) => a.id - b.id),
  }));
}
