import type { Catalog } from '../didgets/catalog.js';
import type { CompositeDidget } from '../didgets/type-records.js';
import { contentsOf, type Scope } from './contents.js';

export function compositeTypes(scope: Scope): CompositeDidget[] {
  return contentsOf(scope).types.filter((type) => type.subtype === 'composite');
}

/** A composite type also takes a relation's name in its schema. */
export function compositeNamed(catalog: Catalog, schema: number, name: string): CompositeDidget | undefined {
  const type = catalog.find(schema, name, 'type');
  return type?.subtype === 'composite' ? type : undefined;
}
