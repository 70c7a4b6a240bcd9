import { compositeNamed } from '../../../catalog/composite-types.js';
import type { Catalog } from '../../../didgets/catalog.js';
import type { SetDidget } from '../../../didgets/records.js';
import { PgError } from '../../../types/pg-error.js';

const MAX_NAME_BYTES = 63;

/** `first_second_label`, with the longer of the first two cut until the whole fits. */
function objectName(first: string, second: string | undefined, label: string): string {
  const parts = (second ? [first, second] : [first]).map((part) => [...part]);
  const bytes = (characters: readonly string[] = []): number => Buffer.byteLength(characters.join(''));
  const room = MAX_NAME_BYTES - label.length - parts.length;
  while (bytes(parts[0]) + bytes(parts[1]) > room) parts[bytes(parts[0]) > bytes(parts[1]) ? 0 : 1].pop();
  return [...parts.map((part) => part.join('')), label].join('_');
}

/** The name that Postgres makes up, numbered until it is free. */
export function generatedName(
  owner: string,
  columns: readonly string[],
  label: string,
  isTaken: (name: string) => boolean,
): string {
  for (let pass = 0; ; pass++) {
    const name = objectName(owner, columns.join('_'), pass === 0 ? label : `${label}${pass}`);
    if (!isTaken(name)) return name;
  }
}

export function hasRelation(catalog: Catalog, schema: number, name: string): boolean {
  return (
    catalog.find(schema, name, 'table', 'view', 'sequence', 'index') !== undefined ||
    compositeNamed(catalog, schema, name) !== undefined
  );
}

/** Generated constraint names are unique in a schema, though given ones need only be so in their table. */
export function hasConstraint(catalog: Catalog, schema: number, name: string): boolean {
  return catalog
    .withConstraint(name)
    .some((holder) => (holder.type === 'schema' ? catalog.get(holder.parent)! : holder).parent === schema);
}

export function duplicateRelation(name: string): PgError {
  return new PgError('duplicate_table', `relation "${name}" already exists`);
}

export function requireFreeRelationName(catalog: Catalog, schema: Pick<SetDidget, 'id'>, name: string): void {
  if (hasRelation(catalog, schema.id, name)) throw duplicateRelation(name);
}

/** A table or view also names a type. */
export function requireFreeTypeName(
  catalog: Catalog,
  schema: Pick<SetDidget, 'id'>,
  name: string,
  hint?: string,
): void {
  if (catalog.find(schema.id, name, 'type', 'table', 'view'))
    throw new PgError('duplicate_object', `type "${name}" already exists`, { hint });
}
