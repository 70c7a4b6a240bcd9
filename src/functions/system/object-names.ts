import { collationSql, requireCollation } from '../../catalog/collations.js';
import { recordOf } from '../../catalog/contents.js';
import type { Environment } from '../../catalog/environment.js';
import { SYSTEM_SCHEMAS } from '../../catalog/fixed-oids.js';
import { NameResolver, qualifiedName } from '../../catalog/name-resolver.js';
import { ObjectNamer, type Qualify } from '../../catalog/object-namer.js';
import { listedFunctions, listedOperators } from '../../catalog/routines.js';
import type { ObjectNames } from '../../types/format-context.js';
import { parseQualifiedName, quoteIdentifier } from '../../types/identifiers.js';
import { PgError } from '../../types/pg-error.js';
import { configurationNamed, CONFIGURATIONS, DICTIONARIES, dictionaryNamed } from '../text-search/dictionaries.js';
import { routineByName, routineBySignature, routineName, routineSignature } from './routine-names.js';
import { typeByName, typeNameByOid } from './type-names.js';

/** How one reg type finds an object and names it. `find` throws when there is none. */
interface RegType {
  find(env: Environment, text: string): number;
  name(env: Environment, namer: ObjectNamer, oid: number): string | undefined;
}

export function nameParts(text: string): string[] {
  const parts = parseQualifiedName(text);
  if (parts.length === 0) throw new PgError('invalid_name', 'invalid name syntax');
  return parts;
}

function singleName(text: string): string {
  const parts = nameParts(text);
  if (parts.length > 1) throw new PgError('invalid_name', 'invalid name syntax');
  return parts[0];
}

export function relationOidByName(env: Environment, text: string): number {
  const parts = nameParts(text);
  if (parts.length > 3) {
    throw new PgError('syntax_error', `improper relation name (too many dotted names): ${parts.join('.')}`);
  }
  const resolver = new NameResolver(env);
  const name = qualifiedName(parts);
  if (name.schema !== undefined && name.database === undefined) resolver.requireSchema(name.schema);
  return resolver.requireRelation(name).oid;
}

export function roleOidByName({ catalog }: Environment, name: string): number {
  const role = catalog.find(0, name, 'role');
  if (!role) throw new PgError('undefined_object', `role "${name}" does not exist`);
  return role.id;
}

function quoted(object: { readonly name: string } | undefined): string | undefined {
  return object && quoteIdentifier(object.name);
}

const REG_TYPES: Readonly<Record<string, RegType>> = {
  regclass: { find: relationOidByName, name: (_env, namer, oid) => namer.relation(oid) },
  regtype: {
    find: (env, text) => typeByName(env, text).oid,
    name: (_env, namer, oid) => typeNameByOid(namer, oid),
  },
  regnamespace: {
    find: (env, text) => new NameResolver(env).requireSchema(singleName(text)).oid,
    name: (env, _namer, oid) => {
      const record = recordOf(env, oid, 'set');
      return quoted(record?.parent ? record : SYSTEM_SCHEMAS.find((schema) => schema.oid === oid));
    },
  },
  regrole: {
    find: (env, text) => roleOidByName(env, singleName(text)),
    name: (env, _namer, oid) => quoted(recordOf(env, oid, 'role')),
  },
  regproc: {
    find: (env, text) => routineByName(env, 'function', text),
    name: (_env, namer, oid) => routineName(namer, listedFunctions(namer.env), oid),
  },
  regoper: {
    find: (env, text) => routineByName(env, 'operator', text),
    name: (_env, namer, oid) => routineName(namer, listedOperators(namer.env), oid),
  },
  regprocedure: {
    find: (env, text) => routineBySignature(env, 'function', text),
    name: (_env, namer, oid) => routineSignature(namer, listedFunctions(namer.env).get(oid)),
  },
  regoperator: {
    find: (env, text) => routineBySignature(env, 'operator', text),
    name: (_env, namer, oid) => routineSignature(namer, listedOperators(namer.env).get(oid)),
  },
  regcollation: {
    find: (env, text) => requireCollation(env, new NameResolver(env), qualifiedName(nameParts(text))).oid,
    name: (env, _namer, oid) => collationSql(env, oid),
  },
  regconfig: {
    find: (_env, text) => configurationNamed(nameParts(text)).oid,
    name: (_env, _namer, oid) => quoted(CONFIGURATIONS.find((entry) => entry.oid === oid)),
  },
  regdictionary: {
    find: (_env, text) => dictionaryNamed(nameParts(text)).oid,
    name: (_env, _namer, oid) => quoted(DICTIONARIES.find((entry) => entry.oid === oid)),
  },
};

/** The OID that a name stands for in a reg type. Unlike the type's input function, it takes no number. */
export function findObject(env: Environment, regType: string, text: string): number {
  return REG_TYPES[regType].find(env, text);
}

/** Reads `env` at each call, so it may be made before the session's first statement and kept. */
export function objectNames(env: Environment, qualify: Qualify = 'when needed'): ObjectNames {
  const regName = (type: { name: string; base?: { name: string } }): string => type.base?.name ?? type.name;
  const none = (type: string): string => (type.startsWith('regoper') ? '0' : '-');
  return {
    oidOf(type, text) {
      if (text === none(regName(type))) return 0;
      if (!/^\d+$/.test(text)) return findObject(env, regName(type), text);
      if (Number(text) < 2 ** 32) return Number(text);
      throw new PgError('numeric_value_out_of_range', `value "${text}" is out of range for type oid`);
    },
    nameOf(type, oid) {
      if (oid === 0) return none(regName(type));
      return REG_TYPES[regName(type)].name(env, new ObjectNamer(env, qualify), oid) ?? String(oid);
    },
  };
}
