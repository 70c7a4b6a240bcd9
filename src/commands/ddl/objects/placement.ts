import type { RangeVar } from '@pgsql/types';
import { defaultAcl } from '../../../catalog/acl.js';
import type { Environment } from '../../../catalog/environment.js';
import { NameResolver, relationName, TEMPORARY_SCHEMA, type QualifiedName } from '../../../catalog/name-resolver.js';
import { hasPrivilege, requireSchemaPrivilege } from '../../../didgets/privileges.js';
import type { DefaultGrant, Grant, SetDidget } from '../../../didgets/records.js';
import { PgError } from '../../../types/pg-error.js';
import { skipOrThrow } from '../definition.js';
import { duplicateRelation, hasRelation, requireFreeTypeName } from './names.js';

/** What every new record starts with. */
export interface Placement {
  readonly name: string;
  readonly parent: number;
  readonly owner: number;
  readonly grants?: readonly Grant[];
}

export function namesTemporary(range: RangeVar, { searchPath }: Environment): boolean {
  return range.relpersistence === 't' || (range.schemaname ?? searchPath.at(0)) === TEMPORARY_SCHEMA;
}

async function temporarySchema(env: Environment): Promise<SetDidget> {
  const { catalog, database, user, transaction } = env;
  if (!hasPrivilege(catalog, user.id, database, 'TEMPORARY')) {
    const message = `permission denied to create temporary tables in database "${database.name}"`;
    throw new PgError('insufficient_privilege', message);
  }
  const existing = catalog.find(database.id, TEMPORARY_SCHEMA, 'set');
  if (existing) return existing;
  const place = { name: TEMPORARY_SCHEMA, parent: database.id, owner: env.sessionUser.id };
  const schema: SetDidget = { ...place, id: transaction.newId(), type: 'set', subtype: 'temporary' };
  await transaction.put(schema);
  return schema;
}

/** The schema for a new object, in which the user may create. */
export async function schemaToCreateIn(name: QualifiedName, env: Environment, temporary = false): Promise<SetDidget> {
  if (temporary && name.schema !== undefined && name.schema !== TEMPORARY_SCHEMA) {
    new NameResolver(env).requireSchema(name.schema, name.location);
    throw new PgError('invalid_table_definition', 'cannot create temporary relation in non-temporary schema', {
      location: name.location,
    });
  }
  if (temporary || name.schema === TEMPORARY_SCHEMA) return temporarySchema(env);
  const schema = new NameResolver(env).creationSchema(name);
  requireSchemaPrivilege(env.catalog, env.user.id, schema, 'CREATE', name.location);
  return schema;
}

/** Where a new table, view or sequence goes. Undefined when IF NOT EXISTS finds the name taken. */
export async function placeRelation(
  range: RangeVar,
  env: Environment,
  { ifNotExists = false, objects = 'tables' }: { ifNotExists?: boolean; objects?: 'tables' | 'sequences' } = {},
): Promise<Placement | undefined> {
  const name = relationName(range);
  const schema = await schemaToCreateIn(name, env, namesTemporary(range, env));
  if (hasRelation(env.catalog, schema.id, name.name)) {
    skipOrThrow(ifNotExists, duplicateRelation(name.name), env);
    return undefined;
  }
  const hint =
    "A relation has an associated type of the same name, so you must use a name that doesn't conflict with any existing type.";
  requireFreeTypeName(env.catalog, schema, name.name, hint);
  return placement(name.name, schema, objects, env);
}

export const ACL_KINDS = { tables: 'r', sequences: 's', types: 'T', schemas: 'n', functions: 'f' } as const;

/** The default privileges of the database replace Postgres's own, and those of the schema add to them. */
export function placement(
  name: string,
  parent: SetDidget,
  objects: DefaultGrant['objects'],
  env: Environment,
  owner = env.user.id,
): Placement {
  const of = ({ defaultGrants }: SetDidget): readonly Grant[] | undefined =>
    defaultGrants?.find((entry) => entry.role === owner && entry.objects === objects)?.grants;
  const everywhere = of(env.catalog.require(env.database.id, 'set'));
  const here = parent.subtype === 'database' ? undefined : of(parent);
  const place = { name, parent: parent.id, owner };
  if (!everywhere && !here) return place;
  const grants = [...(everywhere ?? (defaultAcl(ACL_KINDS[objects], owner) as Grant[])), ...(here ?? [])];
  return { ...place, grants: grants.sort((a, b) => a.grantee - b.grantee) };
}
