/** The types of extensions. Their code is built in, and a database sees one in the schema of its extension. */

import type { ExtensionDidget } from '../didgets/program-records.js';
import { extensionOfType } from '../types/builtin-types.js';
import type { Scope } from './contents.js';
import { PG_CATALOG } from './fixed-oids.js';

export function extensionHome({ catalog, database }: Scope, name: string): ExtensionDidget | undefined {
  return catalog.find(database.id, name, 'extension');
}

/** The installed extension that a type, or the element of an array type, belongs to. */
export function extensionHolding(scope: Scope, typeOid: number): ExtensionDidget | undefined {
  const name = extensionOfType(typeOid);
  return name === undefined ? undefined : extensionHome(scope, name);
}

/** The OID of a built-in type's schema. Undefined while its extension is not installed. */
export function builtinTypeSchema(scope: Scope, typeOid: number): number | undefined {
  return extensionOfType(typeOid) === undefined ? PG_CATALOG : extensionHolding(scope, typeOid)?.schema;
}
