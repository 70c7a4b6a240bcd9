import type { Node, ObjectType, RangeVar, RoleSpec } from '@pgsql/types';
import { contentsOf } from '../../../catalog/contents.js';
import type { Environment } from '../../../catalog/environment.js';
import { displayName, NameResolver, qualifiedName, relationName } from '../../../catalog/name-resolver.js';
import type { QualifiedName } from '../../../catalog/name-resolver.js';
import { kindName, requireOwner } from '../../../didgets/privileges.js';
import type { Didget, DidgetOf, RoleDidget } from '../../../didgets/records.js';
import { listItems, names, nodeAs } from '../../../planner/parse/syntax.js';
import { PgError, unsupported } from '../../../types/pg-error.js';
import { isTemporary } from '../definition.js';
import { findCollationRecord } from '../types/collations.js';

export type RelationRecord = DidgetOf<'table' | 'view' | 'sequence' | 'index'>;

const KINDS: Partial<Record<ObjectType, string>> = {
  OBJECT_MATVIEW: 'materialized view',
  OBJECT_FOREIGN_SERVER: 'server',
  OBJECT_FDW: 'foreign data wrapper',
  OBJECT_STATISTIC_EXT: 'statistics',
  OBJECT_TSCONFIGURATION: 'text search configuration',
  OBJECT_TSDICTIONARY: 'text search dictionary',
  OBJECT_TSPARSER: 'text search parser',
  OBJECT_TSTEMPLATE: 'text search template',
};

/** As statements name it: `foreign table`. */
export function objectKind(type: ObjectType): string {
  return KINDS[type] ?? type.slice('OBJECT_'.length).toLowerCase().replaceAll('_', ' ');
}

export function isRelationKind(type: ObjectType): boolean {
  return /^OBJECT_(TABLE|VIEW|MATVIEW|FOREIGN_TABLE|SEQUENCE|INDEX)$/.test(type);
}

export function withArticle(kind: string): string {
  return `${/^[aeiou]/.test(kind) ? 'an' : 'a'} ${kind}`;
}

export function wrongKind(record: Didget, kind: string, hint?: string): PgError {
  return new PgError('wrong_object_type', `"${record.name}" is not ${withArticle(kind)}`, { hint });
}

/** The name in a String, a List or a TypeName. */
export function nameIn(node: Node): QualifiedName {
  return qualifiedName(names('String' in node ? [node] : (nodeAs(node, 'TypeName')?.names ?? listItems(node))));
}

export function findRelationRecord(name: QualifiedName, env: Environment): RelationRecord | undefined {
  const found = new NameResolver(env).findRelation(name);
  if (found?.kind === 'system')
    throw new PgError('insufficient_privilege', `permission denied: "${name.name}" is a system catalog`);
  if (found?.kind === 'composite') throw new PgError('wrong_object_type', `"${name.name}" is a composite type`);
  return found && (found.kind === 'relation' ? found.relation.record : found.record);
}

export function missingSchema({ schema }: QualifiedName, env: Environment): PgError | undefined {
  if (schema === undefined || new NameResolver(env).findSchema(schema)) return undefined;
  return new PgError('invalid_schema_name', `schema "${schema}" does not exist`);
}

export function missingRelation(name: QualifiedName, env: Environment): PgError {
  return missingSchema(name, env) ?? new PgError('undefined_table', `relation "${displayName(name)}" does not exist`);
}

export function requireRelationRecord(range: RangeVar, env: Environment): RelationRecord {
  const record = findRelationRecord(relationName(range), env);
  if (!record) throw missingRelation(relationName(range), env);
  return record;
}

/** A relation that the user owns. Undefined, after a notice, when IF EXISTS finds none. */
export function relationToAlter(range: RangeVar, env: Environment, ifExists = false): RelationRecord | undefined {
  if (ifExists && !findRelationRecord(relationName(range), env)) {
    env.notice({ severity: 'NOTICE', message: `relation "${range.relname}" does not exist, skipping` });
    return undefined;
  }
  const record = requireRelationRecord(range, env);
  requireOwner(env.catalog, env.user.id, record);
  return record;
}

