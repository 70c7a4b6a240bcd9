import { contentsOf, recordOf } from '../../catalog/contents.js';
import type { Environment } from '../../catalog/environment.js';
import { LANGUAGES, SYSTEM_SCHEMAS, TABLESPACES, WRAPPER_OIDS } from '../../catalog/fixed-oids.js';
import { NameResolver } from '../../catalog/name-resolver.js';
import { ObjectNamer } from '../../catalog/object-namer.js';
import { SUPERUSER_RELATIONS } from '../../catalog/pg-catalog/roles.js';
import { listedFunctions } from '../../catalog/routines.js';
import { systemRelationByOid } from '../../catalog/system-relations.js';
import { listedType } from '../../catalog/type-facts.js';
import type { Didget } from '../../didgets/records.js';
import { PgError } from '../../types/pg-error.js';
import type { Condition } from '../../types/sql-state.js';
import { findObject, relationOidByName } from './object-names.js';

/** An object with no record. Superusers have every privilege on it, and others only these. */
interface BuiltIn {
  readonly everyone: readonly string[];
}

/** What one has_*_privilege function asks about. */
export interface ObjectKind {
  readonly privileges: readonly string[];
  oidOf(env: Environment, name: string): number;
  find(env: Environment, oid: number): Didget | BuiltIn | undefined;
}

export const COLUMN_PRIVILEGES = ['SELECT', 'INSERT', 'UPDATE', 'REFERENCES'];

function existing(
  oid: number | undefined,
  noun: string,
  name: string,
  condition: Condition = 'undefined_object',
): number {
  if (oid === undefined) throw new PgError(condition, `${noun} "${name}" does not exist`);
  return oid;
}

export function databaseOid({ catalog }: Environment, name: string): number {
  return existing(catalog.find(0, name, 'set')?.id, 'database', name, 'invalid_catalog_name');
}

function fixedKind(noun: string, oids: Readonly<Record<string, number>>, privilege: string, open: boolean): ObjectKind {
  return {
    privileges: [privilege],
    oidOf: (_env, name) => existing(Object.hasOwn(oids, name) ? oids[name] : undefined, noun, name),
    find: (_env, oid) => (Object.values(oids).includes(oid) ? { everyone: open ? [privilege] : [] } : undefined),
  };
}

export const OBJECT_KINDS = {
  table: {
    privileges: [...COLUMN_PRIVILEGES, 'DELETE', 'TRUNCATE', 'TRIGGER'],
    oidOf: relationOidByName,
    find: (env, oid) => {
      const system = systemRelationByOid(oid);
      if (!system) return recordOf(env, oid, 'table', 'view', 'sequence', 'index');
      return { everyone: SUPERUSER_RELATIONS.has(system.name) ? [] : ['SELECT'] };
    },
  },
  sequence: {
    privileges: ['USAGE', 'SELECT', 'UPDATE'],
    oidOf: relationOidByName,
    find: (env, oid) => {
      const [sequence, name] = [recordOf(env, oid, 'sequence'), new ObjectNamer(env).relationName(oid)];
      if (name && !sequence) throw new PgError('wrong_object_type', `"${name.name}" is not a sequence`);
      return sequence;
    },
  },
  database: {
    privileges: ['CREATE', 'TEMPORARY', 'CONNECT'],
    oidOf: databaseOid,
    find: (env, oid) => (env.catalog.get(oid)?.parent === 0 ? recordOf(env, oid, 'set') : undefined),
  },
  schema: {
    privileges: ['CREATE', 'USAGE'],
    oidOf: (env, name) => new NameResolver(env).requireSchema(name).oid,
    find: (env, oid) =>
      SYSTEM_SCHEMAS.some((schema) => schema.oid === oid)
        ? { everyone: ['USAGE'] }
        : contentsOf(env).schemas.find(({ id }) => id === oid),
  },
  type: {
    privileges: ['USAGE'],
    oidOf: (env, name) => findObject(env, 'regtype', name),
    find: (env, oid) => {
      const record = contentsOf(env).typeRecords.get(oid);
      return record?.type === 'type' ? record : (record ?? listedType(oid)) && { everyone: ['USAGE'] };
    },
  },
  function: {
    privileges: ['EXECUTE'],
    oidOf: (env, name) => findObject(env, 'regprocedure', name),
    find: (env, oid) => recordOf(env, oid, 'routine') ?? (listedFunctions(env).get(oid) && { everyone: ['EXECUTE'] }),
  },
  server: {
    privileges: ['USAGE'],
    oidOf: (env, name) => existing(env.catalog.find(env.database.id, name, 'connector')?.id, 'server', name),
    find: (env, oid) => recordOf(env, oid, 'connector'),
  },
  foreign_data_wrapper: fixedKind('foreign-data wrapper', WRAPPER_OIDS, 'USAGE', false),
  language: fixedKind('language', LANGUAGES, 'USAGE', true),
  tablespace: fixedKind('tablespace', TABLESPACES, 'CREATE', false),
} satisfies Record<string, ObjectKind>;
