import type { Environment } from '../../../catalog/environment.js';
import type { CompositeDidget } from '../../../didgets/type-records.js';
import { reshapeColumn } from '../../../executor/stored-values.js';
import { columnsHolding } from '../tables/column-types.js';

/** Stores a composite type with attributes added or dropped, and rewrites the columns that hold its values. */
export async function reshapeComposite(
  old: CompositeDidget,
  changed: CompositeDidget,
  env: Environment,
): Promise<void> {
  const users = columnsHolding(old.id, env.catalog);
  await env.transaction.put(changed);
  for (const { column } of users) await reshapeColumn(column, old, changed, env);
}

/** For DROP ... CASCADE of an attribute's type or collation. */
export function dropAttribute(record: CompositeDidget, number: number, env: Environment): Promise<void> {
  const attributes = record.attributes.filter((attribute) => attribute.number !== number);
  return reshapeComposite(record, { ...record, attributes }, env);
}