export function isTemporaryRelation(range: RangeVar | undefined, env: Environment): boolean {
  if (!range || new NameResolver(env).findRelation(relationName(range))?.kind === 'composite') return false;
  return isTemporary(env, findRelationRecord(relationName(range), env));
}

/** ALTER TABLE may name any relation; the other statements only their own kind. */
export function requireAlterKind(record: Didget, type: ObjectType | undefined): void {
  if (type && type !== 'OBJECT_TABLE' && kindName(record) !== objectKind(type))
    throw wrongKind(record, objectKind(type));
}

function findType(name: QualifiedName, env: Environment, dropping: boolean): Didget | undefined {
  const type = new NameResolver(env).findType(name);
  if (!type) return undefined;
  const record = env.catalog.get(type.oid);
  if (record?.type === 'type') return record;
  const holder = contentsOf(env).typeRecords.get(type.oid);
  const message = holder
    ? `type ${type.displayName} belongs to ${kindName(holder)} ${holder.name}`
    : `type ${type.displayName} is required by the database system`;
  throw new PgError(dropping ? 'dependent_objects_still_exist' : 'wrong_object_type', message);
}

function findSchema(name: string, env: Environment): Didget | undefined {
  const schema = new NameResolver(env).findSchema(name);
  if (schema && schema.record?.subtype !== 'schema')
    throw new PgError('insufficient_privilege', `permission denied: "${name}" is a system schema`);
  return schema?.record;
}

/** The caller checks that a relation is of the right kind. */
export function findObject(
  type: ObjectType,
  name: QualifiedName,
  env: Environment,
  dropping = false,
): Didget | undefined {
  if (isRelationKind(type)) return findRelationRecord(name, env);
  if (type === 'OBJECT_SCHEMA') return findSchema(name.name, env);
  if (type === 'OBJECT_DATABASE') return env.catalog.find(0, name.name, 'set');
  if (type === 'OBJECT_ROLE') return env.catalog.find(0, name.name, 'role');
  if (type === 'OBJECT_COLLATION') return findCollationRecord(name, env);
  if (type === 'OBJECT_EXTENSION') return env.catalog.find(env.database.id, name.name, 'extension');
  if (type === 'OBJECT_PUBLICATION') return env.catalog.find(env.database.id, name.name, 'publication');
  if (type === 'OBJECT_FOREIGN_SERVER') return env.catalog.find(env.database.id, name.name, 'connector');
  if (type !== 'OBJECT_TYPE' && type !== 'OBJECT_DOMAIN') throw unsupported(objectKind(type).toUpperCase());
  const record = findType(name, env, dropping && type === 'OBJECT_TYPE');
  if (record && type === 'OBJECT_DOMAIN' && record.subtype !== 'domain') throw wrongKind(record, 'domain');
  return record;
}

export function missingObject(type: ObjectType, name: QualifiedName, env: Environment): PgError {
  if (isRelationKind(type)) return missingRelation(name, env);
  const message = `${type === 'OBJECT_DOMAIN' ? 'type' : objectKind(type)} "${displayName(name)}" does not exist`;
  if (type === 'OBJECT_SCHEMA') return new PgError('invalid_schema_name', message);
  if (type === 'OBJECT_DATABASE') return new PgError('invalid_catalog_name', message);
  return missingSchema(name, env) ?? new PgError('undefined_object', message);
}

export function requireObject(type: ObjectType, name: QualifiedName, env: Environment): Didget {
  const record = findObject(type, name, env);
  if (!record) throw missingObject(type, name, env);
  return record;
}

export function requireRole({ roletype, rolename = 'public' }: RoleSpec, env: Environment): RoleDidget {
  if (roletype === 'ROLESPEC_CSTRING' || roletype === 'ROLESPEC_PUBLIC')
    return requireObject('OBJECT_ROLE', { name: rolename }, env) as RoleDidget;
  return env.catalog.require((roletype === 'ROLESPEC_SESSION_USER' ? env.sessionUser : env.user).id, 'role');
}
