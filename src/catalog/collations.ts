/** Finds and names collations: those that are built in, and those of CREATE COLLATION. */

import { namedCollation } from '../didgets/record-types.js';
import type { CollationDidget } from '../didgets/type-records.js';
import { builtinCollations, collationOf, DEFAULT_COLLATION_OID, type NamedCollation } from '../types/collation.js';
import { quoteIdentifier } from '../types/identifiers.js';
import { PgError, unsupported } from '../types/pg-error.js';
import type { PgType } from '../types/pg-type.js';
import { recordOf, schemaName, type Scope } from './contents.js';
import { PG_CATALOG } from './fixed-oids.js';
import { displayName, NameResolver, type QualifiedName } from './name-resolver.js';
import { qualified, type NamingScope, type ObjectName, type Qualify } from './object-namer.js';
import { typeFacts } from './type-facts.js';

export const DATABASE_LOCALE = 'C.UTF-8';

export function collationRecords(scope: Scope): CollationDidget[] {
  return scope.catalog.all('collation').filter(({ id }) => recordOf(scope, id, 'collation'));
}

export function findCollation(
  { catalog }: Scope,
  resolver: NameResolver,
  name: QualifiedName,
): NamedCollation | undefined {
  for (const schema of resolver.schemasFor(name)) {
    const record = catalog.find(schema.oid, name.name, 'collation');
    if (record) return namedCollation(catalog, record.id);
    if (schema.oid !== PG_CATALOG) continue;
    for (const collation of builtinCollations().values()) if (collation.name === name.name) return collation;
  }
  return undefined;
}

/** The C library's orders differ from ICU's and from one system to the next, so ICU does not stand in for them. */
export function unsupportedLibcLocale(locale: string): PgError {
  const tag = locale.replace(/[.@].*/, '').replace('_', '-');
  return unsupported(`the C library's locale "${locale}"`, {
    hint: `Use ICU's, such as the collation "${tag}-x-icu".`,
  });
}

export function requireCollation(scope: Scope, resolver: NameResolver, name: QualifiedName): NamedCollation {
  const found = findCollation(scope, resolver, name);
  if (found) return found;
  if (name.schema !== undefined) resolver.requireSchema(name.schema, name.location);
  if (/^[a-z]{2,3}_[A-Z]{2}\b/.test(name.name)) throw unsupportedLibcLocale(name.name);
  const message = `collation "${displayName(name)}" for encoding "UTF8" does not exist`;
  throw new PgError('undefined_object', message, { location: name.location });
}

export function collationName(scope: Scope, oid: number): ObjectName | undefined {
  const record = recordOf(scope, oid, 'collation');
  if (record) return { schema: schemaName(scope.catalog, record), name: record.name };
  const builtin = builtinCollations().get(oid);
  return builtin && { schema: 'pg_catalog', name: builtin.name };
}

export function isCollationVisible(env: NamingScope, oid: number): boolean | undefined {
  const name = collationName(env, oid)?.name;
  return name === undefined ? undefined : findCollation(env, new NameResolver(env), { name })?.oid === oid;
}

/** SQL that finds the collation again. */
export function collationSql(env: NamingScope, oid: number, qualify: Qualify = 'when needed'): string | undefined {
  const name = collationName(env, oid);
  if (!name) return undefined;
  const isBare = qualify === 'always' ? name.schema === 'pg_catalog' : isCollationVisible(env, oid);
  return isBare ? quoteIdentifier(name.name) : qualified(name);
}

/** As the catalogs give it for a column, a domain or an index key. 0 when the type has no collation. */
export function collationOid(type: PgType): number {
  const own = collationOf(type)?.oid ?? DEFAULT_COLLATION_OID;
  return own === DEFAULT_COLLATION_OID ? typeFacts(type).typcollation : own;
}
